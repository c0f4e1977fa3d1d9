"""What a plan asks of carriers, and what was last sent to them.

This is all that carriers' sheets take from a plan's voyages: no money, and no grade either, so
that swapping one crude for another on a lane is not a change.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple, Self

import polars as pl

from crudeplan.reports.period import planned_months
from crudeplan.tables.issues import ISSUED_VOYAGES, ISSUES
from crudeplan.warehouse.reading import read_issues
from crudeplan.warehouse.record import Record


class Slot(NamedTuple):
    """A lane in a loading month. An annual plan has no month."""

    month: date | None
    source: str
    port: str


class Requirement(NamedTuple):
    voyages: int = 0
    fixed: int = 0
    cargo_kt: float = 0
    ship_days: float = 0
    #: The cargo of each voyage that is still to be fixed.
    open_cargo_kt: float | None = None

    @property
    def open(self) -> int:
        return self.voyages - self.fixed


Lines = Mapping[Slot, Requirement]


@dataclass(frozen=True, eq=False)
class Requirements:
    """One plan's voyages. The fields after `run_id` are as in the tables of an issue."""

    run_id: str
    voyages: pl.DataFrame
    issued_at: datetime | None
    as_of: date
    first_month: date | None
    last_month: date | None

    @classmethod
    def of(cls, record: Record) -> Self:
        each_kt = pl.col("cargo_kt") / pl.col("voyages")
        months = planned_months(record)
        parts = [record.tables["shipping_requirements"], _other_liftings(record, months)]
        totals = (
            pl.concat(parts, how="diagonal_relaxed")
            .group_by("vessel_class", "load_month", "source", "port", maintain_order=True)
            .agg(
                pl.sum("voyages"),
                fixed_voyages=pl.col("voyages").filter("fixed").sum(),
                cargo_kt=pl.sum("cargo_kt"),
                ship_days=pl.sum("ship_days"),
                open_cargo_kt=each_kt.filter(~pl.col("fixed")).max(),
            )
        )
        span = min(months, default=None), max(months, default=None)
        return cls(record.run_id, totals, None, record.summary["as_of"], *span)

    @classmethod
    def issued(cls, record: Record) -> Self:
        issue = record.tables[ISSUES.name].row(0, named=True)
        return cls(record.run_id, record.tables[ISSUED_VOYAGES.name], **issue)

    def issue_tables(self, issued_at: datetime) -> dict[str, pl.DataFrame]:
        issue = issued_at, self.as_of, self.first_month, self.last_month
        return {
            ISSUES.name: pl.DataFrame([issue], ISSUES.schema, orient="row"),
            ISSUED_VOYAGES.name: self.voyages,
        }

    def of_class(self, vessel_class: str) -> Lines:
        rows = self.voyages.filter(vessel_class=pl.lit(vessel_class)).rows()
        return {Slot(*row[1:4]): Requirement(*row[4:]) for row in rows}

    def has_begun(self, month: date | None) -> bool:
        """Months before the first have passed: they are no need and no change."""
        return month is None or self.first_month is None or month >= self.first_month

    def covers(self, month: date | None) -> bool:
        if month is None or self.last_month is None:
            return month == self.last_month
        return self.has_begun(month) and month <= self.last_month


def _other_liftings(record: Record, months: list[date]) -> pl.DataFrame:
    """A plan's own table has only the liftings that arrive in its months. These are the rest."""
    full = record.inputs["vessels"].select("vessel_class", full_kt="cargo_kt")
    liftings = record.inputs["liftings"] if months else record.inputs["liftings"].clear()
    return (
        liftings.filter(~pl.col("arrives").dt.month_start().is_in(months))
        .join(full, on="vessel_class", maintain_order="left")
        .select(
            "vessel_class",
            "source",
            "port",
            load_month=pl.col("loaded").dt.month_start(),
            cargo_kt=pl.coalesce("cargo_kt", "full_kt"),
            ship_days=(pl.col("arrives") - pl.col("loaded")).dt.total_days(),
        )
        .with_columns(voyages=1, fixed=True)
    )


def last_issued(out: Path, record: Record) -> Requirements | None:
    """The newest issued requirements that this plan's would replace, whatever their plan year."""
    months = planned_months(record)

    def is_replaced(issue: Record) -> bool:
        if months:
            return any(map(Requirements.issued(issue).covers, months))
        return (issue.plan, issue.plan_year) == (record.plan, record.plan_year)

    earlier = (x for x in read_issues(out) if x.run_id != record.run_id and is_replaced(x))
    return max(map(Requirements.issued, earlier), key=lambda x: str(x.issued_at), default=None)
