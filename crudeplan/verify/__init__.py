"""The verifier: every rule of a plan a second time, from the case's own rows."""
