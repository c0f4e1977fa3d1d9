"""DuckDB connections, set up one way."""

import duckdb
import polars as pl

Connection = duckdb.DuckDBPyConnection


def connect() -> Connection:
    """An in-memory database that downloads nothing. One thread makes its sums repeatable."""
    return duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "threads": 1,
            # Files are written so that clients from DuckDB 1.1 on can open them.
            "storage_compatibility_version": "v1.0.0",
        }
    )


def fetch(database: Connection, sql: str) -> pl.DataFrame:
    frame: pl.DataFrame = database.sql(sql).pl()
    return frame


def literal(text: object) -> str:
    """For the few statements that take no parameters, such as ATTACH and COMMENT."""
    return "'" + str(text).replace("'", "''") + "'"
