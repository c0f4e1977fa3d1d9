"""Finds the dates, pairs and rates in a download: a column for each pair, or a row for each."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, takewhile
from pathlib import PurePosixPath

import polars as pl

from crudeplan.errors import Fault, warning
from crudeplan.reading.exchange.pairs import Pair, currency_in, pair_in, units_in
from crudeplan.reading.exchange.units import figures_in, is_units, unplaced_units
from crudeplan.reading.faults import faults_at
from crudeplan.reading.grid import STORED, Grid
from crudeplan.reading.header import Header
from crudeplan.reading.headings import renamings
from crudeplan.reading.limits import refusal
from crudeplan.reading.names import either, heading_key, quoted, tidy
from crudeplan.reading.rows import rows_below
from crudeplan.reading.unknown_columns import holds_figures
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.dates import DAY_FIRST
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import PROVENANCE

# Of each kind of heading, the first that a file has is read.
_DATES = ("date", "observationdate", "datetime", "timeperiod")
_PAIRS = ("currencypairs", "currencypair", "pair", "symbol", "ticker", "key", "code", "currency")
_RATES = (
    *("close", "closelast", "closeprice", "adjclose"),
    *("rate", "price", "last", "value", "obsvalue"),
)
HEADINGS = (*_DATES, *_PAIRS, *_RATES)

#: What publishers put on a day with no quote.
_GAP = rf"(?i)^(#?n/a|na|nd|\.|-|null|{STORED}?0+([.,]0*)?)$"


@dataclass(frozen=True, eq=False)
class Quotes:
    """Text in the columns date, base, quote, rate and units, with each row's place."""

    text: pl.DataFrame
    faults: list[Fault]
    settings: FileSettings
    #: Whether the file is a history of prices, whose last day may stand twice.
    is_history: bool


@dataclass(frozen=True, eq=False)
class _Layout:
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
        nominal = figures_in(rows["nominal"]) if self.units else pl.lit(None, pl.String)
        return rows.with_columns(nominal=nominal), faults

    @property
    def section(self) -> str:
        return section_for(self.grid.place.file)


def published_quotes(grid: Grid, settings: FileSettings) -> Quotes | None:
    """Return None if the grid has no publisher's layout. Raise CaseError if it needs a setting."""
    layout = _find_layout(grid, settings)
    if layout is None or layout.having(("base", "quote")):
        return None
    below = grid.rows.slice(layout.index + 1)
    figures = [c for c, labels in layout.headings.items() if holds_figures(labels[0], below[c])]
    rates = layout.chosen or layout.having(_RATES)
    if (pair := _column_of_pairs(layout)) and (rivals := rates or figures):
        return _long(layout, pair, _only(layout, [c for c in rivals if c != pair] or rivals))
    columns = defaultdict(list)
    for column, labels in layout.headings.items():
        if found := _pair_of(labels, layout, asking=not rates):
            columns[found].append(column)
    if columns and (not rates or set(rates) & set(chain(*columns.values()))):
        return _wide(layout, {_best(layout, rivals): found for found, rivals in columns.items()})
    stated = settings.base and settings.quote
    if rates or (figures and stated) or (len(figures) > 1 and _named_pair(grid)):
        return _wide(layout, {_only(layout, rates or figures): _pair_of_file(layout)})
    return None


def unrecognised(grid: Grid) -> Fault:
    """Say which settings would make a file of exchange rates readable."""
    top = grid.top()
    header = max(top, key=len, default={})
    headings = [quoted(heading) for heading in header.values()] or ['"Day"']
    return Fault(
        f"is in no known layout of exchange rates: it has the columns {', '.join(headings)}, where "
        "base, quote and rate are expected. If it is a history of one pair, say so under "
        f'{section_for(grid.place.file)} in settings.toml, as in base = "USD", quote = "INR" and '
        f'columns = {{ {headings[0]} = "date", {headings[-1]} = "rate" }}',
        grid.place,
    )


def _find_layout(grid: Grid, settings: FileSettings) -> _Layout | None:
    top, renamed = grid.top(), renamings(settings)
    for index, row in enumerate(top):
        named = {c: renamed.get(heading_key(cell), tidy(cell)) for c, cell in row.items()}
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
            column: [tidy(cells[column]) for cells in stack if column in cells]
            for column in grid.columns
            if column not in days and any(column in cells for cells in stack)
        }
        return _labelled(grid, index + tickers, days[0], labels, settings)
    return None


