"""The days of a cargo schedule, as the axis of a chart."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

from crudeplan.reports.colours import GREY, translucent
from crudeplan.warehouse.record import Record


class DayAxis:
    """Days stand at 0, 1, 2 and so on, each one wide."""

    def __init__(self, record: Record) -> None:
        summary = record.tables["schedule_summary"].row(0, named=True)
        self.first: date = summary["first_date"]
        self.last: date = summary["last_date"]
        self.days = [self.first + timedelta(n) for n in range(self.at(self.last) + 1)]
        self._outages = record.inputs["outages"]

    def at(self, day: date) -> int:
        return (day - self.first).days

    def axis(self, ticks: int, before: int = 0, after: int = 0) -> dict[str, Any]:
        """With at most about so many ticks, and so many days shown beyond each end."""
        span = range(-before, len(self.days) + after)
        marked = next(
            (days for days in ((1, 8, 15, 22), (1, 15)) if len(days) * len(span) / 31 <= ticks),
            (1,),
        )
        days = [day for n in span if (day := self.first + timedelta(n)).day in marked]
        return {
            "tickvals": [self.at(day) for day in days],
            "ticktext": [short_day(day) for day in days],
            "range": [span[0] - 0.5, span[-1] + 0.5],
            "zeroline": False,
            "showgrid": True,
        }

    def shutdowns(self, name: str) -> list[dict[str, Any]]:
        """A grey band for each of a place's outages."""
        spells: Iterable[tuple[date, date]] = (
            self._outages.filter(name=name).select("first_day", "last_day").rows()
        )
        return [
            self.band(self.at(first), self.at(last), 0.35)
            for first, last in spells
            if first <= self.last and last >= self.first
        ]

    @staticmethod
    def band(first: int, last: int, opacity: float) -> dict[str, Any]:
        return {
            "type": "rect",
            "layer": "below",
            "line": {"width": 0},
            "x0": first - 0.5,
            "x1": last + 0.5,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "fillcolor": translucent(GREY, opacity),
        }


def short_day(day: date) -> str:
    return f"{day.day} {day:%b}"
