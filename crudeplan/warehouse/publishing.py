"""Publishing: change a copy of the warehouse, then swap it in whole.

No reader can block that or see half of it, and until the swap nothing published is touched.
Callers hold `run_lock`.
"""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

import duckdb
import polars as pl

from crudeplan.errors import CrudeplanError, Fault, warning
from crudeplan.tables import PUBLISHED
from crudeplan.tables.columns import LEADING
from crudeplan.tables.issues import ISSUE_TABLES
from crudeplan.warehouse.access import group_of
from crudeplan.warehouse.clients import block_log, copy_warehouse, keep_spare
from crudeplan.warehouse.engine import Connection, connect, fetch, is_plain, literal
from crudeplan.warehouse.files import HeldOpenError, flush, swap_in, writing
from crudeplan.warehouse.format import FILE_NAME, create
from crudeplan.warehouse.lock import state_folder
from crudeplan.warehouse.parquet import clear_stale_parquet, stage_parquet, swap_parquet
from crudeplan.warehouse.reading import attach_copy
from crudeplan.warehouse.receipts import read_receipt, receipts_in
from crudeplan.warehouse.record import Record
from crudeplan.warehouse.schema import INPUTS, all_tables

#: Holds everything, the newest plan too, while the system refuses to replace the published file.
PENDING_NAME = "plans-pending.duckdb"


def publish(
    out: Path,
    latest: Sequence[Record],
    history_only: Sequence[Record] = (),
    retired: Sequence[str] = (),
) -> list[Fault]:
    """Add plans to history, and put those that are `latest` in schema main. Returns warnings.

    `retired` are the ids of runs that leave schema main with no successor.
    """
    return _revise(out, lambda database: _add(database, latest, history_only, retired))


def amend(
    out: Path,
    record: Record,
    tables: Sequence[str],
    latest: Sequence[Record] = (),
    history_only: Sequence[Record] = (),
) -> list[Fault]:
    """Replace these tables of a stored plan, and publish further plans in the same swap."""

    def change(database: Connection) -> None:
        _replace(database, record, tables)
        _add(database, latest, history_only, ())

    return _revise(out, change)


def prune(out: Path, before: date) -> tuple[int, list[Fault]]:
    """Delete the plans published before a day (UTC), but none in schema main. Says how many.

    What was issued of them stays, since carriers still hold it.
    """
    doomed: list[str] = []

    def delete(database: Connection) -> None:
        old = database.execute(
            "SELECT run_id FROM history.runs "
            "WHERE published_at < ? AND run_id NOT IN (SELECT run_id FROM main.runs)",
            [before],
        )
        doomed.extend(run_id for (run_id,) in old.fetchall())
        for name in (name for name, table in all_tables() if table.name not in ISSUE_TABLES):
            database.execute(f"DELETE FROM {name} WHERE run_id IN (SELECT unnest(?))", [doomed])

    warnings = _revise(out, delete, compact=True)
    return len(doomed), warnings


def _replace(database: Connection, record: Record, tables: Iterable[str]) -> None:
    own = f"WHERE run_id = {literal(record.run_id)}"
    is_latest = database.execute(f"FROM main.runs {own}").fetchall()
    for name in tables:
        for schema in ("history", "main") if is_latest else ("history",):
            database.execute(f"DELETE FROM {schema}.{name} {own}")
            _insert(database, f"{schema}.{name}", [(record, record.tables[name])])


def _adopt_receipts(database: Connection, out: Path) -> None:
    """Take in what release 0.2 recorded beside the file. One that is damaged stops no plan."""
    recorded = fetch(database, "SELECT run_id FROM history.issues")["run_id"].to_list()
    for path in receipts_in(out, recorded):
        with suppress(CrudeplanError):
            _replace(database, read_receipt(path), ISSUE_TABLES)


def _add(
    database: Connection,
    latest: Sequence[Record],
    history_only: Sequence[Record],
    retired: Sequence[str],
) -> None:
    records = [*latest, *history_only]
    for name in INPUTS:
        _insert(database, f"inputs.{name}", [(r, r.inputs[name]) for r in records])
    for name in PUBLISHED:
        _insert(database, f"history.{name}", [(r, r.tables[name]) for r in records])
    if latest:
        _promote(database, latest, retired)


