"""Equivalent or tighter forms of the model. Each checks its own preconditions."""
