"""One file's part of a table: bytes, then a grid of text, then its header, then typed cells."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import polars as pl

from crudeplan.errors import CaseError, Fault, warning
from crudeplan.reading import publishers
from crudeplan.reading.faults import faults_at
from crudeplan.reading.formats.containers import open_sheets
from crudeplan.reading.formats.spreadsheet import Sheet
from crudeplan.reading.grid import Grid
from crudeplan.reading.header import Header, find_header, missing_columns, rows_below
from crudeplan.reading.names import heading_key, quoted
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.cells import Origin, Part, type_cells
from crudeplan.settings import Settings
from crudeplan.settings.reading import ReadingSettings
from crudeplan.tables.columns import Table
from crudeplan.tables.inputs import EXCHANGE_RATES


@dataclass(frozen=True)
class Source:
    """The sheets of one file that may hold a table, or why the file cannot be opened."""

    sheets: tuple[Sheet, ...] = ()
    faults: tuple[Fault, ...] = ()


def open_source(path: str, content: bytes, settings: Settings, columns: Collection[str]) -> Source:
    encoding = settings.reading.for_file(path).encoding
    headings = {*map(heading_key, columns), *publishers.HEADINGS}
    try:
        return Source(tuple(open_sheets(content, path, encoding, headings)))
    except CaseError as error:
        return Source(faults=error.faults)


def read_source(source: Source, table: Table, settings: Settings) -> list[Part]:
    """Of several sheets, those that have the table's columns; failing that, the nearest."""
    parts = [_only(table, source.faults)]
    others: list[tuple[Grid, Header | None]] = []
    for sheet in source.sheets:
        named = heading_key(sheet.name or "") == heading_key(table.name)
        if sheet.hidden and not named:
            continue
        try:
            grid = sheet.read()
            header = find_header(grid, table)
            if header and not missing_columns(header, table):
                parts.append(_read(grid, header, table, settings))
            elif published := _read_published(grid, table, settings):
                parts.append(published)
            elif named and grid.rows.is_empty() and not table.required:
                parts.append(_only(table, ()))
            elif named:
                parts.append(_read(grid, header, table, settings))
            else:
                others.append((grid, header))
        except CaseError as error:
            parts.append(_only(table, error.faults))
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


def _read(grid: Grid, header: Header | None, table: Table, settings: Settings) -> Part:
    if header is None:
        needed = ", ".join(column.name for column in table.columns if not column.optional)
        top = grid.top()
        found = quoted(", ".join(top[0].values())) if top else "nothing"
        message = f"has no header row; expected the columns {needed}, but it begins with {found}"
        return _only(table, [Fault(message, grid.place)])
    missing = [
        Fault("this column is needed, but is missing", grid.place, name)
        for name in missing_columns(header, table)
    ]
    text, faults = rows_below(grid, header)
    conventions = settings.reading.for_file(grid.place.file)
    origin = Origin(grid.place, grid.separator, conventions, "[reading]", settings.currency)
    part = type_cells(text, table, origin)
    return replace(part, faults=(*grid.faults, *header.faults, *missing, *faults, *part.faults))


def _read_published(grid: Grid, table: Table, settings: Settings) -> Part | None:
    if table.name != EXCHANGE_RATES.name:
        return None
    # A download follows its publisher's habits, not the case's: only its own settings count.
    path = grid.place.file
    own = ReadingSettings(files=settings.reading.files).for_file(path)
    quotes = publishers.published_quotes(grid, own)
    if quotes is None:
        return None
    origin = Origin(
        grid.place, grid.separator, quotes.settings, section_for(path), settings.currency
    )
    part = type_cells(quotes.text, table, origin)
    undated = quotes.text.filter(pl.col("date").is_null())
    faults = (
        *grid.faults,
        *quotes.faults,
        *faults_at(undated, "date", lambda _: "is blank, but a published quote needs its date"),
        *part.faults,
    )
    frame = part.frame.with_columns(pl.col("rate") / quotes.text["units"])
    return Part(frame, tuple(dict.fromkeys(faults)), part.inline_units)
