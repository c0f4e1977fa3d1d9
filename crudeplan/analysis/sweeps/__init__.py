"""Solves the plan again with inputs changed: sweeps and the tornado."""
