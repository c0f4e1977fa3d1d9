"""Which exchange rate applies on a date."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from crudeplan.errors import Place


@dataclass(frozen=True, slots=True)
class Quote:
    """One row of exchange_rates: 1 base = rate × quote."""

    base: str
    quote: str
    rate: float
    day: date | None
    place: Place

    def other(self, currency: str) -> str:
        return self.quote if currency == self.base else self.base

    def worth(self, currency: str) -> float:
        """One unit of either currency, in the other."""
        return self.rate if currency == self.base else 1 / self.rate


@dataclass(frozen=True, slots=True)
class Conversion:
    """One unit of `currency` is `rate` of the case's own, by one quote or by two."""

    currency: str
    rate: float
    quotes: tuple[Quote, ...]

    @property
    def day(self) -> date | None:
        """The date of the older of its quotes, or None for a standing budget rate."""
        days = [quote.day for quote in self.quotes if quote.day]
        return min(days) if len(days) == len(self.quotes) else None


def quotes_in_force(exchange_rates: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """For each pair, its latest row on or before the date."""
    return (
        exchange_rates.filter(pl.col("date").is_null() | (pl.col("date") <= as_of))
        .sort("base", "quote", "date", nulls_last=False)
        .unique(["base", "quote"], keep="last", maintain_order=True)
    )


def find_conversion(
    exchange_rates: pl.DataFrame, currency: str, into: str, as_of: date
) -> Conversion | None:
    """The latest rate, whether direct, inverted or crossed; on one date, in that order."""
    quotes = [
        Quote(row["base"], row["quote"], row["rate"], row["date"], Place.of(row))
        for row in quotes_in_force(exchange_rates, as_of).to_dicts()
    ]
    routes = []
    for first in (quote for quote in quotes if currency in (quote.base, quote.quote)):
        via = first.other(currency)
        if via == into:
            routes.append(Conversion(currency, first.worth(currency), (first,)))
            continue
        routes += [
            Conversion(currency, first.worth(currency) * second.worth(via), (first, second))
            for second in quotes
            if {second.base, second.quote} == {via, into}
        ]

    def merit(route: Conversion) -> tuple[date, int, date, bool]:
        newest = max(quote.day or date.min for quote in route.quotes)
        return route.day or date.min, -len(route.quotes), newest, route.quotes[0].base == currency

    return max(routes, key=merit, default=None)
