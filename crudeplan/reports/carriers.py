"""The sheets to send to carriers. They leave the company, so they hold no price or grade."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from crudeplan.reports.period import day, plan_title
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
    lines = [*now.lines, *(before.lines if before else ())]
    classes = {*record.inputs["vessels"]["vessel_class"], *(line[0] for line in lines)}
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
    now = current.of_class(vessel_class, current.months)
    before = previous.of_class(vessel_class, current.months) if previous else {}
    pairs = {
        slot: (
            now.get(slot, Requirement()),
            before.get(slot, Requirement())
            if previous and previous.speaks_for(slot.month)
            else None,
        )
        for slot in sorted(now | before)
    }
    notes = [f"{plan_title(record)}. Reference {record.run_id}.", _total(now)]
    if previous:
        changed = sum(bool(_change(*pair)) for pair in pairs.values())
        which = "the requirements last issued," if previous.issued_at else "the requirements"
        notes.append(
            f"Lines changed since {which} as of {day(previous.as_of)} "
            f"(reference {previous.run_id}): {changed or 'none'}."
        )
    else:
        notes.append("These are the first requirements of this plan.")
    if record.scenario != "base":
        notes.append("This is a what-if, not a request for ships.")
    rows = [_row(slot, *pair) for slot, pair in pairs.items()]
    return CarrierSheet(vessel_class, notes, rows, _windows(vessel_class, record))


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
    # A fixed cargo's real weight is no news to its carrier.
    if now.open_tonnes and before.open_tonnes and round(now.open_tonnes - before.open_tonnes):
        return f"Cargo was {before.tonnes:,.0f} tonnes"
    return None
