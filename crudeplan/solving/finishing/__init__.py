"""Turns the best voyages into the plan that is published."""
