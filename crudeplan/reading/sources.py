"""One file's part of a table: bytes, then a grid of text, then its header, then typed cells."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from zoneinfo import ZoneInfo

import polars as pl

from crudeplan.errors import CaseError, Fault, Place, errors_in, warning
from crudeplan.reading.exchange.advice import unrecognised
from crudeplan.reading.exchange.currency_columns import contradicted_pair
from crudeplan.reading.exchange.download_header import HEADINGS
from crudeplan.reading.exchange.quotes import naming_units, read_download, type_rates, with_units
from crudeplan.reading.exchange.units import (
    refuse_unread_units,
    unplaced_units,
    with_multiplier_as_units,
)
from crudeplan.reading.formats.containers import open_sheets
from crudeplan.reading.formats.spreadsheet import Sheet
from crudeplan.reading.grid import Grid
from crudeplan.reading.header import Header, find_header, missing_columns
from crudeplan.reading.headings import renamings
from crudeplan.reading.known import Known
from crudeplan.reading.names import heading_key, quoted
from crudeplan.reading.notes import MAY_BE_NOTES, lacking_as_notes, limits_lacking, row_of_data
from crudeplan.reading.quality.cells import type_quality
from crudeplan.reading.quality.figures import holds_results
from crudeplan.reading.quality.unheaded import with_names_headed, with_units_headed
from crudeplan.reading.quality.wide import long_assays
from crudeplan.reading.rows import rows_below
from crudeplan.reading.titles import units_aside
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.cells import Origin, Part, type_cells
from crudeplan.settings import Settings
from crudeplan.tables.columns import Table
from crudeplan.tables.inputs import EXCHANGE_RATES, SCHEDULE_COLUMNS, STOCKS
from crudeplan.tables.quality import ASSAYS


@dataclass(frozen=True)
class Source:
    """The sheets of one file that may hold a table, or why the file cannot be opened."""

    sheets: tuple[Sheet, ...] = ()
    faults: tuple[Fault, ...] = ()


def open_source(path: str, content: bytes, settings: Settings, columns: Collection[str]) -> Source:
    own = settings.reading.for_file(path)
    headings = {*map(heading_key, columns), *HEADINGS, *renamings(own)}
    try:
        return Source(tuple(open_sheets(content, path, own.encoding, headings)))
    except CaseError as error:
        return Source(faults=error.faults)


def read_source(source: Source, table: Table, settings: Settings, known: Known) -> list[Part]:
    """Read those of a file's sheets that have the table's columns; failing that, the nearest."""
    parts = [_unreadable(table, source.faults)]
    others: list[_Reading] = []
    for sheet in source.sheets:
        named = heading_key(sheet.name or "") == heading_key(table.name)
        if sheet.hidden and not named:
            continue
        try:
            reading = _Reading(sheet.read(), table, settings, known)
            if reading.header and not missing_columns(reading.header, table):
                parts.append(reading.as_headed())
            elif reshaped := reading.in_other_layout():
                parts.append(reshaped)
            elif named and reading.grid.rows.is_empty() and not table.required:
                parts.append(_only(table, ()))
            elif named or (table.name in MAY_BE_NOTES and reading.data_row is not None):
                parts.append(reading.as_headed())
            else:
                others.append(reading)
        except CaseError as error:
            parts.append(_unreadable(table, error.faults))
    if len(parts) == 1 and others:
        return [max(others, key=lambda other: other.matched).as_headed()]
    passed_over = [
        warning(f"not read: it lacks {', '.join(missing_columns(x.header, table))}", x.grid.place)
        for x in others
        if x.matched > 1 or x.data_row is not None
    ]
    return [*parts, _only(table, passed_over)]


class _Reading:
    """One sheet, read as one table."""

    def __init__(self, grid: Grid, table: Table, settings: Settings, known: Known) -> None:
        self.table, self.settings, self.known = table, settings, known
        self.own = own = settings.reading.for_file(grid.place.file)
        if table.name == ASSAYS.name:
            grid = with_names_headed(grid, table, own, known)
        if "unit" in table.names:
            grid = with_units_headed(grid, table, own)
        if table.name == EXCHANGE_RATES.name:
            grid = with_multiplier_as_units(grid, own)
            own = naming_units(grid, table, own)
            if "units" in renamings(own).values():
                table = with_units(table)
        self.grid, self.header = grid, find_header(grid, table, own)
        self.matched = len(self.header.columns) if self.header else 0

    @cached_property
    def data_row(self) -> int | None:
        return row_of_data(self.grid, self.header, self.table, self.known)

    def as_headed(self) -> Part:
        """Read the table's own layout, unless the sheet is notes."""
        grid, header, table = self.grid, self.header, self.table
        lacking = table.name in MAY_BE_NOTES and lacking_as_notes(header, table)
        if lacking and self.data_row is None:
            message = (
                f"not read: it lacks {lacking}, so it is taken as notes, not the table "
                f"{table.name}; no row has a date or a figure against one of the case's names"
            )
            return _only(table, [warning(message, grid.place)])
        missing = missing_columns(header, table)
        if table.name == EXCHANGE_RATES.name and {"base", "quote"} <= set(missing) and grid.top():
            return _only(table, [unrecognised(grid)])
        remedy = "hide the sheet" if grid.place.sheet else "rename the file"
        if heading_key(grid.place.sheet or "") == heading_key(table.name):
            remedy = "rename the sheet"
        aside = f"; if it is only notes, {remedy}" if lacking else ""
        if header is None:
            return _only(table, [_headless(grid, table, aside)])
        faults = [*header.faults, *(_missing(name, header, grid.place, aside) for name in missing)]
        if lacking and not errors_in(faults) and (limits := limits_lacking(header, table)):
            faults.append(Fault(f"has no {limits}, so would limit nothing{aside}", grid.place))
        text, found = rows_below(grid, header, table.amounts[:1] if "rate" in table.amounts else ())
        if self.settings.cargo_schedule.months is None:
            text = _without_schedule_columns(text, table)
        if table.name == EXCHANGE_RATES.name:
            refuse_unread_units(grid, header.index, header.unknown)
            faults += contradicted_pair(grid, header, text)
            if "units" not in text and "rate" not in header.units:
                faults += unplaced_units(grid, "add a column headed units")
        return self._typed(text, header.units, [*faults, *found], text.columns)

    def in_other_layout(self) -> Part | None:
        if self.table.name == EXCHANGE_RATES.name:
            return read_download(self.grid, self.table, self.settings)
        if self.table.name != ASSAYS.name:
            return None
        wide = long_assays(self.grid, self.table, self.own, self.known)
        return self._typed(wide[0], {}, wide[1], ()) if wide else None

    def _typed(
        self,
        text: pl.DataFrame,
        units: Mapping[str, str],
        faults: Sequence[Fault],
        headings: Collection[str],
    ) -> Part:
        grid, table, settings = self.grid, self.table, self.settings
        zone = ZoneInfo(settings.timezone)
        origin = Origin(grid, self.own, "[reading]", settings.currency, zone, units)
        if table.name == EXCHANGE_RATES.name:
            part = type_rates(text, table, origin)
        elif "property" in table.names:
            part = type_quality(text, table, origin, self.known)
        else:
            part = type_cells(text, table, origin)
        aside = units_aside(grid, self.header, text, part.frame, table) if self.header else ()
        return replace(
            part,
            faults=(*grid.faults, *faults, *part.faults),
            inline_units=(*part.inline_units, *aside),
            headings={grid.place: headings},
        )


