"""Finds a table's header in a grid, and which of the table's columns each heading is."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from crudeplan.errors import Fault, warning
from crudeplan.reading.grid import STORED, Grid
from crudeplan.reading.headings import Meant, column_for, renamings
from crudeplan.reading.names import heading_key, quoted
from crudeplan.reading.unknown_columns import judge_unknown
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.column_units import heading_affix, meaning_of
from crudeplan.reading.values.currencies import meanings
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import Table

_NO_SETTINGS = FileSettings()
#: A cell that holds a figure, as a unit such as '000 t does not.
_FIGURE = r"\W*(?!000 ?[A-Za-z])[0-9]|.*[0-9][.,][0-9]"
#: What a row of units has under the headings of names.
_NO_NAME = re.compile(r"(?i)[-\u2013\u2014]|units?:?|uom|text|name|[(\[].*[)\]]")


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


def find_header(grid: Grid, table: Table, settings: FileSettings = _NO_SETTINGS) -> Header | None:
    """Find the row near the top that has most of the table's columns, and judge its headings."""
    header = match_headings(grid, table, settings)
    if header is None:
        return None
    header = _with_supplied(_with_units_row(grid, header, table), table, settings)
    present = [*header.columns, *header.supplied]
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
    return Header(
        index,
        {name: column for name, (_, column) in chosen.items()},
        tuple(faults),
        {column: unknown[column] for column in top[index] if column in unknown},
        {name: found.unit for name, (found, _) in chosen.items() if found.unit},
    )


def missing_columns(header: Header, table: Table) -> list[str]:
    present = {*header.columns, *header.supplied}
    return [c.name for c in table.columns if not c.optional and c.name not in present]


def row_of_units(
    grid: Grid, header: Header, names: list[str], figures: list[str]
) -> dict[str, str]:
    """Return the row under the header if it has no names and no figures, by grid column."""
    if header.index + 1 >= grid.rows.height:
        return {}
    row = grid.rows.row(header.index + 1, named=True)
    units = {column: row[column] for column in figures if row[column]}
    named = any(row[column] and not _NO_NAME.fullmatch(row[column]) for column in names)
    numbers = any(re.match(_FIGURE, unit) for unit in units.values())
    return {} if named or numbers or not names else units


def _rank(meant: Meant | None) -> int:
    return meant.rank if meant else 0


def _twice(first: str, second: str, name: str, grid: Grid) -> str:
    if heading_key(first) == heading_key(second):
        return "two columns have this heading"
    return (
        f"both {quoted(first)} and {quoted(second)} may be this column; to choose, set columns = "
        f'{{ {quoted(first)} = "{name}" }} under {section_for(grid.place.file)} in settings.toml'
    )


def _with_units_row(grid: Grid, header: Header, table: Table) -> Header:
    present = [(c, header.columns[c.name]) for c in table.columns if c.name in header.columns]
    names = [at for column, at in present if column.kind in ("name", "currency") and column.key]
    names = names or [at for column, at in present if column.kind == "name"]
    row = row_of_units(grid, header, names, [at for column, at in present if column.is_number])
    if not row:
        return header
    units, faults = dict(header.units), list(header.faults)
    for column, at in present:
        if at not in row or (not heading_key(row[at]) and not meanings(row[at])):
            continue
        if meaning_of("#", row[at], column, table):
            units[column.name] = row[at]
        else:
            message = (
                f"this is a row of units, but {column.name} cannot be read in {quoted(row[at])}; "
                "restate the column, and delete the row"
            )
            faults.append(Fault(message, grid.place_of(header.index + 1), column.name))
    return replace(header, units=units, faults=tuple(faults), height=2)


def _with_supplied(header: Header, table: Table, settings: FileSettings) -> Header:
    supplied = dict(_implied(header, table)) | {
        name: value if isinstance(value, str) else f"{STORED}{value:.15g}"
        for name, value in (settings.values or {}).items()
    }
    lacking = [name for name in table.names if name in supplied and name not in header.columns]
    return replace(header, supplied={name: supplied[name] for name in lacking})


def _implied(header: Header, table: Table) -> Iterator[tuple[str, str]]:
    """Yield the `per` and `currency` that a heading such as WS or `rate ($/t)` gives."""
    for column in table.columns:
        unit = header.units.get(column.name)
        if column.amount and unit and (affix := heading_affix(unit, column)):
            if per := affix.per or affix.unit:
                yield "per", per
            if affix.sign:
                yield "currency", affix.sign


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
