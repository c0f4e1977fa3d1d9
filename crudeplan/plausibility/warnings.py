"""Warnings about input that is valid but looks wrong."""

from collections.abc import Iterator, Mapping
from datetime import date

import polars as pl

from crudeplan.case.case import Case
from crudeplan.case.checks.currencies_in_use import currencies_in_use
from crudeplan.case.exchange import Conversion, find_conversion
from crudeplan.case.files.snapshot import SCENARIOS
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.plausibility.dead_ends import dead_ends, expired_rates
from crudeplan.plausibility.misspelt import misspelt_names
from crudeplan.plausibility.odd_dates import odd_dates
from crudeplan.plausibility.odd_rates import moved_prices, unlike_lanes
from crudeplan.plausibility.repeats import once_each
from crudeplan.settings import today

# Each of the first has always been worth several of each of the second.
_DEAR = ("USD", "EUR", "GBP", "CHF")
_CHEAP = ("INR", "JPY", "CNY", "KRW", "IDR", "PKR", "LKR", "BDT", "THB", "VND", "NGN", "RUB")


def doubts(case: Case, horizon: Horizon) -> list[Fault]:
    conversions = _conversions(case, horizon.as_of)
    return [
        *_doubted_quotes(case, conversions, horizon.as_of),
        *_forward_quotes(case, conversions, horizon),
        *unlike_lanes(case, horizon, _worth(case, conversions)),
        *misspelt_names(case),
        *dead_ends(case, horizon),
        *expired_rates(case, horizon),
        *odd_dates(case, horizon),
    ]


def moved_rates(
    case: Case, previous: Mapping[str, pl.DataFrame], as_of: date, previous_as_of: date
) -> list[Fault]:
    """`previous` holds the validated tables of the last published run."""
    own, limit = case.settings.currency, case.settings.warnings.exchange_rate_move
    conversions = _conversions(case, as_of)
    faults = []
    for now in conversions:
        before = find_conversion(previous["exchange_rates"], now.currency, own, previous_as_of)
        if before and max(now.rate / before.rate, before.rate / now.rate) > 1 + limit:
            one, other, power = (now.currency, own, 1) if now.rate > 1 else (own, now.currency, -1)
            message = (
                f"the exchange rate has moved sharply: 1 {one} is {now.rate**power:.6g} {other}, "
                f"but was {before.rate**power:.6g} in the last published run"
            )
            faults.append(warning(message, now.quotes[0].place, "rate"))
    # Both runs' prices are converted at today's rates, so that only their own moves show.
    retired = _conversions(Case(case.settings, previous), previous_as_of)
    worth = _worth(case, [*retired, *conversions])
    return faults + moved_prices(case, previous, as_of, previous_as_of, worth)


def _conversions(case: Case, as_of: date) -> list[Conversion]:
    rates, own = case.tables["exchange_rates"], case.settings.currency
    currencies = currencies_in_use(case.tables, case.settings, as_of)["currency"]
    found = (find_conversion(rates, currency, own, as_of) for currency in currencies)
    return [conversion for conversion in found if conversion]


def _worth(case: Case, conversions: list[Conversion]) -> dict[str, float]:
    return {case.settings.currency: 1.0} | {each.currency: each.rate for each in conversions}


def _doubted_quotes(case: Case, conversions: list[Conversion], as_of: date) -> Iterator[Fault]:
    used = dict.fromkeys(quote for conversion in conversions for quote in conversion.quotes)
    for quote in used:
        pair = f"{quote.base}/{quote.quote}"
        if quote.day and (age := (as_of - quote.day).days) > case.settings.warnings.stale_days:
            message = f"stale exchange rate: the latest {pair} is of {quote.day}, {age} days old"
            yield warning(message, quote.place, "date")
        dearer, cheaper = (quote.base, quote.quote)[:: 1 if quote.rate > 1 else -1]
        if dearer in _CHEAP and cheaper in _DEAR:
            message = (
                f"1 {quote.base} = {quote.rate:g} {quote.quote} looks upside down: are base and "
                "quote swapped?"
            )
            yield warning(message, quote.place, "rate")
    standing = case.tables["exchange_rates"].filter(
        pl.col("date").is_null(),
        pl.col("input_file").str.to_lowercase().str.starts_with(f"{SCENARIOS}/"),
    )
    for row in standing.to_dicts():
        if Place.of(row) not in {quote.place for quote in used}:
            message = "this standing rate is not used; give it a date if it is to beat dated quotes"
            yield warning(message, Place.of(row), "date")


def _forward_quotes(case: Case, conversions: list[Conversion], horizon: Horizon) -> Iterator[Fault]:
    """Quotes for later months, of the pairs in use. A bank's history is no forward curve."""
    pairs = [sorted((x.base, x.quote)) for conversion in conversions for x in conversion.quotes]
    since = max(horizon.month_of(horizon.as_of).last, today(case.settings))
    later = case.tables["exchange_rates"].filter(
        pl.col("date").is_between(since, horizon.end, closed="right")
    )
    message = f"is not used: all months have the exchange rate of {horizon.as_of}, the as-of date"
    return once_each(
        warning(message, Place.of(row), "date")
        for row in later.sort("date").to_dicts()
        if sorted((row["base"], row["quote"])) in pairs
    )
