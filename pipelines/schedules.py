"""The annual and monthly replans, on the case's own clock."""

import dagster as dg

from crudeplan.horizon import plan_year_of
from crudeplan.pipelines.partitions import AS_OF_TAG, partition_key
from crudeplan.settings import Settings


def schedule_for(plan: str, settings: Settings) -> dg.ScheduleDefinition:
    last_month = (settings.year_starts - 2) % 12 + 1
    annual = plan == "annual"
    cron = settings.schedules.annual if annual else settings.schedules.monthly

    @dg.schedule(
        name=f"{plan}_schedule",
        job_name=f"{plan}_plan",
        cron_schedule=cron or f"0 6 1 {last_month} *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Plans the coming plan year." if annual else "Replans the rest of the year.",
    )
    def replan(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        day = context.scheduled_execution_time.date()
        year = plan_year_of(day, settings.year_starts) + (1 if annual else 0)
        key = partition_key(plan, year, day, settings)
        return dg.RunRequest(partition_key=key, tags={AS_OF_TAG: day.isoformat()})

    return replan
