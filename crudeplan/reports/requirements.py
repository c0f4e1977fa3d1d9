"""What a plan asks of carriers, and the record of what was sent to them.

This is all that carriers' sheets take from a plan's voyages: no money, and no grade either, so
that swapping one crude for another on a lane is not a change.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple, Self

import polars as pl
from pydantic import TypeAdapter

from crudeplan.errors import CrudeplanError
from crudeplan.reports.period import planned_months
from crudeplan.warehouse.record import Record

#: The folder that holds a folder for each run whose sheets were issued, and the file in each.
ISSUED, RECEIPT = "issued", ".requirements.json"


class Slot(NamedTuple):
    """A lane in a loading month. An annual plan has no month."""

    month: date | None
    source: str
    port: str


class Requirement(NamedTuple):
    voyages: int = 0
    fixed: int = 0
    tonnes: float = 0
    ship_days: float = 0
    #: The cargo of each voyage that is still to be fixed.
    open_tonnes: float | None = None


@dataclass(frozen=True)
class Requirements:
    """One plan's voyages, by vessel class and slot."""

    run_id: str
    plan_year: int
    as_of: date
    months: list[date]
    lines: list[tuple[str, Slot, Requirement]]
    issued_at: datetime | None = None

    @classmethod
    def of(cls, record: Record) -> Self:
        cargo = pl.col("cargo_kt") * 1000
        totals = (
            record.tables["shipping_requirements"]
            .group_by("vessel_class", "load_month", "source", "port", maintain_order=True)
            .agg(
                pl.sum("voyages"),
                fixed=pl.col("voyages").filter("fixed").sum(),
                tonnes=cargo.sum(),
                ship_days=pl.sum("ship_days"),
                open_tonnes=(cargo / pl.col("voyages")).filter(~pl.col("fixed")).max(),
            )
        )
        lines = [(row[0], Slot(*row[1:4]), Requirement(*row[4:])) for row in totals.rows()]
        as_of = record.summary["as_of"]
        return cls(record.run_id, record.plan_year, as_of, planned_months(record), lines)

    def of_class(self, vessel_class: str, months: list[date]) -> dict[Slot, Requirement]:
        """What loads in these months. Earlier ones have passed: they are no need and no change."""
        return {
            slot: requirement
            for name, slot, requirement in self.lines
            if name == vessel_class and slot.month in (None, *months)
        }

    def speaks_for(self, month: date | None) -> bool:
        """Whether no line for a month means that no voyage was asked for in it."""
        return month is None or month >= self.months[0]

    def to_json(self) -> bytes:
        return TypeAdapter(Requirements).dump_json(self)


def last_issued(out: Path, record: Record) -> Requirements | None:
    """The newest issued requirements that this plan's would replace, whatever their plan year."""
    months = set(planned_months(record))

    def is_replaced(issue: Requirements) -> bool:
        if months or issue.months:
            return not months.isdisjoint(issue.months)
        return issue.plan_year == record.plan_year

    earlier = (x for x in _issues(out) if x.run_id != record.run_id and is_replaced(x))
    return max(earlier, key=lambda issue: str(issue.issued_at), default=None)


def _issues(out: Path) -> Iterator[Requirements]:
    for path in (out / ISSUED).glob(f"*/{RECEIPT}"):
        try:
            yield TypeAdapter(Requirements).validate_json(path.read_bytes())
        except (OSError, ValueError) as error:
            message = f"cannot read {path}, so changes for carriers cannot be marked"
            raise CrudeplanError(f"{message}; restore it, or delete it") from error