def _only(table: Table, faults: Sequence[Fault]) -> Part:
    return Part(pl.DataFrame(schema=table.schema), tuple(faults))


def _unreadable(table: Table, faults: Sequence[Fault]) -> Part:
    """Report a file that cannot be read. Plain text under a name that notes may have is a note."""
    is_text = any(fault.place and fault.place.file.lower().endswith(".txt") for fault in faults)
    if is_text and table.name in MAY_BE_NOTES:
        faults = [warning(f"not read: {fault.message}", fault.place) for fault in faults]
    return _only(table, faults)


def _without_schedule_columns(text: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Take those columns as notes. A stock count that has a date and no month keeps its date."""
    if table.name != STOCKS.name:
        return text.drop(SCHEDULE_COLUMNS.get(table.name, ()), strict=False)
    if {"month", "date"} <= set(text.columns):
        return text.with_columns(date=pl.when(pl.col("month").is_null()).then("date"))
    return text


def _headless(grid: Grid, table: Table, aside: str) -> Fault:
    needed = ", ".join(column.name for column in table.columns if not column.optional)
    top = grid.top()
    found = quoted(", ".join(top[0].values())) if top else "nothing"
    message = f"has no header row; expected the columns {needed}, but it begins with {found}"
    if top and not holds_results(top[0].values()) and len(top[0]) > 1:
        message += (
            f'; to name its own headings, set columns = {{ "ITS HEADING" = "{table.names[0]}" }} '
            f"under {section_for(grid.place.file)} in settings.toml"
        )
    return Fault(message + aside, grid.place)


def _missing(name: str, header: Header, place: Place, aside: str) -> Fault:
    renaming = f'columns = {{ "ITS HEADING" = "{name}" }} or ' if header.unknown else ""
    return Fault(
        f"this column is needed, but is missing; add it, or set {renaming}"
        f'values = {{ {name} = "..." }} under {section_for(place.file)} in settings.toml{aside}',
        place,
        name,
    )
