"""One file's part of a table: bytes, then a grid of text, then its header, then typed cells."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import polars as pl

from crudeplan.errors import CaseError, Fault, Place, warning
from crudeplan.reading.exchange import layouts
from crudeplan.reading.exchange.quotes import naming_units, read_download, type_rates, with_units
from crudeplan.reading.formats.containers import open_sheets
from crudeplan.reading.formats.spreadsheet import Sheet
from crudeplan.reading.grid import Grid
from crudeplan.reading.header import Header, find_header, missing_columns
from crudeplan.reading.headings import renamings
from crudeplan.reading.names import either, heading_key, quoted
from crudeplan.reading.rows import rows_below
from crudeplan.reading.unknown_columns import LIMITS
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.cells import Origin, Part, type_cells
from crudeplan.reading.wide_assays import long_assays
from crudeplan.settings import Settings
from crudeplan.tables.columns import Table
from crudeplan.tables.inputs import EXCHANGE_RATES, SCHEDULE_COLUMNS, STOCKS
from crudeplan.tables.quality import ASSAYS

#: Release 0.1 had no tables of these names, so a case may keep notes under them.
_MAY_BE_NOTES = ("receipts", "tanks", "outages", "assays", "quality_limits", "projects")


@dataclass(frozen=True)
class Source:
    """The sheets of one file that may hold a table, or why the file cannot be opened."""

    sheets: tuple[Sheet, ...] = ()
    faults: tuple[Fault, ...] = ()


def open_source(path: str, content: bytes, settings: Settings, columns: Collection[str]) -> Source:
    own = settings.reading.for_file(path)
    headings = {*map(heading_key, columns), *layouts.HEADINGS, *renamings(own)}
    try:
        return Source(tuple(open_sheets(content, path, own.encoding, headings)))
    except CaseError as error:
        return Source(faults=error.faults)


def read_source(source: Source, table: Table, settings: Settings) -> list[Part]:
    """Read those of a file's sheets that have the table's columns; failing that, the nearest."""
    parts = [_unreadable(table, source.faults)]
    others: list[tuple[Grid, Header | None]] = []
    for sheet in source.sheets:
        named = heading_key(sheet.name or "") == heading_key(table.name)
        if sheet.hidden and not named:
            continue
        try:
            grid = sheet.read()
            header = _header(grid, table, settings)
            if header and not missing_columns(header, table):
                parts.append(_read(grid, header, table, settings))
            elif reshaped := _read_other_layout(grid, table, settings):
                parts.append(reshaped)
            elif named and grid.rows.is_empty() and not table.required:
                parts.append(_only(table, ()))
            elif named:
                parts.append(_read(grid, header, table, settings))
            else:
                others.append((grid, header))
        except CaseError as error:
            parts.append(_unreadable(table, error.faults))
    if len(parts) == 1 and others:
        nearest = max(others, key=lambda other: len(other[1].columns) if other[1] else 0)
        return [_read(*nearest, table, settings)]
    passed_over = [
        warning(f"not read: it lacks {', '.join(missing_columns(header, table))}", grid.place)
        for grid, header in others
        if header and len(header.columns) > 1
    ]
    return [*parts, _only(table, passed_over)]


def _only(table: Table, faults: Sequence[Fault]) -> Part:
    return Part(pl.DataFrame(schema=table.schema), tuple(faults))


def _unreadable(table: Table, faults: Sequence[Fault]) -> Part:
    """Report a file that cannot be read. Plain text under a name that notes may have is a note."""
    is_text = any(fault.place and fault.place.file.lower().endswith(".txt") for fault in faults)
    if is_text and table.name in _MAY_BE_NOTES:
        faults = [warning(f"not read: {fault.message}", fault.place) for fault in faults]
    return _only(table, faults)


def _header(grid: Grid, table: Table, settings: Settings) -> Header | None:
    own = settings.reading.for_file(grid.place.file)
    if table.name == EXCHANGE_RATES.name:
        own = naming_units(grid, table, own)
        if "units" in renamings(own).values():
            table = with_units(table)
    return find_header(grid, table, own)


def _read(grid: Grid, header: Header | None, table: Table, settings: Settings) -> Part:
    if table.name in _MAY_BE_NOTES and (lacking := _lacking_as_notes(header, table)):
        message = (
            f"not read: it lacks {lacking}, so it is taken as notes, not the table {table.name}"
        )
        return _only(table, [warning(message, grid.place)])
    is_rates = table.name == EXCHANGE_RATES.name
    pairless = header is None or {"base", "quote"} <= set(missing_columns(header, table))
    if is_rates and pairless and grid.top():
        return _only(table, [layouts.unrecognised(grid)])
    if header is None:
        return _only(table, [_headless(grid, table)])
    missing = [_missing(name, header, grid.place) for name in missing_columns(header, table)]
    text, faults = rows_below(grid, header, table.amounts[:1] if "rate" in table.amounts else ())
    if settings.cargo_schedule.months is None:
        text = _without_schedule_columns(text, table)
    origin = replace(_origin(grid, settings), units=header.units)
    part = (type_rates if is_rates else type_cells)(text, table, origin)
    return replace(
        part,
        faults=(*grid.faults, *header.faults, *missing, *faults, *part.faults),
        headings={grid.place: text.columns},
    )


def _without_schedule_columns(text: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Take those columns as notes. A stock count that has a date and no month keeps its date."""
    if table.name != STOCKS.name:
        return text.drop(SCHEDULE_COLUMNS.get(table.name, ()), strict=False)
    if {"month", "date"} <= set(text.columns):
        return text.with_columns(date=pl.when(pl.col("month").is_null()).then("date"))
    return text


