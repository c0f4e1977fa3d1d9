"""Unbroken runs of days, and how a planner names them."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from crudeplan.scheduling.cargoes import days_between

#: A tonne: less is a solver's rounding.
LEAST_KT = 1e-3
DAY = timedelta(1)


def spells(amounts: Mapping[date, float]) -> Iterator[tuple[date, date, list[float]]]:
    """Each run of days that have an amount: its first day, its last and its amounts."""
    days = {day for day, kt in amounts.items() if kt > LEAST_KT}
    for first in sorted(day for day in days if day - DAY not in days):
        last = first
        while last + DAY in days:
            last += DAY
        yield first, last, [amounts[day] for day in days_between(first, last)]


def day_named(day: date, after: date | None = None) -> str:
    """Such as "11 December", or "the 11th" after a day of the same month."""
    if after is None or after.replace(day=1) != day.replace(day=1):
        return f"{day.day} {day:%B}"
    ending = "th" if 10 < day.day < 14 else {1: "st", 2: "nd", 3: "rd"}.get(day.day % 10, "th")
    return f"the {day.day}{ending}"


def days_named(first: date, last: date) -> str:
    if first == last:
        return f"on {day_named(first)}"
    start = first.day if first.replace(day=1) == last.replace(day=1) else day_named(first)
    return f"from {start} to {day_named(last)}"