def _labelled(
    grid: Grid, index: int, day: str, labels: Mapping[str, list[str]], settings: FileSettings
) -> _Layout:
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
    return _Layout(grid, index, stated, day, units, headings, chosen)


def _is_spanned(named: Mapping[str, str], above: list[dict[str, str]]) -> bool:
    """Whether the row above the header has a ticker, or a number of units, over its columns."""
    cells = [cell for row in above[:1] for column, cell in row.items() if column in named][1:]
    return bool(cells) and all(pair_in(cell) or re.fullmatch("10*", tidy(cell)) for cell in cells)


def _publishers_habits(
    grid: Grid, index: int, headings: list[str], settings: FileSettings
) -> FileSettings:
    """Add what the two publishers that head their columns by one currency leave unsaid."""
    if _is_reserve_bank(grid, headings) and not settings.base:
        return settings.model_copy(update={"quote": "INR", "date_order": DAY_FIRST})
    if _is_european_central_bank(grid, index, headings) and not settings.quote:
        return settings.model_copy(update={"base": settings.base or "EUR"})
    return settings


def _is_reserve_bank(grid: Grid, headings: list[str]) -> bool:
    """Its reference rates are in rupees, day first, and for 100 yen."""
    names = {heading.upper() for heading in headings}
    named = PurePosixPath(grid.place.file).name.lower().startswith("bankwise")
    return (named and "INR" not in names) or names == {"USD", "GBP", "EURO", "YEN"}


def _is_european_central_bank(grid: Grid, index: int, headings: list[str]) -> bool:
    """Under another name it shows by its first columns and the comma that ends each line."""
    named = PurePosixPath(grid.place.file).name.lower().startswith("eurofxref")
    shaped = len(headings) >= 25 or grid.rows["width"][index] == len(headings) + 2
    return "EUR" not in headings and (named or (headings[:2] == ["USD", "JPY"] and shaped))


def _column_of_pairs(layout: _Layout) -> str | None:
    """Find the column that gives each row's pair or currency, if the file has one."""
    for column in (column for key in _PAIRS for column in layout.having((key,))):
        cells = layout.grid.rows[column].slice(layout.index + 1).drop_nulls().unique()
        # In the history of one pair, a column of one currency says only what the prices are in.
        of_file = len(cells) == 1 and _named_pair(layout.grid)
        if any(pair_in(cell) or (currency_in(cell) and not of_file) for cell in cells):
            return column
    return next(iter(layout.having(_PAIRS[:5])), None)


def _named_pair(grid: Grid) -> Pair | None:
    return pair_in(grid.place.sheet or "") or pair_in(PurePosixPath(grid.place.file).stem)


def _pair_of_file(layout: _Layout) -> Pair:
    if layout.settings.base and layout.settings.quote:
        return Pair(layout.settings.base, layout.settings.quote)
    if pair := _named_pair(layout.grid):
        return pair
    raise refusal(
        "does not say which currencies it quotes; name the file for its pair, as in USDINR.csv, or "
        f'set base and quote, as in base = "USD" and quote = "INR", under {layout.section} in '
        "settings.toml",
        layout.grid.place,
    )


def _pair_of(labels: list[str], layout: _Layout, asking: bool = True) -> Pair | None:
    """Read a column's headings, or a row's cell. One currency is against that of the whole file."""
    units = max(10 if label == "10" else units_in(label) for label in labels)
    if pair := next(filter(None, map(pair_in, labels)), None):
        return pair._replace(units=max(pair.units, units))
    code = next(filter(None, map(currency_in, labels)), None)
    base, quote = layout.settings.base, layout.settings.quote
    if code is None:
        return None
    if quote and code != quote and (code == base or not base):
        headings = [labels[0] for labels in layout.headings.values()]
        hundreds = code == "JPY" and _is_reserve_bank(layout.grid, headings)
        return Pair(code, quote, 100 if hundreds else units)
    if base and (code == quote or not quote):
        return Pair(base, code, units)
    if (base and quote) or code == quote or not asking:
        return None
    raise refusal(
        f"does not say what {code} is quoted against; under {layout.section} in "
        f'settings.toml set either quote (quote = "XXX" if 1 {code} costs that many XXX) or base '
        f'(base = "XXX" if 1 XXX costs that many {code})',
        layout.grid.place,
    )


