"""Plan years and months as Dagster partitions, and the request that a partition's run makes."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

import dagster as dg

from crudeplan.horizon import plan_year_of
from crudeplan.service.request import Request, Trigger
from crudeplan.settings import Settings, today

PLANS = ("annual", "monthly")
AS_OF_TAG = "crudeplan/as_of"
PARTITION_TAG = "dagster/partition"

_FIRST_YEAR = 2015
_YEARS_AHEAD = 2
_TRIGGER_TAGS: dict[str, Trigger] = {
    "dagster/schedule_name": "schedule",
    "dagster/sensor_name": "sensor",
    "dagster/backfill": "backfill",
}


def partitions_for(plan: str, settings: Settings) -> dg.TimeWindowPartitionsDefinition:
    """`2027` or `2027-08`, from the past through the current one to about two years ahead."""
    annual = plan == "annual"
    return dg.TimeWindowPartitionsDefinition(
        cron_schedule=f"0 0 1 {settings.year_starts if annual else '*'} *",
        fmt="%Y" if annual else "%Y-%m",
        start=f"{_FIRST_YEAR}" if annual else f"{_FIRST_YEAR}-01",
        timezone=settings.timezone,
        end_offset=1 + _YEARS_AHEAD * (1 if annual else 12),
    )


def partition_key(plan: str, year: int, as_of: date, settings: Settings) -> str:
    """A monthly plan's partition is the first month that it plans."""
    first_month = max(as_of, date(year, settings.year_starts, 1))
    return str(year) if plan == "annual" else f"{first_month:%Y-%m}"


def plan_of(tags: Mapping[str, str]) -> str:
    return "monthly" if "-" in tags.get(PARTITION_TAG, "") else "annual"


def trigger_of(tags: Mapping[str, str]) -> Trigger:
    return next((trigger for tag, trigger in _TRIGGER_TAGS.items() if tag in tags), "ui")


def request_for(tags: Mapping[str, str], case: Path, out: Path, settings: Settings) -> Request:
    """A partition is planned as of its first day, or of today if that is still to come.

    The schedules and the sensor set their own date, in a tag.
    """
    key, monthly = tags[PARTITION_TAG], plan_of(tags) == "monthly"
    first_day = date.fromisoformat(
        f"{key}-01" if monthly else f"{key}-{settings.year_starts:02}-01"
    )
    as_of = min(first_day, today(settings))
    return Request(
        case,
        out,
        trigger_of(tags),
        monthly,
        as_of=date.fromisoformat(tags[AS_OF_TAG]) if AS_OF_TAG in tags else as_of,
        year=plan_year_of(first_day, settings.year_starts),
    )
