"""How the `period` of a supply or capacity row is read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from crudeplan.errors import Place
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


def month_rows(group: Iterable[Row], month: date) -> list[Row]:
    """The rows that speak of a month, the one that prevails first."""
    return _in_order(group, f"{month:%Y-%m}", "monthly")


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
