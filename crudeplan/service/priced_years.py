"""Which plan years a case has prices for. In December they may all be next year's."""

from datetime import date

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import CaseError
from crudeplan.horizon import Horizon, add_months

#: How far ahead a year with prices is looked for.
YEARS_AHEAD = 2


def unpriced_tables(case: Case, year: int, as_of: date) -> list[str]:
    """The tables of prices that have rows, but none for what is left of a plan year."""
    start = date(year, case.settings.year_starts, 1)
    end = add_months(start, 12)
    first = as_of if start < as_of < end else start
    valid = (pl.col("valid_from").fill_null(first) < end) & (
        pl.col("valid_to").fill_null(first) >= first
    )
    frames = {name: case.tables[name] for name in ("margins", "freight_rates", "inland_rates")}
    return [name for name, rows in frames.items() if rows.height and rows.filter(valid).is_empty()]


def first_priced_year(case: Case, year: int, as_of: date) -> int | None:
    """This plan year if the case has prices for it, or else the next that it has them for."""
    years = range(year, year + YEARS_AHEAD + 1)
    return next((each for each in years if not unpriced_tables(case, each, as_of)), None)


def expect_prices(case: Case, horizon: Horizon) -> None:
    """Refuse a year that was chosen by default, if the case is for a later one."""
    year = first_priced_year(case, horizon.year, horizon.as_of)
    if year and year != horizon.year:
        tables = " or ".join(unpriced_tables(case, horizon.year, horizon.as_of))
        raise CaseError(
            f"the case has no {tables} for plan year {horizon.year}, in which {horizon.as_of} "
            f"falls. Its prices are for {year}: add --year {year}"
        )
