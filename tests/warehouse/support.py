"""Looking at an output folder, and changing its warehouse as a user might."""

import os
import sys
from dataclasses import replace
from pathlib import Path

import duckdb
import polars as pl
import pytest

from crudeplan.warehouse.lock import run_lock
from crudeplan.warehouse.publishing import publish
from tests.support import query


def old_client_environment():
    """The environment in which Python imports DuckDB 1.1."""
    folder = Path(sys.prefix) / "duckdb-1.1"
    if not folder.exists() and not os.environ.get("CI"):
        pytest.skip("make test installs the old client, on Pythons that have a wheel for it")
    return os.environ | {"PYTHONPATH": str(folder)}


def edit(out, statements):
    (out / "plans.duckdb.wal").unlink(missing_ok=True)
    with duckdb.connect(out / "plans.duckdb") as database:
        database.execute(statements)


def shown(out):
    """The one run that the file's tables show, and the one that the Parquet files show."""
    tables = ("runs", "plan_summary", "shipping_requirements", "utilization")
    [(in_file,)] = query(out, " UNION ".join(f"SELECT run_id FROM {table}" for table in tables))
    [in_parquet] = {
        run for t in tables for run in pl.read_parquet(out / "parquet" / f"{t}.parquet")["run_id"]
    }
    assert query(out, "SELECT sum(voyages) FROM shipping_requirements") == [(165,)]
    return in_file, in_parquet


def expect_the_next_run_to_work(out, record, runs):
    with run_lock(out):
        assert publish(out, [replace(record, run_id="next")]) == []
    assert shown(out) == ("next", "next")
    assert query(out, "SELECT count(*) FROM history.runs") == [(runs,)]
    folders = {path.name for path in (out / ".crudeplan").iterdir() if path.is_dir()}
    assert [name.split("-")[0] for name in folders - {"runs"}] == ["parquet"]
