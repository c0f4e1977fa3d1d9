"""The planner's questions: what if, what is it worth, why is there no plan, how good is mine."""
