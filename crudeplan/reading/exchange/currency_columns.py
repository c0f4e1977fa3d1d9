"""Columns that name each row's currencies, as in a central bank's SDMX download."""

import re
from collections.abc import Mapping

import polars as pl

from crudeplan.errors import Fault
from crudeplan.reading.exchange.pairs import currency_in
from crudeplan.reading.grid import Grid
from crudeplan.reading.header import Header
from crudeplan.reading.names import either, heading_key, quoted, tidy

#: The headings of the currency that is priced, and of the currency of its price.
_SIDES = (
    ("basecur", "quotecur"),  # Norges Bank
    ("currencydenom", "currency"),  # the ECB's Data Portal
    ("basecurrency", "quotecurrency"),
    ("basecurrency", "countercurrency"),
    ("baseccy", "quoteccy"),
    ("fromcurrency", "tocurrency"),
    ("currencyfrom", "currencyto"),
    ("sourcecurrency", "targetcurrency"),
    ("from", "to"),
)


def code_of(cell: str) -> str:
    """The code of a cell that SDMX gives with its label: `USD` of `USD: US dollar`."""
    return re.sub(r"^([A-Z_]+|\d): ?[^\W\d].*", r"\1", tidy(cell))


def currencies_in(cells: pl.Series) -> set[str]:
    """The currencies that a column names, if most of its cells name one."""
    words = cells.filter(cells.str.contains("[A-Za-z]{3}"))
    codes = {cell: currency_in(code_of(cell)) for cell in words.unique()}
    naming = words.is_in([cell for cell, code in codes.items() if code])
    return set(filter(None, codes.values())) if 2 * naming.sum() >= cells.count() else set()


def sides_among(columns: Mapping[str, tuple[str, pl.Series]]) -> tuple[str, str] | None:
    """Find the columns of base and quote among these, each a heading with its cells."""
    headed = {heading_key(heading): at for at, (heading, _) in columns.items()}
    for base, quote in _SIDES:
        if all(key in headed and currencies_in(columns[headed[key]][1]) for key in (base, quote)):
            return headed[base], headed[quote]
    return None


def contradicted_pair(grid: Grid, header: Header, text: pl.DataFrame) -> list[Fault]:
    """Object where `values` supplies a currency, and a column that is not read names another."""
    if not header.supplied.keys() & {"base", "quote"}:
        return []
    pair = {currency_in(x) for side in ("base", "quote") if side in text for x in text[side] if x}
    faults = []
    for at, heading in header.unknown.items():
        codes = currencies_in(grid.rows[at].slice(header.index + 1))
        if codes - pair or len(codes) > 1:
            message = (
                f"names {either(sorted(codes))}, but values gives every row one currency; set "
                f'columns = {{ {quoted(heading)} = "base" }} if it is the currency that is priced'
            )
            faults.append(Fault(message, grid.place_of(header.index), tidy(heading)))
    return faults
