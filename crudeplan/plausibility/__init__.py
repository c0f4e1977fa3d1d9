"""Warnings about input that is valid but looks wrong."""
