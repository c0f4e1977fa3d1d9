"""Solving the model, and saying honestly how good the answer is."""
