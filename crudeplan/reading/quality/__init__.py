"""Assays and quality limits, as laboratories and assay libraries write them."""
