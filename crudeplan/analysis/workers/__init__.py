"""Runs independent solves on this machine's cores or on a cluster."""
