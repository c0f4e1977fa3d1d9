"""Reading the published file, whoever else has it open."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from crudeplan.errors import CaseError
from crudeplan.tables import PUBLISHED
from crudeplan.tables.columns import LEADING, PublishedTable
from crudeplan.tables.issues import ISSUE_TABLES
from crudeplan.warehouse.clients import copy_warehouse, log_of
from crudeplan.warehouse.engine import Connection, connect, fetch, is_plain, literal
from crudeplan.warehouse.files import writing
from crudeplan.warehouse.format import FILE_NAME, UnreadableError, is_current, migrate
from crudeplan.warehouse.receipts import read_receipt, receipts_in
from crudeplan.warehouse.record import Record
from crudeplan.warehouse.schema import INPUTS

_Edition = tuple[int, int, int, int]


@contextmanager
def open_published(out: Path) -> Iterator[Connection]:
    """The file itself where that is safe, else a private copy brought up to date.

    A client that connected read-write locks the file, and may have left a write-ahead log that
    is no part of what was published.
    """
    path = out / FILE_NAME
    with ExitStack() as stack:
        if not _attach_in_place(database := stack.enter_context(connect()), path):
            database.close()
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / FILE_NAME
            with writing(copy):
                copy_warehouse(path, copy)
            database = stack.enter_context(connect())
            attach_copy(database, copy, path)
        yield database


def attach_copy(database: Connection, copy: Path, original: Path) -> None:
    try:
        database.execute(f"ATTACH {literal(copy)} AS warehouse (TYPE duckdb); USE warehouse")
    except duckdb.Error as error:
        raise UnreadableError(original, "it is damaged, or not a DuckDB file") from error
    migrate(database, original)


def _attach_in_place(database: Connection, path: Path) -> bool:
    path = path.resolve()
    if log_of(path).exists() or not is_plain(path):
        return False
    try:
        database.execute(f"ATTACH {literal(path)} AS warehouse (TYPE duckdb, READ_ONLY)")
    except duckdb.Error:
        return False
    return is_current(database.execute("USE warehouse"), path)


def latest_plans(out: Path) -> list[dict[str, Any]]:
    """For each plan in schema main, its rows of plan_summary and runs as one."""
    return _summaries(out, "main", "ORDER BY plan_year, plan, scenario <> 'base', scenario")


def read_summary(out: Path, run_id: str) -> dict[str, Any]:
    """The same for any one plan that was ever published."""
    for summary in _summaries(out, "history", f"WHERE run_id = {literal(run_id)}"):
        return summary
    raise _no_such_run(out, run_id)


def run_made_by(out: Path, dagster_run_id: str) -> str | None:
    """The first plan that a Dagster run published, if it published any."""
    own = f"WHERE dagster_run_id = {literal(dagster_run_id)} ORDER BY published_at"
    return next((plan["run_id"] for plan in _summaries(out, "history", own)), None)


def _summaries(out: Path, schema: str, clauses: str) -> list[dict[str, Any]]:
    if (edition := _edition(out)) is None:
        return []
    shared = "run_id, plan, plan_year, scenario, as_of"
    sql = f"FROM {schema}.plan_summary JOIN {schema}.runs USING ({shared}) {clauses}"
    return _fetch_once(out, edition, sql).to_dicts()


def _edition(out: Path) -> _Edition | None:
    """Tells one version of the file from the next, since each is swapped in and never changed.

    The steps of a run ask for the same plans many times, and each answer is read only once.
    """
    if not (path := out / FILE_NAME).exists():
        return None
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(maxsize=8)
def _fetch_once(out: Path, edition: _Edition, sql: str) -> pl.DataFrame:
    with open_published(out) as database:
        return fetch(database, sql)


def read_record(out: Path, run_id: str) -> Record:
    """Any plan that was ever published."""
    for record in read_records(out, [run_id]):
        return record
    raise _no_such_run(out, run_id)


def _no_such_run(out: Path, run_id: str) -> CaseError:
    return CaseError(f"{out / FILE_NAME} has no run {run_id!r}; history.runs lists them all")


def read_records(out: Path, run_ids: list[str]) -> list[Record]:
    edition = _edition(out)
    return list(_read_once(out, edition, tuple(run_ids))) if run_ids and edition else []


@lru_cache(maxsize=2)
def _read_once(out: Path, edition: _Edition, run_ids: tuple[str, ...]) -> list[Record]:
    # DuckDB skips row groups for a literal list, and not for a list that is a parameter.
    wanted = f"WHERE run_id IN ({', '.join(map(literal, run_ids))})"
    with open_published(out) as database:
        tables = {n: fetch(database, f"FROM history.{n} {wanted}") for n in PUBLISHED}
        inputs = {n: fetch(database, f"FROM inputs.{n} {wanted}") for n in INPUTS}
    return [
        Record(
            **identity,
            tables=_of_run(identity["run_id"], tables, PUBLISHED),
            inputs=_of_run(identity["run_id"], inputs, INPUTS),
        )
        for identity in tables["runs"].select(column.name for column in LEADING).to_dicts()
    ]


def read_issues(out: Path) -> list[Record]:
    """Each issue to carriers, as a record with only those tables. Its plan may have been pruned."""
    records = list(_read_issues_once(out, edition)) if (edition := _edition(out)) else []
    return [*records, *map(read_receipt, receipts_in(out, [x.run_id for x in records]))]


@lru_cache(maxsize=1)
def _read_issues_once(out: Path, edition: _Edition) -> list[Record]:
    with open_published(out) as database:
        tables = {name: fetch(database, f"FROM history.{name}") for name in ISSUE_TABLES}
    return [
        Record(**identity, tables=_of_run(identity["run_id"], tables, ISSUE_TABLES), inputs={})
        for identity in tables["issues"].select(column.name for column in LEADING).to_dicts()
    ]


def _of_run(
    run_id: str, frames: Mapping[str, pl.DataFrame], declared: Mapping[str, PublishedTable]
) -> dict[str, pl.DataFrame]:
    return {
        name: frame.filter(frame["run_id"] == run_id)[declared[name].schema.names()]
        for name, frame in frames.items()
    }
