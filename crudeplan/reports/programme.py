"""The two grids that a supply department issues: what to lift, and what to run, by month."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from crudeplan.reports.period import planned_months
from crudeplan.warehouse.record import Record

Key = tuple[str | None, ...]


@dataclass(frozen=True)
class Grid:
    """Kilotonnes by row and month. An annual plan has no months, and only each row's total."""

    headings: Sequence[str]
    months: Sequence[date]
    rows: Mapping[Key, Mapping[date | None, float]]
    #: The cells that hold a lifting.
    fixed: frozenset[tuple[Key, date | None]] = frozenset()

    def total(self, month: date) -> float:
        return sum(cells.get(month, 0.0) for cells in self.rows.values())


def lifting_programme(record: Record) -> Grid:
    """What leaves each source, by sea or overland, in its month of loading."""
    key = ["source", "grade", "contract"]
    sources = record.inputs["sites"].filter(kind="source")["site"].to_list()
    sea = record.tables["shipping_requirements"].select(
        *key, "fixed", month="load_month", kt="cargo_kt"
    )
    overland = (
        record.tables["inland_flows"]
        .rename({"origin": "source"})
        .filter(pl.col("source").is_in(sources))
        .select(*key, fixed=False, month="month", kt="flow_kt")
    )
    lifted = pl.concat([sea, overland])
    key = key if lifted["contract"].count() else key[:2]
    fixed = lifted.filter("fixed").select(*key, "month").rows()
    return _grid(record, lifted.sort(key), key, frozenset((row[:-1], row[-1]) for row in fixed))


def slates(record: Record) -> Grid:
    """What each refinery runs, its largest grades first."""
    key = ["refinery", "grade"]
    runs = record.tables["product_mix"].select(*key, "month", kt="crude_kt")
    return _grid(record, runs.sort("refinery", -pl.sum("kt").over(key), "grade"), key)


def _grid(
    record: Record,
    amounts: pl.DataFrame,
    key: Sequence[str],
    fixed: frozenset[tuple[Key, date | None]] = frozenset(),
) -> Grid:
    rows: dict[Key, dict[date | None, float]] = {}
    for *names, month, kt in amounts.select(*key, "month", "kt").rows():
        cells = rows.setdefault(tuple(names), {})
        cells[month] = cells.get(month, 0.0) + kt
    months = sorted({*planned_months(record), *amounts["month"].drop_nulls()})
    return Grid([name.capitalize() for name in key], months, rows, fixed)
