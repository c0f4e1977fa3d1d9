"""The schedule's days, and which places are shut on them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from crudeplan.case.case import Case, rows
from crudeplan.horizon import Horizon, Period
from crudeplan.scheduling.cargoes import days_between


class Shutdown(NamedTuple):
    name: str
    first_day: date
    last_day: date


class Calendar:
    """The plan has allowed for the case's outages, but not for a what-if's `shutdowns`."""

    def __init__(
        self,
        case: Case,
        horizon: Horizon,
        first: date,
        months: Sequence[Period],
        shutdowns: Sequence[Shutdown] = (),
    ) -> None:
        self.first, self.last, self.months = first, months[-1].last, tuple(months)
        self.days_in = {
            month: [
                Period(day, day, month.year, "day")
                for day in days_between(max(month.first, first), month.last)
            ]
            for month in months
        }
        self.days = {day.first: day for days in self.days_in.values() for day in days}
        self.month_of = horizon.month_of
        outages = [Shutdown(*(row[x] for x in Shutdown._fields)) for row in rows(case, "outages")]
        self._planned, self._unplanned = _Closures(outages), _Closures(shutdowns)

    def is_shut(self, name: str | None, day: date) -> bool:
        return self._planned.shut(name, day) or self._unplanned.shut(name, day)

    def is_shut_unplanned(self, name: str | None, day: date) -> bool:
        return self._unplanned.shut(name, day)

    def turns(self, but: set[str]) -> set[int]:
        """The days, counted from the first, on which any other place shuts or opens again."""
        return {
            turn
            for name, first, last in (*self._planned.all, *self._unplanned.all)
            if name not in but
            for turn in ((first - self.first).days, (last - self.first).days + 1)
        }

    def spread(self, kt: float, month: Period, *names: str | None) -> dict[Period, float]:
        """A month's amount, evenly over the days on which the plan has all these places open."""
        whole = days_between(month.first, month.last)
        open_days = {day for day in whole if not any(self._planned.shut(x, day) for x in names)}
        return {day: kt / len(open_days) for day in self.days_in[month] if day.first in open_days}


class _Closures:
    def __init__(self, shutdowns: Iterable[Shutdown]) -> None:
        self.all = list(shutdowns)
        self._of: dict[str | None, list[Shutdown]] = defaultdict(list)
        for shutdown in self.all:
            self._of[shutdown.name].append(shutdown)

    def shut(self, name: str | None, day: date) -> bool:
        return any(x.first_day <= day <= x.last_day for x in self._of.get(name, ()))
