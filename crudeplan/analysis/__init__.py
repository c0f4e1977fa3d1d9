"""Answers that come from solving again: sweeps, marginal values, conflicts, audits."""
