"""Finds the header of a download: its date, and what stands over each of its other columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile
from pathlib import PurePosixPath

import polars as pl

from crudeplan.errors import Fault
from crudeplan.reading.exchange.currency_columns import code_of, currencies_in
from crudeplan.reading.exchange.pairs import currency_in, pair_in
from crudeplan.reading.exchange.units import (
    figures_in,
    is_units,
    refuse_unread_units,
)
from crudeplan.reading.grid import Grid
from crudeplan.reading.header import Header
from crudeplan.reading.headings import renamings
from crudeplan.reading.names import heading_key, tidy
from crudeplan.reading.rows import rows_below
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.clock import ZONE_IN_HEADING
from crudeplan.reading.values.dates import DAY_FIRST, stamped_in
from crudeplan.settings.reading import FileSettings

# Of each kind of heading, the first that a file has is read.
_DATES = ("date", "observationdate", "datetime", "timeperiod")
PAIRS = ("currencypairs", "currencypair", "pair", "symbol", "ticker", "key", "code", "currency")
RATES = (
    *("close", "closelast", "closeprice", "adjclose"),
    *("rate", "price", "last", "value", "obsvalue"),
)
HEADINGS = (*_DATES, *PAIRS, *RATES)


@dataclass(frozen=True, eq=False)
class Layout:
    """A download's header. Columns are named as in the grid."""

    grid: Grid
    index: int
    settings: FileSettings
    day: str
    units: str | None
    #: The other columns' headings: each column's own, then any above it, such as its ticker.
    headings: Mapping[str, list[str]]
    #: The columns that the settings name as `rate`.
    chosen: list[str]

    def having(self, keys: tuple[str, ...], among: list[str] | None = None) -> list[str]:
        """Find the columns headed by the first of these keys that any has."""
        own = {  # pandas writes a second Close as Close.1
            column: [heading_key(re.sub(r"\.\d+$", "", label)) for label in self.headings[column]]
            for column in among or self.headings
        }
        return next(filter(None, ([c for c in own if key in own[c]] for key in keys)), [])

    def rows(self, **columns: str) -> tuple[pl.DataFrame, list[Fault]]:
        columns |= {"date": self.day} | ({"nominal": self.units} if self.units else {})
        rows, faults = rows_below(self.grid, Header(self.index, columns))
        unread = {c: own[0] for c, own in self.headings.items() if c not in columns.values()}
        refuse_unread_units(self.grid, self.index, unread)
        if zone := ZONE_IN_HEADING.search(self.grid.rows[self.day][self.index] or ""):
            stamps = {cell: stamped_in(cell, zone[1]) for cell in rows["date"].drop_nulls()}
            rows = rows.with_columns(rows["date"].replace(stamps))
        nominal = figures_in(rows["nominal"]) if self.units else pl.lit(None, pl.String)
        return rows.with_columns(nominal=nominal), faults

    def cells(self, column: str) -> pl.Series:
        return self.grid.rows[column].slice(self.index + 1)

    def currencies(self) -> dict[str, set[str]]:
        """The columns that name currencies, each with those that it names."""
        return {c: codes for c in self.headings if (codes := currencies_in(self.cells(c)))}

    @property
    def section(self) -> str:
        return section_for(self.grid.place.file)


def find_layout(grid: Grid, settings: FileSettings) -> Layout | None:
    top, renamed = grid.top(), renamings(settings)
    for index, row in enumerate(top):
        named = {c: renamed.get(heading_key(cell), code_of(cell)) for c, cell in row.items()}
        days = [c for key in _DATES for c, heading in named.items() if heading_key(heading) == key]
        worded = any(re.search(r"[^\W\d]{3}", named[c]) for c in named if c not in days[:1])
        # A date alone in its row has its headings above it, as yfinance writes them.
        above = list(takewhile(lambda cells: len(cells) > 1, top[:index][::-1]))[:2]
        if not days or not (worded or (len(row) == 1 and above)):
            continue
        stack = [row] if worded and not _is_spanned(named, above) else [row, *above]
        under = next(iter(top[index + 1 :]), {})
        if tickers := bool(under) and days[0] not in under and all(map(pair_in, under.values())):
            stack.append(under)
        labels = {
            column: [label_of(cells[column], renamed) for cells in stack if column in cells]
            for column in grid.columns
            if column not in days and any(column in cells for cells in stack)
        }
        return _labelled(grid, index + tickers, days[0], labels, settings)
    return None


def label_of(cell: str, renamed: Mapping[str, str]) -> str:
    is_sdmx = heading_key(cell) not in renamed and not pair_in(cell) and not currency_in(cell)
    return code_of(cell) if is_sdmx else tidy(cell)


def _labelled(
    grid: Grid, index: int, day: str, labels: Mapping[str, list[str]], settings: FileSettings
) -> Layout:
    """Apply the file's settings to its headings. One that is named as `rate` keeps its pair."""
    renamed, below = renamings(settings), grid.rows.slice(index + 1)
    meant = {c: [renamed.get(heading_key(h), h) for h in own] for c, own in labels.items()}
    chosen = [c for c in labels if "rate" in meant[c] and "rate" not in labels[c]]
    units = next((c for c in labels if is_units(meant[c][0], below[c])), None)
    headings = {
        column: labels[column] if column in chosen else meant[column]
        for column in labels
        if column != units and "" not in meant[column]
    }
    stated = _publishers_habits(grid, index, [own[0] for own in headings.values()], settings)
    return Layout(grid, index, stated, day, units, headings, chosen)


def _is_spanned(named: Mapping[str, str], above: list[dict[str, str]]) -> bool:
    """Whether the row above the header has a ticker, or a number of units, over its columns."""
    cells = [cell for row in above[:1] for column, cell in row.items() if column in named][1:]
    return bool(cells) and all(pair_in(cell) or re.fullmatch("10*", tidy(cell)) for cell in cells)


def _publishers_habits(
    grid: Grid, index: int, headings: list[str], settings: FileSettings
) -> FileSettings:
    """Add what the two publishers that head their columns by one currency leave unsaid."""
    if is_reserve_bank(grid, headings) and not settings.base:
        return settings.model_copy(update={"quote": "INR", "date_order": DAY_FIRST})
    if _is_european_central_bank(grid, index, headings) and not settings.quote:
        return settings.model_copy(update={"base": settings.base or "EUR"})
    return settings


def is_reserve_bank(grid: Grid, headings: list[str]) -> bool:
    """Its reference rates are in rupees, day first, and for 100 yen."""
    names = {heading.upper() for heading in headings}
    named = PurePosixPath(grid.place.file).name.lower().startswith("bankwise")
    return (named and "INR" not in names) or names == {"USD", "GBP", "EURO", "YEN"}


def _is_european_central_bank(grid: Grid, index: int, headings: list[str]) -> bool:
    """Under another name it shows by its first columns and the comma that ends each line."""
    named = PurePosixPath(grid.place.file).name.lower().startswith("eurofxref")
    shaped = len(headings) >= 25 or grid.rows["width"][index] == len(headings) + 2
    return "EUR" not in headings and (named or (headings[:2] == ["USD", "JPY"] and shaped))
