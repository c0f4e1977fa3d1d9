"""Plan years and months as Dagster partitions."""

from datetime import date

import dagster as dg

from crudeplan.horizon import plan_year_of
from crudeplan.settings import Settings

#: A run's plan year, for a plan that lies beyond the partitions.
_YEAR_TAG = "crudeplan/plan_year"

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


def run_request(
    plan: str, year: int, as_of: date, settings: Settings, config: dg.RunConfig
) -> dg.RunRequest:
    """A run for a plan as of a day. It has no run key: Dagster would skip inputs that come back.

    A monthly plan's partition is the first month that it plans. A plan that lies beyond the
    partitions runs in the last, since Dagster cannot run these assets in none.
    """
    first_month = max(as_of, date(year, settings.year_starts, 1))
    key = str(year) if plan == "annual" else f"{first_month:%Y-%m}"
    if (partitions := partitions_for(plan, settings)).has_partition_key(key):
        return dg.RunRequest(partition_key=key, run_config=config)
    last = partitions.get_last_partition_key()
    return dg.RunRequest(partition_key=last, run_config=config, tags={_YEAR_TAG: str(year)})


def plan_and_year_of(run: dg.DagsterRun, settings: Settings) -> tuple[str, int | None]:
    """Which plan a run is of, by its assets, and which plan year, by its partition."""
    checked = (check.asset_key for check in run.asset_check_selection or ())
    prefixes = [key.path[0] for key in (*(run.asset_selection or ()), *checked)]
    plan = "monthly" if run.job_name == job_name("monthly") or "monthly" in prefixes else "annual"
    if _YEAR_TAG in run.tags:
        return plan, int(run.tags[_YEAR_TAG])
    if (key := run.tags.get("dagster/partition")) is None:
        return plan, None
    start = partitions_for(plan, settings).time_window_for_partition_key(key).start
    return plan, plan_year_of(start.date(), settings.year_starts)


def job_name(plan: str) -> str:
    return f"{plan}_plan"
