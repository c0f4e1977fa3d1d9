"""Shipping requirements to send to carriers.

These files leave the company. `_requirements` is all that they take from a plan's voyages: no
money, and no grade either, so that swapping one crude for another on a lane is not a change.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import polars as pl

from crudeplan.reports.period import day, plan_title, planned_months
from crudeplan.reports.spreadsheet import MONTH, NOTE, SIGNED, TITLE, WHOLE, Book, Field
from crudeplan.warehouse.record import Record


class Slot(NamedTuple):
    """A lane in a loading month. An annual plan has no month."""

    month: date | None
    source: str
    port: str


@dataclass(frozen=True)
class Requirement:
    voyages: int = 0
    fixed: int = 0
    tonnes: float = 0
    ship_days: float = 0


@dataclass(frozen=True)
class CarrierSheet:
    """One vessel class's requirements, ready to write."""

    vessel_class: str
    notes: Sequence[str]
    rows: Sequence[Sequence[object]]


_FIELDS = (
    Field("Load at"),
    Field("Discharge at"),
    Field("Loading month", MONTH),
    Field("Voyages", WHOLE),
    Field("Already fixed", WHOLE, "How many of these voyages are chartered already."),
    Field("Cargo (tonnes)", WHOLE),
    Field("Ship-days", WHOLE, "Laden days at sea. Blank where the lane's days are not known."),
    Field("Voyages before", WHOLE, "In the requirements that these replace."),
    Field("Change", SIGNED),
    Field("Note"),
)


def carrier_sheets(record: Record, previous: Record | None) -> list[CarrierSheet]:
    """One for every class, also where it has no voyages, or has left the case."""
    plans = [record, previous] if previous else [record]
    classes = set(record.inputs["vessels"]["vessel_class"]).union(
        *(plan.tables["shipping_requirements"]["vessel_class"] for plan in plans)
    )
    return [_sheet(vessel_class, record, previous) for vessel_class in sorted(classes)]


def carriers_workbook(sheets: Sequence[CarrierSheet]) -> bytes:
    book = Book()
    if not sheets:
        book.sheet("No voyages").write(0, 0, "This plan needs no ships.", **TITLE)
    for content in sheets:
        sheet = book.sheet(content.vessel_class)
        sheet.write(0, 0, f"Shipping requirements: {content.vessel_class}", **TITLE)
        for row, note in enumerate(content.notes, 1):
            sheet.write(row, 0, note, **NOTE)
        sheet.table(len(content.notes) + 2, _FIELDS, content.rows)
    return book.to_bytes()


def _requirements(
    record: Record, vessel_class: str, months: Sequence[date]
) -> dict[Slot, Requirement]:
    """What loads in these months. Earlier ones have passed: that is neither a need nor a change."""
    loads = pl.col("load_month")
    totals = (
        record.tables["shipping_requirements"]
        .filter(pl.col("vessel_class") == vessel_class, loads.is_null() | loads.is_in(months))
        .group_by("load_month", "source", "port")
        .agg(
            pl.sum("voyages"),
            pl.col("voyages").filter("fixed").sum().alias("fixed"),
            pl.sum("cargo_kt") * 1000,
            pl.sum("ship_days"),
        )
    )
    return {Slot(*row[:3]): Requirement(*row[3:]) for row in totals.rows()}


def _sheet(vessel_class: str, record: Record, previous: Record | None) -> CarrierSheet:
    months = planned_months(record)
    now = _requirements(record, vessel_class, months)
    before = _requirements(previous, vessel_class, months) if previous else {}
    compared = {None, *planned_months(previous)} if previous else set()
    pairs = {
        slot: (
            now.get(slot, Requirement()),
            before.get(slot, Requirement()) if slot.month in compared else None,
        )
        for slot in sorted(now | before)
    }
    notes = [f"{plan_title(record)}. Reference {record.run_id}.", _total(now)]
    if previous:
        changed = sum(bool(_change(*pair)) for pair in pairs.values())
        notes.append(
            f"Lines changed since the requirements as of {day(previous.summary['as_of'])} "
            f"(reference {previous.run_id}): {changed or 'none'}."
        )
    else:
        notes.append("These are the first requirements of this plan.")
    if record.scenario != "base":
        notes.append("This is a what-if, not a request for ships.")
    return CarrierSheet(vessel_class, notes, [_row(slot, *pair) for slot, pair in pairs.items()])


def _total(requirements: Mapping[Slot, Requirement]) -> str:
    if not requirements:
        return "No voyages of this class are required."
    voyages = sum(each.voyages for each in requirements.values())
    tonnes = sum(each.tonnes for each in requirements.values())
    return f"Voyages in all: {voyages:,}, carrying {tonnes:,.0f} tonnes."


def _row(slot: Slot, now: Requirement, before: Requirement | None) -> tuple[object, ...]:
    return (
        slot.source,
        slot.port,
        slot.month or "Any",
        now.voyages,
        now.fixed,
        now.tonnes,
        now.ship_days or None,
        before.voyages if before else None,
        now.voyages - before.voyages if before else None,
        _change(now, before),
    )


def _change(now: Requirement, before: Requirement | None) -> str | None:
    if before is None:
        return None
    if now.voyages > before.voyages:
        return "More" if before.voyages else "New"
    if now.voyages < before.voyages:
        return "Fewer" if now.voyages else "Dropped"
    if round(now.tonnes) != round(before.tonnes):
        return f"Cargo was {before.tonnes:,.0f} tonnes"
    return None
