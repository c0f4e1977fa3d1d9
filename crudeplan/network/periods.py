"""How the `period` of a supply, capacity or quality row is read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from crudeplan.errors import Fault, Place
from crudeplan.horizon import Horizon, Period
from crudeplan.tables.columns import Row


@dataclass(frozen=True, slots=True)
class Figure:
    """An amount, and the rows that it comes from."""

    amount: float
    places: tuple[Place, ...]

    @classmethod
    def total(cls, figures: Sequence[Self]) -> Self:
        if len(figures) == 1:
            return figures[0]
        places = dict.fromkeys(place for figure in figures for place in figure.places)
        # Twelve shares of a year must add up to the year's figure, or a last cargo may not fit.
        return cls(round(sum(figure.amount for figure in figures), 8), tuple(places))


def year_rows(group: Iterable[Row], year: int) -> list[Row]:
    """The rows that speak of a plan year, the one that prevails first."""
    return _in_order(group, str(year), None)


def month_rows(group: Iterable[Row], month: Period) -> list[Row]:
    """The rows that speak of a month, the one that prevails first."""
    return _in_order(group, f"{month.first:%Y-%m}", "monthly")


def _in_order(group: Iterable[Row], *periods: str | None) -> list[Row]:
    by_period = {row["period"]: row for row in group}
    return [by_period[period] for period in periods if period in by_period]


def floor_row(ranked: Sequence[Row]) -> Row | None:
    """Only the prevailing row sets a minimum, so a turnaround lifts the year's."""
    return ranked[0] if ranked and ranked[0]["min_kt"] else None


def ceiling_row(ranked: Sequence[Row]) -> Row | None:
    """A row that states no maximum keeps the one it replaces: a blank never lifts a limit."""
    stated = (row for row in ranked if (row["max_kt"], row.get("max_share")) != (None, None))
    return next(stated, None)


def figure(row: Row | None, column: str, scale: float = 1.0) -> Figure | None:
    if row is None or row[column] is None:
        return None
    return Figure(row[column] * scale, (Place.of(row),))


def left_open(
    what: str, group: Sequence[Row], open_years: Iterable[int], horizon: Horizon
) -> list[Fault]:
    """An error for each of `open_years` if another year in the horizon has a maximum."""
    stated = (ceiling_row(year_rows(group, year.year)) for year in horizon.years)
    if (row := next(filter(None, stated), None)) is None:
        return []
    return [
        Fault(
            f"{what} has a limit for {row['period']} and none for {year}, which the plan reaches "
            f"into: add a row for {year}, or leave the period blank for every year",
            Place.of(row),
            "period",
        )
        for year in open_years
    ]


def in_year(year: Period, horizon: Horizon) -> str:
    """Words that tell a year's limit from the next year's, and a part of a year from a whole."""
    if horizon.end < year.last:
        return f" in {year}'s months up to {horizon.periods[-1]}"
    return f" in {year}" if len(horizon.years) > 1 else ""


def months_named(months: Sequence[Period]) -> str:
    """Such as "Jan, Feb". Months of several plan years are given with their years."""
    is_one_year = months[0].year == months[-1].year
    return ", ".join(f"{month.first:%b}" if is_one_year else str(month) for month in months)


def last_earning_day(margins: Sequence[Row], horizon: Horizon) -> date:
    """The horizon's end or, if it rolls on beyond every margin, that of the last month with one."""
    expiry = max((row["valid_to"] or date.max for row in margins), default=date.max)
    last = min(max(expiry, horizon.years[0].last), horizon.end)
    return horizon.month_of(last).last
