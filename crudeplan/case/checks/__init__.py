"""Validation: what each row, each table and the tables together must satisfy."""
