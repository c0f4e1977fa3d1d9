"""Finds the dates, pairs and rates in a download: a column for each pair, or a row for each."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import PurePosixPath

import polars as pl

from crudeplan.errors import CaseError, Fault, warning
from crudeplan.reading.exchange.currency_columns import code_of, sides_among
from crudeplan.reading.exchange.download_header import (
    PAIRS,
    RATES,
    Layout,
    find_layout,
    is_reserve_bank,
    label_of,
)
from crudeplan.reading.exchange.labels import without_labels
from crudeplan.reading.exchange.pairs import Pair, currency_in, pair_in, units_in
from crudeplan.reading.exchange.units import (
    unplaced_units,
)
from crudeplan.reading.faults import faults_at
from crudeplan.reading.grid import STORED, Grid
from crudeplan.reading.limits import refusal
from crudeplan.reading.names import either, quoted
from crudeplan.reading.unknown_columns import holds_figures
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import PROVENANCE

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


def published_quotes(grid: Grid, settings: FileSettings) -> Quotes | None:
    """Return None if the grid has no publisher's layout. Raise CaseError if it needs a setting."""
    layout = find_layout(grid, settings)
    if layout is None or layout.having(("base", "quote")):
        return None
    below = grid.rows.slice(layout.index + 1)
    figures = [c for c, labels in layout.headings.items() if holds_figures(labels[0], below[c])]
    rates = layout.chosen or layout.having(RATES)
    headed = {c: (labels[0], below[c]) for c, labels in layout.headings.items()}
    if (sides := sides_among(headed)) and (rivals := rates or figures):
        return _two_sided(layout, *sides, _only(layout, rivals))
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
        return _of_one_pair(layout, _only(layout, rates or figures))
    return None


def _column_of_pairs(layout: Layout) -> str | None:
    """Find the column that gives each row's pair or currency, if the file has one."""
    for column in (column for key in PAIRS for column in layout.having((key,))):
        cells = layout.grid.rows[column].slice(layout.index + 1).drop_nulls().unique()
        # In the history of one pair, a column of one currency says only what the prices are in.
        of_file = len(cells) == 1 and _named_pair(layout.grid)
        if any(pair_in(cell) or (currency_in(cell) and not of_file) for cell in cells):
            return column
    return next(iter(layout.having(PAIRS[:5])), None)


def _of_one_pair(layout: Layout, rate: str) -> Quotes:
    """Read a file whose pair is in its name or its settings, unless its own cells say otherwise."""
    named = layout.currencies()
    stated = layout.settings.base, layout.settings.quote
    if len(named) == 1 and any(stated):
        [(column, codes)] = named.items()
        if not all(stated) or (len(codes) > 1 and set(stated) & codes):
            return _long(layout, column, rate)
    pair = _pair_of_file(layout)
    if code := currency_in(layout.headings[rate][0]):
        named[rate] = {code}
    is_reversed = list(named.values()) == [{pair.quote}, {pair.base}]
    for column, codes in named.items():
        if len(codes) > 1 or not codes <= {pair.base, pair.quote} or is_reversed:
            raise _other_currency(layout, column, codes)
    # Rows of one day that differ in a word, such as Buy and Sell, are not one price over time.
    words = (
        layout.cells(c).str.extract(r"^(\p{L}.*)").drop_nulls()
        for c in layout.headings
        if c != rate
    )
    is_history = all(cells.filter(~cells.str.contains(_GAP)).n_unique() < 2 for cells in words)
    return replace(_wide(layout, {rate: pair}), is_history=is_history)


def _other_currency(layout: Layout, column: str, codes: set[str]) -> CaseError:
    return refusal(
        f"{quoted(layout.headings[column][0])} has {either(sorted(codes))}, which does not fit the "
        "pair in the file's name or settings; if the file has a column for each currency of a "
        f'pair, name them "base" and "quote" in columns, under {layout.section} in settings.toml',
        layout.grid.place_of(layout.index),
    )


def _named_pair(grid: Grid) -> Pair | None:
    return pair_in(grid.place.sheet or "") or pair_in(PurePosixPath(grid.place.file).stem)


def _pair_of_file(layout: Layout) -> Pair:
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


def _pair_of(labels: list[str], layout: Layout, asking: bool = True) -> Pair | None:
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
        hundreds = code == "JPY" and is_reserve_bank(layout.grid, headings)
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


def _best(layout: Layout, rivals: list[str]) -> str:
    """Choose among the columns of one pair: the one that a setting names, or else its close."""
    closes = [c for c in rivals if re.search(r"(?i)(?<!adj.)close", " ".join(layout.headings[c]))]
    chosen = [column for column in rivals if column in layout.chosen]
    return _only(layout, chosen or closes or layout.having(RATES, rivals) or rivals)


def _only(layout: Layout, rivals: list[str]) -> str:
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


