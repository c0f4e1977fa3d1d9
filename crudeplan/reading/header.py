"""Finds a table's header in a grid, and which of the table's columns each heading is."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from crudeplan.errors import Fault, warning
from crudeplan.reading.grid import STORED, Grid
from crudeplan.reading.header_units import implied, units_of
from crudeplan.reading.headings import Meant, column_for, renamings
from crudeplan.reading.names import heading_key, quoted
from crudeplan.reading.unknown_columns import judge_unknown
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.clock import TIME_ZONE
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import Table

_NO_SETTINGS = FileSettings()


@dataclass(frozen=True)
class Header:
    """Which of a grid's rows is the header, and which grid column holds each of the table's."""

    index: int
    columns: Mapping[str, str]
    faults: tuple[Fault, ...] = ()
    #: The headings that are none of the table's, by grid column.
    unknown: Mapping[str, str] = field(default_factory=dict)
    #: The unit that a column's heading, or a row of units, gives for its numbers.
    units: Mapping[str, str] = field(default_factory=dict)
    #: The text of columns that the file lacks, and that a setting or a unit supplies.
    supplied: Mapping[str, str] = field(default_factory=dict)
    #: 2 with a row of units.
    height: int = 1
    #: The columns that are headed by their own names or by a setting, not by the trade's words.
    named: tuple[str, ...] = ()


def find_header(grid: Grid, table: Table, settings: FileSettings = _NO_SETTINGS) -> Header | None:
    """Find the row near the top that has most of the table's columns, and judge its headings."""
    header = match_headings(grid, table, settings)
    if header is None:
        return None
    units, refused, has_row = units_of(grid, header.index, header.columns, header.units, table)
    header = replace(header, units=units, faults=(*header.faults, *refused), height=1 + has_row)
    header = _with_supplied(header, table, settings)
    present = [*header.columns, *header.supplied]
    header = _with_time_zones(header, table)
    slips, faults = judge_unknown(grid, header.index, header.unknown, present, table)
    header = replace(header, columns=slips | dict(header.columns))
    return replace(header, faults=(*header.faults, *faults, *_rows_above(grid, header, table)))


def match_headings(grid: Grid, table: Table, settings: FileSettings) -> Header | None:
    """Find the header and its known headings, and leave the others unjudged."""
    renamed, top = renamings(settings), grid.top()
    meant = {cell: column_for(cell, table, renamed) for row in top for cell in row.values()}
    counts = [len({found.name for cell in row.values() if (found := meant[cell])}) for row in top]
    if not any(counts):
        return None
    index = counts.index(max(counts))
    chosen: dict[str, tuple[Meant, str]] = {}
    unknown, faults = {}, []
    for column, heading in sorted(top[index].items(), key=lambda cell: _rank(meant[cell[1]])):
        found = meant[heading]
        if found and found.name not in chosen:
            chosen[found.name] = found, column
        elif found and found.rank == chosen[found.name][0].rank:
            message = _twice(top[index][chosen[found.name][1]], heading, found.name, grid)
            faults.append(Fault(message, grid.place_of(index), found.name))
        elif renamed.get(heading_key(heading)) != "":
            unknown[column] = heading
    for name, (found, column) in chosen.items():
        if found.unclear:
            message = (
                f"{quoted(found.unclear)} in {quoted(top[index][column])} is no known unit, so the "
                "figures are read without it"
            )
            faults.append(warning(message, grid.place_of(index), name))
    return Header(
        index,
        {name: column for name, (_, column) in chosen.items()},
        tuple(faults),
        {column: unknown[column] for column in top[index] if column in unknown},
        {name: found.unit for name, (found, _) in chosen.items() if found.unit},
        named=tuple(name for name, (found, _) in chosen.items() if found.rank < 2),
    )


def missing_columns(header: Header | None, table: Table) -> list[str]:
    present = {*header.columns, *header.supplied} if header else set()
    return [c.name for c in table.columns if not c.optional and c.name not in present]


def _rank(meant: Meant | None) -> int:
    return meant.rank if meant else 0


def _twice(first: str, second: str, name: str, grid: Grid) -> str:
    if heading_key(first) == heading_key(second):
        return "two columns have this heading"
    return (
        f"both {quoted(first)} and {quoted(second)} may be this column; to choose, set columns = "
        f'{{ {quoted(first)} = "{name}" }} under {section_for(grid.place.file)} in settings.toml'
    )


def _with_time_zones(header: Header, table: Table) -> Header:
    """Read a column of time zones too, for the table's dates."""
    has_dates = any(c.kind == "date" and c.name in header.columns for c in table.columns)
    for at, heading in header.unknown.items():
        if has_dates and heading_key(heading) in ("timezone", "tz"):
            unknown = {other: text for other, text in header.unknown.items() if other != at}
            return replace(header, columns={**header.columns, TIME_ZONE: at}, unknown=unknown)
    return header


def _with_supplied(header: Header, table: Table, settings: FileSettings) -> Header:
    supplied = dict(implied(header.units, table)) | {
        name: value if isinstance(value, str) else f"{STORED}{value:.15g}"
        for name, value in (settings.values or {}).items()
    }
    lacking = [name for name in table.names if name in supplied and name not in header.columns]
    return replace(header, supplied={name: supplied[name] for name in lacking})


def _rows_above(grid: Grid, header: Header, table: Table) -> list[Fault]:
    """Warn of data above the header, where sorting a sheet can leave it."""
    needed = [c for c in table.columns if not c.optional and c.name in header.columns]
    figures = [header.columns[c.name] for c in needed if c.kind in ("number", "money")]
    values = "|".join(["[0-9]", *(f"^{choice}$" for c in needed for choice in c.choices)])
    for index, row in enumerate(grid.top()[: header.index]):
        filled = len(row) > 1 and all(header.columns[column.name] in row for column in needed)
        valued = any(re.search(values, cell.lower()) for cell in row.values())
        if filled and valued and all(re.search("[0-9]", row[column]) for column in figures):
            message = "looks like data, but rows above the header are not read"
            return [warning(message, grid.place_of(index))]
    return []
