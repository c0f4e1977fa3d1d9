"""The units that a header gives its columns, in their headings or in a row under them."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from crudeplan.errors import Fault
from crudeplan.reading.grid import Grid
from crudeplan.reading.names import heading_key, quoted
from crudeplan.reading.quality.units import known_unit, unit_named
from crudeplan.reading.values.affixes import under_heading
from crudeplan.reading.values.column_units import heading_affix, meaning_of
from crudeplan.reading.values.currencies import meanings
from crudeplan.reading.values.unit_words import unreadable
from crudeplan.tables.columns import Column, Table

#: A cell that holds a figure, as a unit such as '000 t does not.
_FIGURE = r"\W*(?!000 ?[A-Za-z])[0-9]|.*[0-9][.,][0-9]"
#: What a row of units has under the headings of names.
_NO_NAME = re.compile(r"(?i)[-\u2013\u2014]|units?:?|uom|text|name|[(\[].*[)\]]")


class Units(NamedTuple):
    by_column: dict[str, str]
    faults: list[Fault]
    has_row: bool


def units_of(
    grid: Grid, index: int, columns: Mapping[str, str], headed: Mapping[str, str], table: Table
) -> Units:
    """Add a row of units to those in the headings, and refuse any that cannot be converted."""
    present = [(c, columns[c.name]) for c in table.columns if c.name in columns]
    names = [at for column, at in present if column.kind in ("name", "currency") and column.key]
    names = names or [at for column, at in present if column.kind == "name"]
    row = row_of_units(grid, index + 1, names, [at for column, at in present if column.is_number])
    top = grid.top()
    units, faults = {}, []
    for column, at in present:
        unit = headed.get(column.name)
        if unit and not _fits(unit, column, table):
            message = f"under {quoted(top[index][at])}, {unreadable(unit, column)}"
            faults.append(Fault(message, grid.place_of(index), column.name))
            continue
        if at in row and (heading_key(row[at]) or meanings(row[at])):
            unit = _together(unit, row[at], column)
        if unit and not _fits(unit, column, table):
            message = f"this is a row of units, but {unreadable(unit, column)}, and delete the row"
            faults.append(Fault(message, grid.place_of(index + 1), column.name))
        elif unit:
            units[column.name] = unit
    return Units(units, faults, bool(row))


def row_of_units(grid: Grid, index: int, names: list[str], figures: list[str]) -> dict[str, str]:
    """Return a row, by grid column, if it has no names and no figures."""
    if not 0 <= index < grid.rows.height:
        return {}
    row = grid.rows.row(index, named=True)
    units = {column: row[column] for column in figures if row[column]}
    named = any(row[column] and not _NO_NAME.fullmatch(row[column]) for column in names)
    numbers = any(re.match(_FIGURE, unit) for unit in units.values())
    return {} if named or numbers or not names else units


def implied(units: Mapping[str, str], table: Table) -> Iterator[tuple[str, str]]:
    """Yield the `per` and `currency` that a heading such as WS or `rate ($/t)` gives."""
    for column in table.columns:
        unit = units.get(column.name)
        if column.amount and unit and (affix := heading_affix(unit, column)):
            if per := affix.per or affix.unit:
                yield "per", per
            if affix.sign:
                yield "currency", affix.sign


def _fits(unit: str, column: Column, table: Table) -> bool:
    """A time zone, or the unit of a crude property, is judged with its cells."""
    is_judged = column.is_number and "unit" not in table.names
    return not is_judged or meaning_of("#", unit, column, table) is not None


def _together(heading: str | None, below: str, column: Column) -> str:
    """Join a heading's unit and that under it, unless one says all that the other does."""
    if heading is None or known_unit(heading) == unit_named(below):
        return below
    first, second = (heading_affix(unit, column) for unit in (heading, below))
    if first and second:
        if under_heading(first, second) == second == under_heading(second, first):
            return below
        if under_heading(first, second) == first == under_heading(second, first):
            return heading
    return f"{heading} {below.strip('()[] ')}"