def _wide(layout: Layout, pairs: Mapping[str, Pair]) -> Quotes:
    """Read a row for each day, and a column for each pair."""
    rows, faults = layout.rows(**{column: column for column in pairs})
    headed = {c: max(pair.units, units_in(layout.headings[c][0])) for c, pair in pairs.items()}
    rows, units, found = without_labels(rows, headed)
    faults += found
    text = pl.concat(
        rows.drop(*pairs).with_columns(
            rate=rows[column],
            base=pl.lit(base),
            quote=pl.lit(quote),
            units=pl.lit(units[column], pl.Int64),
        )
        for column, (base, quote, _) in pairs.items()
    )
    paired = {c for c, labels in layout.headings.items() if _pair_of(labels, layout, asking=False)}
    ignored = [quoted(labels[0]) for c, labels in layout.headings.items() if c not in paired]
    if paired & pairs.keys() and ignored:
        place = layout.grid.place_of(layout.index)
        faults.insert(0, warning(f"ignored columns: {', '.join(ignored)}", place))
    return _quotes(layout, text, faults, is_history=True)


def _long(layout: Layout, pair: str, rate: str) -> Quotes:
    """Read a row for each day and pair."""
    rows, faults = layout.rows(pair=pair, rate=rate)
    rows, units, labels = without_labels(rows, {"rate": units_in(layout.headings[rate][0])})
    faults += labels
    cells = rows["pair"].drop_nulls().unique(maintain_order=True)
    known = [(cell, *found) for cell in cells if (found := _pair_of([label_of(cell, {})], layout))]
    schema = dict.fromkeys(("pair", "base", "quote"), pl.String()) | {"units": pl.Int64()}
    pairs = pl.DataFrame(known, schema=schema, orient="row")
    # Where the settings give one pair, the file's other currencies are of no interest.
    others = [cell for cell in cells if currency_in(code_of(cell))]
    faults += faults_at(
        rows.join(pairs, on="pair", how="anti", maintain_order="left").filter(
            ~pl.col("pair").is_in(others).fill_null(False)
        ),
        None,
        lambda row: f"found {quoted(row['pair'] or '')}; expected a pair such as USD/INR",
    )
    text = rows.join(pairs, on="pair", maintain_order="left")
    text = text.with_columns(pl.col("units").clip(lower_bound=units["rate"]))
    read = {*pairs["base"], *pairs["quote"], *(currency_in(code_of(cell)) for cell in others)}
    for column, codes in layout.currencies().items():
        if column != pair and known and not codes <= read:
            raise _other_currency(layout, column, codes)
    if text.is_empty() and others:
        message = f"has no rate for the pair that is set under {layout.section} in settings.toml"
        faults.append(warning(message, layout.grid.place))
    return _quotes(layout, text, faults, is_history=rate in layout.having(RATES[:4]))


def _two_sided(layout: Layout, base: str, quote: str, rate: str) -> Quotes:
    """Read a row for each day and pair, with a column for each of the pair's currencies."""
    rows, faults = layout.rows(base=base, quote=quote, rate=rate)
    rows, units, found = without_labels(rows, {"rate": units_in(layout.headings[rate][0])})
    cells = {*rows["base"].drop_nulls(), *rows["quote"].drop_nulls()}
    codes = {cell: currency_in(code_of(cell)) or code_of(cell) for cell in cells}
    counts = {cell: max(units_in(code_of(cell)), units["rate"]) for cell in cells}
    text = rows.with_columns(
        pl.col("base", "quote").replace(codes),
        units=pl.col("base").replace_strict(counts, default=1, return_dtype=pl.Int64),
    )
    # A bank lists its indices, such as I44, among its currencies.
    text = text.filter(~pl.col("base").str.contains(r"^[A-Z]+\d+$").fill_null(False))
    return _quotes(layout, text, [*faults, *found], is_history=False)


def _quotes(layout: Layout, text: pl.DataFrame, faults: list[Fault], is_history: bool) -> Quotes:
    """Leave out days with no quote, and count a row that a download repeats once."""
    text = text.filter(
        ~pl.col("rate").str.contains(_GAP), (pl.col("base") != pl.col("quote")).fill_null(True)
    ).select(
        pl.col("date").str.replace(r"^(\d{4}-\d\d)$", "${1}-01"),  # a monthly series
        "base",
        "quote",
        "rate",
        *PROVENANCE,
        units=pl.coalesce("nominal", pl.col("units").cast(pl.String)),
    )
    if (text["units"] == "1").all():
        remedy = 'rename their columns, as in columns = { "JPY" = "100 JPY" }'
        faults += unplaced_units(layout.grid, remedy)
    once = text.unique(
        ["date", "base", "quote", "rate", "units"],
        keep="last" if is_history else "first",
        maintain_order=True,
    )
    return Quotes(once, faults, layout.settings, is_history)
