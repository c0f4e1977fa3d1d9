"""The annual and monthly replans on the case's own clock, and how fresh they keep a plan."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import dagster as dg
from croniter import croniter

from crudeplan.assets.config import PlanConfig
from crudeplan.pipelines.partitions import job_name, run_request
from crudeplan.service.timetable import PLANS, cron_for, scheduled_year
from crudeplan.settings import Settings

_GRACE = timedelta(days=1)
_FIRINGS_SEEN = 60


def schedule_name(plan: str) -> str:
    return f"{plan}_schedule"


def paused_plans(instance: dg.DagsterInstance, location: str | None) -> list[str]:
    """The plans whose schedules somebody has switched off."""
    off = {
        state.name
        for state in instance.all_instigator_state()
        if not state.is_running and location in (None, state.origin.location_name)
    }
    return [plan for plan in PLANS if schedule_name(plan) in off]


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
        if waking != cron and not croniter.match(cron, now):
            return dg.SkipReason(f"{cron} is not due.")
        year = scheduled_year(plan, now.date(), settings, case)
        config = PlanConfig(as_of=now.date().isoformat(), year=year)
        return run_request(plan, year, now.date(), settings, config.for_run())

    return replan


def _dagster_takes(cron: str) -> bool:
    try:
        dg.ScheduleDefinition("trial", job_name="trial", cron_schedule=cron)
    except dg.DagsterInvalidDefinitionError:
        return False
    return True


def freshness_for(plan: str, settings: Settings) -> dg.FreshnessPolicy:
    """A plan is stale once it is a day older than the longest wait between its scheduled runs."""
    firings = croniter(cron_for(plan, settings), datetime(2024, 1, 1, tzinfo=UTC))
    times = [firings.get_next(datetime) for _ in range(_FIRINGS_SEEN)]
    return dg.FreshnessPolicy.time_window(max(b - a for a, b in pairwise(times)) + _GRACE)
