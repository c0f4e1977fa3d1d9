"""The annual and monthly replans on the case's own clock, and how fresh they keep a plan."""

from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import dagster as dg
from croniter import croniter

from crudeplan.case.loading import load_case
from crudeplan.errors import CaseError
from crudeplan.horizon import plan_year_of
from crudeplan.pipelines.partitions import job_name, run_request
from crudeplan.service.priced_years import first_priced_year
from crudeplan.settings import Settings

_GRACE = timedelta(days=1)
_FIRINGS_SEEN = 60


def cron_for(plan: str, settings: Settings) -> str:
    if plan == "monthly":
        return settings.schedules.monthly
    return settings.schedules.annual or f"0 6 1 {(settings.year_starts - 2) % 12 + 1} *"


def schedule_name(plan: str) -> str:
    return f"{plan}_schedule"


def scheduled_year(plan: str, day: date, settings: Settings) -> int:
    """The coming plan year for the annual plan, and the current one for the monthly."""
    return plan_year_of(day, settings.year_starts) + (plan == "annual")


def schedule_for(plan: str, case: Path, settings: Settings) -> dg.ScheduleDefinition:
    """Where Dagster refuses a cron, such as one with `1W`, it wakes daily and asks croniter."""
    cron, annual, name = cron_for(plan, settings), plan == "annual", schedule_name(plan)
    daily = " ".join([*cron.split()[:2], "* * *"])
    waking = next(filter(_dagster_takes, (cron, daily)), "* * * * *")

    @dg.schedule(
        name=name,
        job_name=job_name(plan),
        cron_schedule=waking,
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Plans the coming plan year." if annual else "Replans the rest of the year.",
    )
    def replan(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        now = context.scheduled_execution_time
        if waking != cron and not _is_due(cron, now, context.instance, name):
            return dg.SkipReason(f"{cron} is not due.")
        year = scheduled_year(plan, now.date(), settings)
        if not annual:
            with suppress(CaseError):  # The run will say what is wrong.
                year = first_priced_year(load_case(case), year, now.date()) or year
        return run_request(plan, year, now.date(), settings)

    return replan


def _dagster_takes(cron: str) -> bool:
    try:
        dg.ScheduleDefinition("trial", job_name="trial", cron_schedule=cron)
    except dg.DagsterInvalidDefinitionError:
        return False
    return True


def _is_due(cron: str, now: datetime, instance: dg.DagsterInstance, schedule: str) -> bool:
    """Whether the cron fires now, or has fired since the schedule's last run."""
    if croniter.match(cron, now):
        return True
    own = dg.RunsFilter(tags={"dagster/schedule_name": schedule})
    fired = croniter(cron, now).get_prev(datetime)
    return any(run.create_timestamp < fired for run in instance.get_run_records(own, limit=1))


def freshness_for(plan: str, settings: Settings) -> dg.FreshnessPolicy:
    """A plan is stale once it is a day older than the longest wait between its scheduled runs."""
    firings = croniter(cron_for(plan, settings), datetime(2024, 1, 1, tzinfo=UTC))
    times = [firings.get_next(datetime) for _ in range(_FIRINGS_SEEN)]
    return dg.FreshnessPolicy.time_window(max(b - a for a, b in pairwise(times)) + _GRACE)
