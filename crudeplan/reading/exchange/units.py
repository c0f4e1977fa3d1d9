"""Rates that are quoted for 100 units, or any other number but one."""

import re
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from crudeplan.errors import Fault, warning
from crudeplan.reading.exchange.currency_columns import code_of
from crudeplan.reading.exchange.pairs import currency_in
from crudeplan.reading.grid import STORED, Grid
from crudeplan.reading.headings import renamings
from crudeplan.reading.limits import refusal
from crudeplan.reading.names import either, heading_key, quoted, tidy
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import Column

#: Read beside `rate`, which is then divided by it.
UNITS = Column("units", "integer", "How many of base the rate is for.", optional=True)

_ALWAYS = ("nominal", "unit", "units", "currencyunit", "currencyunits", "noofunits")
#: These may as well be the sizes of deals, so they count only if all are 1, 10, 100 and so on.
_PERHAPS = ("amount", "quantity", "qty", "per", "factor", "scale", "multiplier")
_POWERS = ("units", "tens", "hundreds", "thousands")
_FIGURE = r"[0-9](?:[0-9.,' ]*[0-9])?"


def is_units(heading: str, cells: pl.Series) -> bool:
    """Whether a column says how many units each row's rate is for."""
    key, figures = heading_key(heading), figures_in(cells).drop_nulls()
    tens = figures.str.contains(r"^1(,?0){0,6}(\.0+)?$").all()
    return not figures.is_empty() and (key in _ALWAYS or (key in _PERHAPS and tens))


def with_multiplier_as_units(grid: Grid, settings: FileSettings) -> Grid:
    """Restate an SDMX download's UNIT_MULT, a power of ten, as a column of units.

    Beside BASE_CUR, as Norges Bank has it, 2 means a rate for 100 units. Other publishers follow
    the standard, by which it multiplies the figure, so without that column a setting must say.
    """
    renamed = renamings(settings)
    for index, row in enumerate(grid.top()):
        keys = {heading_key(code_of(cell)): at for at, cell in row.items()}
        column = keys.get("unitmult", keys.get("unitmultiplier"))
        if column is None or len(row) < 3:
            continue
        cells, heading = grid.rows[column].slice(index + 1), tidy(row[column])
        powers = {cell: _power(cell) for cell in cells.drop_nulls().unique()}
        setting = renamed.get(heading_key(heading))
        if setting == "" or (setting is None and set(powers.values()) <= {0}):
            break
        is_told = setting == UNITS.name or keys.keys() & {"basecur", "basecurrency"}
        if None in powers.values() or not is_told:
            raise refusal(
                f"{heading} is {either(sorted(map(quoted, powers)))}, and the file does not say "
                "what that multiplies; if 2 means a rate for 100 units of the base currency, set "
                f'columns = {{ {quoted(heading)} = "units" }} under '
                f"{section_for(grid.place.file)} in settings.toml",
                grid.place_of(index),
            )
        units = cells.replace({cell: str(10 ** (power or 0)) for cell, power in powers.items()})
        restated = grid.rows[column].head(index + 1).clone().scatter(index, "Nominal").append(units)
        return replace(grid, rows=grid.rows.with_columns(restated))
    return grid


def _power(cell: str) -> int | None:
    code = heading_key(code_of(cell))
    if re.fullmatch("[0-6]", code):
        return int(code)
    return _POWERS.index(code) if code in _POWERS else None


def refuse_unread_units(grid: Grid, index: int, unread: Mapping[str, str]) -> None:
    """Refuse a column, of those with these headings, that holds only 1, 100 and the like."""
    for column, heading in unread.items():
        figures = grid.rows[column].slice(index + 1).drop_nulls().str.strip_prefix(STORED)
        is_price = currency_in(heading) or re.search("(?i)vol|open|high|low|close", heading)
        tens = figures.str.contains(r"^1(?:[, ]?0){0,6}$").all() and figures.str.contains("0").any()
        if tens and not is_price:
            raise refusal(
                f"{quoted(heading)} may be the number of units that each rate is for; if it is, "
                f'set columns = {{ {quoted(heading)} = "units" }} under '
                f'{section_for(grid.place.file)} in settings.toml, and if not, set it to ""',
                grid.place_of(index),
            )


def figures_in(cells: pl.Series) -> pl.Series:
    """The 100 of `100 JPY`."""
    return cells.str.extract(f"({_FIGURE})").str.replace(r"^1[, ](000)$", "1${1}")


def unplaced_units(grid: Grid, remedy: str) -> list[Fault]:
    """Warn of a title or footnote that speaks of rates per 100, in a file read as per one."""
    for row in pl.concat([grid.rows.head(20), grid.rows.tail(5)]).select(grid.columns).rows():
        for cell in filter(None, row):
            if re.search(r"(?i)\b(per|for) 1,?000?\b|\b1,?000? units", cell):
                message = (
                    f"says {quoted(cell)}, but every rate is read as for one unit; to say which "
                    f"are not, {remedy}"
                )
                return [warning(message, grid.place)]
    return []