def _best(layout: _Layout, rivals: list[str]) -> str:
    """Choose among the columns of one pair: the one that a setting names, or else its close."""
    closes = [c for c in rivals if re.search(r"(?i)(?<!adj.)close", " ".join(layout.headings[c]))]
    chosen = [column for column in rivals if column in layout.chosen]
    return _only(layout, chosen or closes or layout.having(_RATES, rivals) or rivals)


def _only(layout: _Layout, rivals: list[str]) -> str:
    if len(rivals) == 1:
        return rivals[0]
    headings = [layout.headings[column][0] for column in rivals]
    setting = f'columns = {{ {quoted(headings[-1])} = "rate" }}'
    remedy = f"set {setting} under {layout.section} in settings.toml"
    if len(set(headings)) < len(headings):
        remedy = "head each by its pair, such as USD/INR"
    listed = either(map(quoted, headings))
    raise refusal(
        f"has several rates for one pair and day: {listed}; to choose, {remedy}",
        layout.grid.place_of(layout.index),
    )


def _wide(layout: _Layout, pairs: Mapping[str, Pair]) -> Quotes:
    """Read a row for each day, and a column for each pair."""
    rows, faults = layout.rows(**{column: column for column in pairs})
    text = pl.concat(
        rows.drop(*pairs).with_columns(
            rate=rows[column],
            base=pl.lit(base),
            quote=pl.lit(quote),
            units=pl.lit(max(units, units_in(layout.headings[column][0])), pl.Int64),
        )
        for column, (base, quote, units) in pairs.items()
    )
    paired = {c for c, labels in layout.headings.items() if _pair_of(labels, layout, asking=False)}
    ignored = [quoted(labels[0]) for c, labels in layout.headings.items() if c not in paired]
    if paired & pairs.keys() and ignored:
        place = layout.grid.place_of(layout.index)
        faults.insert(0, warning(f"ignored columns: {', '.join(ignored)}", place))
    return _quotes(layout, text, faults, is_history=True)


def _long(layout: _Layout, pair: str, rate: str) -> Quotes:
    """Read a row for each day and pair."""
    rows, faults = layout.rows(pair=pair, rate=rate)
    cells = rows["pair"].drop_nulls().unique(maintain_order=True)
    known = [(cell, *found) for cell in cells if (found := _pair_of([cell], layout))]
    schema = dict.fromkeys(("pair", "base", "quote"), pl.String()) | {"units": pl.Int64()}
    pairs = pl.DataFrame(known, schema=schema, orient="row")
    # Where the settings give one pair, the file's other currencies are of no interest.
    others = [cell for cell in cells if currency_in(cell)]
    faults += faults_at(
        rows.join(pairs, on="pair", how="anti", maintain_order="left").filter(
            ~pl.col("pair").is_in(others).fill_null(False)
        ),
        None,
        lambda row: f"found {quoted(row['pair'] or '')}; expected a pair such as USD/INR",
    )
    text = rows.join(pairs, on="pair", maintain_order="left")
    return _quotes(layout, text, faults, is_history=rate in layout.having(_RATES[:4]))


def _quotes(layout: _Layout, text: pl.DataFrame, faults: list[Fault], is_history: bool) -> Quotes:
    """Leave out days with no quote, and count a row that a download repeats once."""
    text = text.filter(
        ~pl.col("rate").str.contains(_GAP), pl.col("base") != pl.col("quote")
    ).select(
        pl.col("date").str.replace(r"^(\d{4}-\d\d)$", "${1}-01"),  # a monthly series
        "base",
        "quote",
        "rate",
        *PROVENANCE,
        units=pl.coalesce("nominal", pl.col("units").cast(pl.String)),
    )
    if (text["units"] == "1").all():
        faults += unplaced_units(layout.grid)
    once = text.unique(
        ["date", "base", "quote", "rate", "units"],
        keep="last" if is_history else "first",
        maintain_order=True,
    )
    return Quotes(once, faults, layout.settings, is_history)
