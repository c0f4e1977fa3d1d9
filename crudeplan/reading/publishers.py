"""Exchange rates in the layouts that central banks and finance sites publish."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import NamedTuple

import polars as pl

from crudeplan.errors import Fault, warning
from crudeplan.reading.faults import faults_at
from crudeplan.reading.grid import Grid
from crudeplan.reading.header import Header, rows_below
from crudeplan.reading.limits import refusal
from crudeplan.reading.names import heading_key, quoted, tidy
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.currencies import CODES
from crudeplan.reading.values.dates import DAY_FIRST
from crudeplan.settings.reading import FileSettings

_DATES = ("date", "observationdate", "datetime")
_PAIRS = ("currencypairs", "currencypair", "pair", "symbol", "ticker")
_CLOSES = ("close", "closelast", "closeprice", "adjclose", "rate", "price", "last", "value")
HEADINGS = (*_DATES, *_PAIRS, *_CLOSES)

#: What publishers put on a day with no quote.
_GAPS = ("n/a", "#n/a", "na", "nd", ".", "-", "null")
#: FRED's daily series are named DEX, the quote's country, then the base's.
_FRED = dict(
    re.findall(
        r"(\w+):(\w+)",
        """AL:AUD BZ:BRL CA:CAD CH:CNY DN:DKK EU:EUR HK:HKD IN:INR JP:JPY KO:KRW MA:MYR MX:MXN
        NO:NOK NZ:NZD SD:SEK SF:ZAR SI:SGD SL:LKR SZ:CHF TA:TWD TH:THB UK:GBP US:USD""",
    )
)
_SPELT_OUT = {"EURO": "EUR", "YEN": "JPY"}


class Pair(NamedTuple):
    """`units` of base cost the rate in quote."""

    base: str
    quote: str
    units: int = 1


@dataclass(frozen=True, eq=False)
class Quotes:
    """Text in the columns date, base, quote and rate, with `units` and each row's place."""

    text: pl.DataFrame
    faults: list[Fault]
    settings: FileSettings


def published_quotes(grid: Grid, settings: FileSettings) -> Quotes | None:
    """None if the grid has no publisher's layout. Raises CaseError if its pair is unknown."""
    found = _find_header(grid)
    if not found:
        return None
    index, headings = found
    keys = {heading_key(heading): column for column, heading in headings.items()}
    day, pair, close = (
        next((keys[key] for key in names if key in keys), None)
        for names in (_DATES, _PAIRS, _CLOSES)
    )
    if day is None or keys.keys() & {"base", "quote"}:
        return None
    if pair and close:
        return _long(grid, Header(index, {"date": day, "pair": pair, "rate": close}), settings)
    others = {column: tidy(heading) for column, heading in headings.items() if column != day}
    if close and "currency" not in keys:
        return _wide(grid, index, day, {close: _pair_of_file(grid, settings)}, settings)
    if _is_reserve_bank(grid, others) and not settings.base:
        settings = settings.model_copy(update={"quote": "INR", "date_order": DAY_FIRST})
    elif _is_european_central_bank(grid, index, others) and not settings.quote:
        settings = settings.model_copy(update={"base": settings.base or "EUR"})
    pairs = {
        column: found_pair
        for column, heading in others.items()
        if (found_pair := pair_in(heading) or _pair_of_column(heading, grid, others, settings))
    }
    if not pairs:
        return None
    quotes = _wide(grid, index, day, pairs, settings)
    if ignored := [quoted(heading) for column, heading in others.items() if column not in pairs]:
        notice = warning(f"ignored columns: {', '.join(ignored)}", grid.place_of(index))
        return replace(quotes, faults=[notice, *quotes.faults])
    return quotes


def pair_in(text: str) -> Pair | None:
    """INR / 100 JPY prices yen in rupees; USD/INR, USDINR and INR=X price dollars in rupees."""
    text = tidy(text).upper()
    pairs = [
        Pair(base, quote, int(units or 1))
        for quote, _, units, base in re.findall(
            r"\b([A-Z]{3}) ?(/(?= ?1)|PER) ?(10{0,4})? ?([A-Z]{3})\b", text
        )
    ]
    side_by_side = r"(?<![A-Z])(?=([A-Z]{3}) ?[-_/ ]? ?(?:TO )?([A-Z]{3})(?![A-Z]))"
    pairs += [Pair(base, quote) for base, quote in re.findall(side_by_side, text)]
    pairs += [Pair("USD", quote) for quote in re.findall(r"(?<![A-Z])([A-Z]{3})=X", text)]
    if series := re.fullmatch("DEX(..)(..)", text):
        pairs.append(Pair(_FRED.get(series[2], ""), _FRED.get(series[1], "")))
    return next((pair for pair in pairs if {pair.base, pair.quote} <= CODES), None)


