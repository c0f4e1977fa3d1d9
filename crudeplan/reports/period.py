"""The months that a published plan covers."""

from collections.abc import Sequence
from datetime import date

from crudeplan.horizon import Period
from crudeplan.results.comparison import horizon_of
from crudeplan.warehouse.record import Record


def planned_months(record: Record) -> list[date]:
    """Empty for an annual plan."""
    return [period.month for period in horizon_of(record).periods if period.month]


def span(periods: Sequence[Period]) -> str:
    """Such as "Apr 2027 to Dec 2027"."""
    return " to ".join(dict.fromkeys(f"{x:%b %Y}" for x in (periods[0].first, periods[-1].last)))


def plan_title(record: Record) -> str:
    """Such as "Monthly plan for Apr 2027 to Dec 2027, as of 1 Apr 2027"."""
    months, as_of = span(horizon_of(record).periods), day(record.summary["as_of"])
    return f"{record.plan.capitalize()} plan for {months}, as of {as_of}"


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"