def _read_other_layout(grid: Grid, table: Table, settings: Settings) -> Part | None:
    if table.name == EXCHANGE_RATES.name:
        return read_download(grid, table, settings)
    own = settings.reading.for_file(grid.place.file)
    if table.name == ASSAYS.name and (wide := long_assays(grid, table, own)):
        text, faults = wide
        part = type_cells(text, table, _origin(grid, settings))
        return replace(
            part, faults=(*grid.faults, *faults, *part.faults), headings={grid.place: ()}
        )
    return None


def _origin(grid: Grid, settings: Settings) -> Origin:
    return Origin(grid, settings.reading.for_file(grid.place.file), "[reading]", settings.currency)


def _lacking_as_notes(header: Header | None, table: Table) -> str | None:
    """Say what a sheet lacks, if it is plainly not the table that it is named for.

    A column with a name of ours, such as `added_kt`, shows that the table was meant.
    """
    if header is None:
        return ", ".join(column.name for column in table.columns if not column.optional)
    exact = [name for name, column in header.columns.items() if column not in header.unknown]
    if any("_" in name or name in ("property", "remove") for name in exact):
        return None
    limits = LIMITS.get(table.name, ())
    unlimited = [either(limits)] if limits and not header.columns.keys() & limits else []
    return ", ".join([*missing_columns(header, table), *unlimited]) or None


def _headless(grid: Grid, table: Table) -> Fault:
    needed = ", ".join(column.name for column in table.columns if not column.optional)
    top = grid.top()
    found = quoted(", ".join(top[0].values())) if top else "nothing"
    message = f"has no header row; expected the columns {needed}, but it begins with {found}"
    return Fault(message, grid.place)


def _missing(name: str, header: Header, place: Place) -> Fault:
    renaming = f'columns = {{ "ITS HEADING" = "{name}" }} or ' if header.unknown else ""
    return Fault(
        f"this column is needed, but is missing; add it, or set {renaming}"
        f'values = {{ {name} = "..." }} under {section_for(place.file)} in settings.toml',
        place,
        name,
    )
