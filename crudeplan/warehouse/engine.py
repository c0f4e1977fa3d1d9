"""DuckDB connections, set up one way."""

import re
from pathlib import Path

import duckdb
import polars as pl

Connection = duckdb.DuckDBPyConnection


def connect() -> Connection:
    """An in-memory database that downloads nothing. One thread makes its sums repeatable."""
    database = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "threads": 1,
            # Files are written so that clients from DuckDB 1.1 on can open them.
            "storage_compatibility_version": "v1.0.0",
        }
    )
    # In a process with no script, such as a run's worker, DuckDB would draw one in the log.
    return database.execute("SET enable_progress_bar = false")


def fetch(database: Connection, sql: str) -> pl.DataFrame:
    frame: pl.DataFrame = database.sql(sql).pl()
    return frame


def is_plain(path: Path) -> bool:
    """Whether DuckDB takes an absolute path as it is written.

    It reads `?` as the start of a URL's query and `*` or `[` as a pattern, splits at a backslash,
    and takes only UTF-8.
    """
    return not re.search(r"[?*\[\\\ud800-\udfff]", path.as_posix())


def literal(text: object) -> str:
    """For the few statements that take no parameters, such as ATTACH and COMMENT."""
    return "'" + str(text).replace("'", "''") + "'"
