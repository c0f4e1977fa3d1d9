"""The months that a published plan covers."""

from datetime import date

from crudeplan.results.comparison import horizon_of
from crudeplan.warehouse.record import Record


def planned_months(record: Record) -> list[date]:
    """Empty for an annual plan."""
    return [period.month for period in horizon_of(record).periods if period.month]


def plan_title(record: Record) -> str:
    """Such as "Monthly plan for Apr 2027 to Dec 2027, as of 1 Apr 2027"."""
    horizon = horizon_of(record)
    span = " to ".join(
        dict.fromkeys(f"{month:%b %Y}" for month in (horizon.periods[0].first, horizon.end))
    )
    return f"{record.plan.capitalize()} plan for {span}, as of {day(record.summary['as_of'])}"


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"