def _insert(database: Connection, table: str, parts: list[tuple[Record, pl.DataFrame]]) -> None:
    frames = [
        frame.with_columns(pl.lit(record.identity[c.name]).alias(c.name) for c in LEADING)
        for record, frame in parts
        if frame.height
    ]
    if frames:
        database.register("incoming", pl.concat(frames, how="vertical_relaxed").to_arrow())
        database.execute(f"INSERT INTO {table} BY NAME FROM incoming")


def _promote(database: Connection, records: Sequence[Record], retired: Sequence[str]) -> None:
    slots = ", ".join(f"({literal(r.plan)}, {r.plan_year}, {literal(r.scenario)})" for r in records)
    run_ids = ", ".join(literal(record.run_id) for record in records)
    leaving = f"(plan, plan_year, scenario) IN ({slots})"
    leaving += "".join(f" OR run_id = {literal(run_id)}" for run_id in retired)
    for name in PUBLISHED:
        database.execute(
            f"DELETE FROM main.{name} WHERE {leaving};"
            f"INSERT INTO main.{name} BY NAME FROM history.{name} WHERE run_id IN ({run_ids})"
        )


def _revise(out: Path, change: Callable[[Connection], None], compact: bool = False) -> list[Fault]:
    drafts, target = state_folder(out).resolve() / "drafts", out / FILE_NAME
    try:
        with writing(target):
            group = group_of(target)
            shutil.rmtree(drafts, ignore_errors=True)
            with _workplace(drafts) as folder:
                draft, parquet = (drafts / p.name for p in _draft(out, folder, change, compact))
            flush(draft)
            _commit(draft, out)
        # The plan is published now. Whatever else goes wrong, the run has not failed.
        warnings = []
        keep_spare(target)
        if group not in (None, group_of(target)):
            lost = f"{target} has lost its group ({group}), so that group may be shut out"
            warnings.append(warning(f"{lost}: make the user who plans a member, and set it again"))
        try:
            with writing(out / "parquet"):
                swap_parquet(parquet, out)
        except CrudeplanError as error:
            warnings.append(warning(f"the plan is published, but its Parquet copy is not: {error}"))
        return warnings
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
        clear_stale_parquet(out)


@contextmanager
def _workplace(drafts: Path) -> Iterator[Path]:
    """A folder for DuckDB to write in. What it writes there ends up in `drafts`."""
    drafts.mkdir()
    if is_plain(drafts):
        yield drafts
        return
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)
        for path in Path(folder).iterdir():
            shutil.move(path, drafts)


def _draft(
    out: Path, folder: Path, change: Callable[[Connection], None], compact: bool
) -> tuple[Path, Path]:
    """Write the new warehouse and the new Parquet folder in `folder`, complete and closed."""
    draft = folder / FILE_NAME
    source = next((p for p in (out / PENDING_NAME, out / FILE_NAME) if p.exists()), None)
    try:
        with connect() as database:
            if source:
                copy_warehouse(source, draft)
                attach_copy(database, draft, source)
            else:
                _attach_new(database, draft, "warehouse")
                database.execute("USE warehouse")
                create(database)
            database.begin()
            change(database)
            _adopt_receipts(database, out)
            database.commit()
            parquet = stage_parquet(database, folder)
            if compact:
                draft = folder / "compact.duckdb"
                _attach_new(database, draft, "compact")
                database.execute("COPY FROM DATABASE warehouse TO compact; CHECKPOINT compact")
            # Closing would checkpoint too, but would hide a failure such as a full disk.
            database.execute("CHECKPOINT warehouse")
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OSError(str(error).splitlines()[0]) from error
    return draft, parquet


def _attach_new(database: Connection, path: Path, name: str) -> None:
    """Every table takes a block at least, and the file is copied each run, so blocks are small."""
    database.execute(f"ATTACH {literal(path)} AS {name} (BLOCK_SIZE 32768)")


def _commit(draft: Path, out: Path) -> None:
    target, pending = out / FILE_NAME, out / PENDING_NAME
    if pending.exists():
        # Going through it means that no crash can leave a pending file older than the target.
        swap_in(draft, pending)
        draft = pending
    try:
        block_log(target)
        swap_in(draft, target)
    except HeldOpenError as error:
        draft.replace(pending)
        raise HeldOpenError(
            f"{error}. The new plan is kept in {pending}, and the next run publishes it along "
            f"with its own. To publish it sooner, rename it to {FILE_NAME}."
        ) from error
