"""Dagster assets and asset checks: wiring and metadata around the core."""
