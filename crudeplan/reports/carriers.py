"""The sheets to send to carriers. They leave the company, so they hold no price or grade."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from crudeplan.horizon import add_months
from crudeplan.reports.period import day, plan_title
from crudeplan.reports.refixed import Refixed, refixed
from crudeplan.reports.requirements import Requirement, Requirements, Slot
from crudeplan.reports.spreadsheet import DAY, MONTH, NOTE, SIGNED, TITLE, WHOLE, Book, Field
from crudeplan.warehouse.record import Record


@dataclass(frozen=True)
class CarrierSheet:
    """One vessel class's requirements, ready to write."""

    vessel_class: str
    notes: Sequence[str]
    rows: Sequence[Sequence[object]]
    #: A row for each voyage that the cargo schedule has dated.
    windows: Sequence[Sequence[object]] = ()


class _Line(NamedTuple):
    slot: Slot
    now: Requirement
    #: None where there is nothing to compare it with.
    before: Requirement | None
    note: str | None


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
#: By the column of cargo_schedule that each shows. No other may leave the company.
_WINDOW_FIELDS = {
    "cargo": Field("Cargo"),
    "source": Field("Load at"),
    "port": Field("Discharge at"),
    "earliest_date": Field("Window opens", DAY),
    "latest_date": Field("Window closes", DAY),
    "load_date": Field("Preferred day", DAY),
    "arrival_date": Field("Arrives", DAY, "If it loads on the preferred day."),
    "cargo_kt": Field("Cargo (tonnes)", WHOLE),
    "fixed": Field("Note"),
}


def carrier_sheets(
    record: Record, previous: Record | None, issued: Requirements | None = None
) -> list[CarrierSheet]:
    """One for every class, also where it has no voyages, or has left the case.

    Changes are marked against what was last issued or, if nothing was, the plan before.
    """
    now = Requirements.of(record)
    before = issued or (Requirements.of(previous) if previous else None)
    frames = [record.inputs["vessels"], *(x.voyages for x in (now, before) if x)]
    classes = {name for frame in frames for name in frame["vessel_class"]}
    return [_sheet(vessel_class, record, now, before) for vessel_class in sorted(classes)]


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
    for content in (content for content in sheets if content.windows):
        sheet = book.sheet(f"{content.vessel_class} windows")
        sheet.write(0, 0, f"Loading windows: {content.vessel_class}", **TITLE)
        sheet.write(1, 0, content.notes[0], **NOTE)
        sheet.write(2, 0, "Each window holds while the other cargoes keep their days.", **NOTE)
        sheet.table(4, list(_WINDOW_FIELDS.values()), content.windows)
    return book.to_bytes()


def _sheet(
    vessel_class: str, record: Record, current: Requirements, previous: Requirements | None
) -> CarrierSheet:
    lines = _lines(vessel_class, current, previous)
    notes = [f"{plan_title(record)}. Reference {record.run_id}.", _total(lines)]
    if previous:
        changed = sum(bool(line.note) for line in lines)
        which = "the requirements last issued," if previous.issued_at else "the requirements"
        notes.append(
            f"Lines changed since {which} as of {day(previous.as_of)} "
            f"(reference {previous.run_id}): {changed or 'none'}."
        )
    else:
        notes.append("These are the first requirements of this plan.")
    if record.scenario != "base":
        notes.append("This is a what-if, not a request for ships.")
    is_usable = all(
        x in ("optimal", "feasible") for x in record.tables["schedule_summary"]["status"]
    )
    if not is_usable:
        notes.append("Loading dates are to follow.")
    windows = _windows(vessel_class, record) if is_usable else ()
    return CarrierSheet(vessel_class, notes, [*map(_row, lines)], windows)


def _lines(vessel_class: str, current: Requirements, previous: Requirements | None) -> list[_Line]:
    """The plan's months, and the liftings of the month after, to which a last cargo may slip."""
    now, before = (x.of_class(vessel_class) if x else {} for x in (current, previous))
    moves = list(refixed(before, now, previous.as_of)) if previous else []
    lines = []
    for slot in sorted({*now, *before}):
        wanted = now.get(slot, Requirement())
        if current.covers(slot.month):
            is_compared = previous and previous.has_begun(slot.month)
            was = before.get(slot, Requirement()) if is_compared else None
            lines.append(_Line(slot, wanted, was, _note(slot, wanted, was, moves)))
        elif wanted.fixed and slot.month and current.covers(add_months(slot.month, -1)):
            lines.append(_Line(slot, wanted, None, None))
    return lines


def _windows(vessel_class: str, record: Record) -> list[tuple[object, ...]]:
    """The dated cargoes that are still to load."""
    return (
        record.tables["cargo_schedule"]
        .filter(pl.col("load_date") >= record.summary["as_of"], vessel_class=vessel_class)
        .with_columns(
            pl.col("cargo_kt") * 1000, fixed=pl.when("fixed").then(pl.lit("Already fixed"))
        )
        .select(*_WINDOW_FIELDS)
        .rows()
    )


def _total(lines: Sequence[_Line]) -> str:
    if not (voyages := sum(line.now.voyages for line in lines)):
        return "No voyages of this class are required."
    tonnes = 1000 * sum(line.now.cargo_kt for line in lines)
    return f"Voyages in all: {voyages:,}, carrying {tonnes:,.0f} tonnes."


def _row(line: _Line) -> tuple[object, ...]:
    slot, now, before, note = line
    return (
        slot.source,
        slot.port,
        slot.month or "Any",
        now.voyages,
        now.fixed,
        round(now.cargo_kt * 1000, 3),
        now.ship_days or None,
        before.voyages if before else None,
        now.voyages - before.voyages if before else None,
        note,
    )


def _note(
    slot: Slot, now: Requirement, before: Requirement | None, moves: Sequence[Refixed]
) -> str | None:
    """A voyage that is fixed for another month or port is neither dropped nor new."""
    if before is None:
        return None
    left = Counter(_beside(slot, x.fixed) for x in moves if x.asked == slot)
    came = Counter(_beside(slot, x.asked) for x in moves if x.fixed == slot)
    notes = [f"{count} fixed for {where}" for where, count in left.items()]
    notes += (f"{count} fixed in place of {where}" for where, count in came.items())
    change = now.voyages - before.voyages
    if change > max(came.total() - left.total(), 0):
        notes.insert(0, "More" if before.voyages else "New")
    elif change < min(came.total() - left.total(), 0):
        notes.insert(0, "Fewer" if now.voyages or left else "Dropped")
    # A fixed cargo's real weight is no news to its carrier.
    elif (
        now.open_cargo_kt
        and before.open_cargo_kt
        and round(now.open_cargo_kt - before.open_cargo_kt, 3)
    ):
        notes.insert(0, f"Cargo was {before.cargo_kt * 1000:,.0f} tonnes")
    return "; ".join(notes) or None


def _beside(slot: Slot, other: Slot) -> str:
    """What tells the other slot from this one: its port, its month or both."""
    port = [other.port] if other.port != slot.port else []
    month = [f"{other.month:%b %Y}"] if other.month != slot.month else []
    return ", ".join([*port, *month])
