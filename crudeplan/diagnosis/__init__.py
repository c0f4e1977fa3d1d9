"""Explains why a case has no plan."""
