"""Warns of a unit in a title, a footer or an ignored column that the figures are not read in."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import polars as pl

from crudeplan.errors import warning
from crudeplan.reading.grid import STRUCK, Grid
from crudeplan.reading.header import Header
from crudeplan.reading.names import either, quoted, tidy
from crudeplan.reading.quality.titles import is_read_in, property_units_in
from crudeplan.reading.values.affixes import read_affix
from crudeplan.reading.values.column_units import meaning_of
from crudeplan.reading.values.inline_units import InlineUnit, UnitAside, mostly_holds
from crudeplan.reading.values.numbers import dissect
from crudeplan.reading.values.unit_words import columns_meant, phrases_in, stated_in
from crudeplan.settings import Settings
from crudeplan.tables.columns import Column, Table

_UNIT_HEADING = re.compile(r"(?i)(units?|uom|measure|basis|currency|ccy)\W*$")
#: Only so many lines of a sheet, and so many texts of a column, are looked at.
_MOST_LINES = 200


def units_aside(
    grid: Grid, header: Header, text: pl.DataFrame, frame: pl.DataFrame, table: Table
) -> Iterator[UnitAside]:
    """Yield each unit that stands where none is read. `frame` is `text`, typed."""
    for index, line, rows in _lines(grid, header, text):
        says, place = f"says {quoted(line)}, but", grid.place_of(index)
        advice = "a unit counts in the column's heading, or in a row under it"
        if "property" in table.names:
            for subject, unit in property_units_in(line):
                message = f"{says} the figures are not read in {unit.name}; {advice}"
                holds = partial(is_read_in, subject, unit, frame)
                yield UnitAside(warning(message, place), holds)
            continue
        for phrase in phrases_in(line):
            cells = text.filter(pl.col("input_row").is_in(rows.implode()))
            filled = [c for c in table.columns if c.name in cells and cells[c.name].count()]
            if not (columns := columns_meant(phrase, filled)):
                continue
            ways = [
                [
                    InlineUnit(grid.place, rows, column.name, *statement)
                    for statement in meaning.statements
                ]
                for column in columns
                if (meaning := meaning_of("#", stated_in(phrase, column).unit, column, table))
                and _bare_powers(cells[column.name], header.units, column, table) <= {meaning.power}
            ]
            names = either([column.name for column in columns])
            message = f"{says} {names} is not read in {quoted(phrase)}; {advice}"
            yield UnitAside(warning(message, place), partial(_any_holds, ways))


def _lines(grid: Grid, header: Header, text: pl.DataFrame) -> Iterator[tuple[int, str, pl.Series]]:
    """Yield the text that is not read: its row's index, and the numbers of the rows it is about."""
    rows, read = grid.rows.with_row_index(), text["input_row"]
    is_read = pl.col("input_row").is_in(read.implode())
    is_lone = pl.sum_horizontal(pl.col(grid.columns).is_not_null()) == 1
    is_footer = (pl.col("index") >= header.index + header.height) & is_lone & ~is_read
    lines = rows.filter((pl.col("index") < header.index) | is_footer).head(_MOST_LINES)
    for index, *cells in lines.select("index", *grid.columns).rows():
        for cell in dict.fromkeys(cells):
            if cell and not cell.startswith(STRUCK):
                yield index, tidy(cell), read
    for at, heading in header.unknown.items():
        if _UNIT_HEADING.search(heading):
            alike = rows.filter(is_read).drop_nulls(at).group_by(at, maintain_order=True)
            for cell, index, numbers in (
                alike.agg(pl.first("index"), "input_row").head(_MOST_LINES).rows()
            ):
                yield index, tidy(cell), pl.Series(numbers)


def _bare_powers(
    cells: pl.Series, units: Mapping[str, str], column: Column, table: Table
) -> set[int]:
    """The powers of ten by which the cells that give no size of their own are restated."""
    return {
        meaning.power
        for text in dissect(cells.drop_nulls().unique())["affix"].drop_nulls().unique()
        if (own := read_affix(text, money=column.kind == "money")) and not (own.unit or own.scale)
        if (meaning := meaning_of(text, units.get(column.name), column, table))
    }


def _any_holds(
    ways: Sequence[Sequence[InlineUnit]], frame: pl.DataFrame, settings: Settings
) -> bool:
    """A title need not be about every column, so one that agrees with it is enough."""
    return any(all(mostly_holds(unit, frame, settings) for unit in way) for way in ways)
