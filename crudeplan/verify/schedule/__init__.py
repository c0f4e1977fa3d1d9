"""The schedule's verifier, which replays it day by day from the case's own rows."""
