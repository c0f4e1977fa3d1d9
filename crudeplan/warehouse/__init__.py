"""The published DuckDB file and its Parquet copy."""
