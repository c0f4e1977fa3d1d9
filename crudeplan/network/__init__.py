"""Pricing: a case, as of a date, becomes lanes, limits and tanks in one currency."""
