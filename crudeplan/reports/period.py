"""The months that a published plan covers."""

import json
from datetime import date

from crudeplan.horizon import Horizon
from crudeplan.warehouse.record import Record


def _horizon(record: Record) -> Horizon:
    year_starts = json.loads(record.run["settings"])["year_starts"]
    return Horizon(record.summary["as_of"], record.plan_year, year_starts, record.plan == "monthly")


def planned_months(record: Record) -> list[date]:
    """Empty for an annual plan."""
    return [month for month in _horizon(record).periods if month]


def plan_title(record: Record) -> str:
    """Such as "Monthly plan for Apr 2027 to Dec 2027, as of 1 Apr 2027"."""
    months = planned_months(record) or _horizon(record).months
    span = " to ".join(dict.fromkeys(f"{month:%b %Y}" for month in (months[0], months[-1])))
    return f"{record.plan.capitalize()} plan for {span}, as of {day(record.summary['as_of'])}"


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"
