"""Rates that are quoted for 100 units, or any other number but one."""

import re

import polars as pl

from crudeplan.errors import Fault, warning
from crudeplan.reading.grid import Grid
from crudeplan.reading.names import heading_key, quoted
from crudeplan.tables.columns import Column

#: Read beside `rate`, which is then divided by it.
UNITS = Column("units", "integer", "How many of base the rate is for.", optional=True)

_ALWAYS = ("nominal", "unit", "units", "currencyunit", "currencyunits", "noofunits")
#: These may as well be the sizes of deals, so they count only if all are 1, 10, 100 and so on.
_PERHAPS = ("amount", "quantity", "qty", "per", "factor", "scale", "multiplier")
_FIGURE = r"[0-9](?:[0-9.,' ]*[0-9])?"


def is_units(heading: str, cells: pl.Series) -> bool:
    """Whether a column says how many units each row's rate is for."""
    key, figures = heading_key(heading), figures_in(cells).drop_nulls()
    tens = figures.str.contains(r"^1(,?0){0,6}(\.0+)?$").all()
    return not figures.is_empty() and (key in _ALWAYS or (key in _PERHAPS and tens))


def figures_in(cells: pl.Series) -> pl.Series:
    """The 100 of `100 JPY`."""
    return cells.str.extract(f"({_FIGURE})").str.replace(r"^1[, ](000)$", "1${1}")


def unplaced_units(grid: Grid) -> list[Fault]:
    """Warn of a title or footnote that speaks of rates per 100, in a file read as per one."""
    for row in pl.concat([grid.rows.head(20), grid.rows.tail(5)]).select(grid.columns).rows():
        for cell in filter(None, row):
            if re.search(r"(?i)\b(per|for) 1,?000?\b|\b1,?000? units", cell):
                message = (
                    f"says {quoted(cell)}, but every rate is read as for one unit; to say which "
                    'are not, rename their columns, as in columns = { "JPY" = "100 JPY" }'
                )
                return [warning(message, grid.place)]
    return []
