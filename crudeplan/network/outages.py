"""Dated shutdowns."""

from collections import defaultdict
from datetime import date, timedelta

from crudeplan.case.case import Case, rows
from crudeplan.errors import Place
from crudeplan.horizon import Horizon, Period


class Outages:
    """The days in a plan's years on which each place is shut. Outages may overlap."""

    def __init__(self, case: Case, horizon: Horizon) -> None:
        #: False under the rules of release 0.2, where they only scaled some capacities.
        self.always_count = case.settings.planning.outages == "always"
        self._shut: dict[str, dict[date, Place]] = defaultdict(dict)
        for row in rows(case, "outages"):
            first = max(row["first_day"], horizon.years[0].first)
            last = min(row["last_day"], horizon.years[-1].last)
            days = (first + timedelta(later) for later in range((last - first).days + 1))
            self._shut[row["name"]] |= dict.fromkeys(days, Place.of(row))

    @property
    def names(self) -> list[str]:
        return list(self._shut)

    def shut_days(self, name: str, period: Period) -> dict[date, Place]:
        """Each day of the period on which a place is shut, with the row that shuts it."""
        days = self._shut.get(name, {}).items()
        return {day: place for day, place in days if period.first <= day <= period.last}

    def places(self, name: str, period: Period) -> tuple[Place, ...]:
        """The rows that shut a place on some day of the period."""
        return tuple(dict.fromkeys(self.shut_days(name, period).values()))

    def shut_on(self, day: date) -> frozenset[str]:
        return frozenset(name for name, days in self._shut.items() if day in days)

    def is_shut(self, name: str, period: Period) -> bool:
        """Whether it is shut on every day of the period."""
        return len(self.shut_days(name, period)) == period.days

    def open_share(self, name: str, period: Period) -> float:
        return 1 - len(self.shut_days(name, period)) / period.days
