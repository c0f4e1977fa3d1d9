"""From a snapshot of a case's folder to a validated `Case`."""

import io
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from crudeplan.case.case import BASE, Case
from crudeplan.case.snapshot import Snapshot, take_snapshot
from crudeplan.case.tables import DTYPES, TABLES
from crudeplan.errors import Fault
from crudeplan.settings import Settings


@dataclass(frozen=True, eq=False)
class TableRead:
    frame: pl.DataFrame
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True, eq=False)
class CaseFiles:
    snapshot: Snapshot
    settings: Settings
    faults: tuple[Fault, ...]
    scenarios: tuple[str, ...]


@dataclass(frozen=True)
class Findings:
    by_table: Mapping[str, tuple[Fault, ...]]
    across: tuple[Fault, ...]


def read_settings(snapshot: Snapshot) -> Settings:
    return Settings(**tomllib.loads(snapshot.files.get("settings.toml", b"").decode()))


def open_case(snapshot: Snapshot) -> CaseFiles:
    return CaseFiles(snapshot, read_settings(snapshot), (), ())


def read_table(files: CaseFiles, name: str, scenarios: Sequence[str] = ()) -> TableRead:
    table = TABLES[name]
    content = files.snapshot.files.get(f"{name}.csv")
    if content is None:
        return TableRead(pl.DataFrame(schema=table.schema))
    text = pl.read_csv(io.BytesIO(content), infer_schema=False)
    columns = []
    for column in table.columns:
        cell = pl.col(column.name) if column.name in text.columns else pl.lit(None, pl.String)
        if column.kind == "month":
            cell = cell + "-01"
        dated = column.kind in ("date", "month")
        typed = cell.str.to_date("%Y-%m-%d") if dated else cell.cast(DTYPES[column.kind])
        columns.append(typed.alias(column.name))
    return TableRead(
        text.select(
            *columns,
            input_file=pl.lit(f"{name}.csv"),
            input_sheet=pl.lit(None, pl.String),
            input_row=pl.int_range(pl.len(), dtype=pl.Int64) + 2,
        )
    )


def examine(settings: Settings, tables: Mapping[str, TableRead], as_of: date | None) -> Findings:
    return Findings({name: read.faults for name, read in tables.items()}, ())


def assemble(
    settings: Settings,
    tables: Mapping[str, TableRead],
    scenarios: Sequence[str],
    warnings: Iterable[Fault],
) -> Case:
    frames = {}
    for name, table in TABLES.items():
        defaults = {c.name: c.default for c in table.columns if c.default is not None}
        frame = tables[name].frame.with_columns(pl.col(c).fill_null(v) for c, v in defaults.items())
        if "currency" in frame.columns:
            frame = frame.with_columns(pl.col("currency").fill_null(settings.currency))
        frames[name] = frame.sort(table.key or [c.name for c in table.columns])
    return Case(settings, frames, "+".join(scenarios) or BASE, tuple(warnings))


def case_from(files: CaseFiles, scenarios: Sequence[str] = (), as_of: date | None = None) -> Case:
    tables = {name: read_table(files, name, scenarios) for name in TABLES}
    return assemble(files.settings, tables, scenarios, ())


def load_case(folder: str | Path, scenarios: Sequence[str] = ()) -> Case:
    return case_from(open_case(take_snapshot(Path(folder))), scenarios)