def _find_header(grid: Grid) -> tuple[int, dict[str, str]] | None:
    top = grid.top()
    for index, row in enumerate(top):
        keys = [heading_key(heading) for heading in row.values()]
        if keys == ["date"] and index >= 2 and "Ticker" in top[index - 1].values():
            return index, top[index - 2] | row  # yfinance spreads its header over three rows
        if set(keys) & set(_DATES) and any(cell[0].isalpha() for cell in list(row.values())[1:]):
            return index, row
    return None


def _pair_of_file(grid: Grid, settings: FileSettings) -> Pair:
    if settings.base and settings.quote:
        return Pair(settings.base, settings.quote)
    if pair := pair_in(grid.place.sheet or "") or pair_in(PurePosixPath(grid.place.file).stem):
        return pair
    raise refusal(
        "does not say which currencies it quotes; name the file for its pair, as in USDINR.csv, or "
        f"set base and quote under {section_for(grid.place.file)} in settings.toml",
        grid.place,
    )


def _pair_of_column(
    heading: str, grid: Grid, headings: Mapping[str, str], settings: FileSettings
) -> Pair | None:
    """A column headed by one currency is against the currency that the whole file is in."""
    code = _SPELT_OUT.get(heading.upper(), heading.upper())
    if settings.base and settings.quote and len(headings) == 1:
        return Pair(settings.base, settings.quote)
    if code not in CODES:
        return None
    if settings.base and not settings.quote:
        return Pair(settings.base, code)
    if settings.quote and not settings.base:
        hundreds = code == "JPY" and _is_reserve_bank(grid, headings)
        return Pair(code, settings.quote, 100 if hundreds else 1)
    raise refusal(
        f"does not say what {code} is quoted against; under {section_for(grid.place.file)} in "
        f'settings.toml set either quote (quote = "XXX" if 1 {code} costs that many XXX) or base '
        f'(base = "XXX" if 1 XXX costs that many {code})',
        grid.place,
    )


def _is_reserve_bank(grid: Grid, headings: Mapping[str, str]) -> bool:
    """Its reference rates are in rupees, day first, and for 100 yen."""
    names = {heading.upper() for heading in headings.values()}
    named = PurePosixPath(grid.place.file).name.lower().startswith("bankwise")
    return (named and "INR" not in names) or names == {"USD", "GBP", "EURO", "YEN"}


def _is_european_central_bank(grid: Grid, index: int, headings: Mapping[str, str]) -> bool:
    """Under another name it shows by its first columns and the comma that ends each line."""
    names = list(headings.values())
    named = PurePosixPath(grid.place.file).name.lower().startswith("eurofxref")
    shaped = len(names) >= 25 or grid.rows["width"][index] == len(names) + 2
    return "EUR" not in names and (named or (names[:2] == ["USD", "JPY"] and shaped))


def _wide(
    grid: Grid, index: int, day: str, pairs: Mapping[str, Pair], settings: FileSettings
) -> Quotes:
    """A row for each day, and a column for each pair."""
    rows, faults = rows_below(grid, Header(index, {"date": day} | {c: c for c in pairs}))
    columns = [
        rows.drop(*pairs).with_columns(
            rate=rows[column], base=pl.lit(base), quote=pl.lit(quote), units=pl.lit(units, pl.Int64)
        )
        for column, (base, quote, units) in pairs.items()
    ]
    text = pl.concat(columns).filter(pl.col("base") != pl.col("quote"))
    return _quotes(text, faults, settings)


def _long(grid: Grid, header: Header, settings: FileSettings) -> Quotes:
    """A row for each day and pair."""
    rows, faults = rows_below(grid, header)
    known = [(text, *pair) for text in rows["pair"].unique() if (pair := pair_in(text or ""))]
    schema = dict.fromkeys(("pair", "base", "quote"), pl.String()) | {"units": pl.Int64()}
    pairs = pl.DataFrame(known, schema=schema, orient="row")
    faults += faults_at(
        rows.join(pairs, on="pair", how="anti", maintain_order="left"),
        None,
        lambda row: f"found {quoted(row['pair'] or '')}; expected a pair such as USD/INR",
    )
    return _quotes(rows.join(pairs, on="pair", maintain_order="left"), faults, settings)


def _quotes(text: pl.DataFrame, faults: list[Fault], settings: FileSettings) -> Quotes:
    """Days with no quote are left out, and a row that a download repeats counts once."""
    text = text.filter(~pl.col("rate").str.to_lowercase().is_in(_GAPS))
    once = text.unique(
        ["date", "base", "quote", "rate", "units"], keep="first", maintain_order=True
    )
    return Quotes(once, faults, settings)
