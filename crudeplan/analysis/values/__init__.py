"""What limits, lanes and crudes are worth to the plan."""
