"""Finds a case's files, reads each table from them, and lays scenarios over it."""
