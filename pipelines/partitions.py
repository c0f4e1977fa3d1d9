"""Plan years and months as Dagster partitions."""

from datetime import date

import dagster as dg

from crudeplan.assets.config import PlanConfig, Sighting
from crudeplan.horizon import plan_year_of
from crudeplan.settings import Settings

PLANS = ("annual", "monthly")

_FIRST_YEAR = 2015
_YEARS_AHEAD = 2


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


def run_request(
    plan: str, year: int, as_of: date, settings: Settings, seen: Sighting | None = None
) -> dg.RunRequest:
    """A plan as of a day. It has no run key: Dagster would skip inputs that come back."""
    return dg.RunRequest(
        partition_key=partition_key(plan, year, as_of, settings),
        run_config=PlanConfig(as_of=as_of.isoformat(), year=year, seen=seen).for_run(),
    )


def plan_and_year_of(run: dg.DagsterRun, settings: Settings) -> tuple[str, int | None]:
    """Which plan a run is of, by its assets, and which plan year, by its partition."""
    prefixes = [key.path[0] for key in run.asset_selection or ()]
    plan = "monthly" if run.job_name == job_name("monthly") or "monthly" in prefixes else "annual"
    if (key := run.tags.get("dagster/partition")) is None:
        return plan, None
    start = partitions_for(plan, settings).time_window_for_partition_key(key).start
    return plan, plan_year_of(start.date(), settings.year_starts)


def job_name(plan: str) -> str:
    return f"{plan}_plan"
