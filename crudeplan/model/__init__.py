"""The transshipment model, in PuLP."""
