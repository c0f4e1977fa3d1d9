"""The months that a published plan covers."""

from datetime import date

from crudeplan.horizon import Horizon, horizon_for
from crudeplan.settings.stored import stored_settings
from crudeplan.warehouse.record import Record


def _horizon(record: Record) -> Horizon:
    settings, as_of = stored_settings(record.run["settings"]), record.summary["as_of"]
    return horizon_for(settings, as_of, record.plan_year, record.plan == "monthly")


def planned_months(record: Record) -> list[date]:
    """Empty for an annual plan."""
    return [period.month for period in _horizon(record).periods if period.month]


def plan_title(record: Record) -> str:
    """Such as "Monthly plan for Apr 2027 to Dec 2027, as of 1 Apr 2027"."""
    horizon = _horizon(record)
    span = " to ".join(
        dict.fromkeys(f"{month:%b %Y}" for month in (horizon.periods[0].first, horizon.end))
    )
    return f"{record.plan.capitalize()} plan for {span}, as of {day(record.summary['as_of'])}"


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"
