"""Checks and prices somebody's own plan."""
