"""A run's typed config, and the request that it makes."""

from datetime import date
from pathlib import Path

import dagster as dg
from pydantic import Field

from crudeplan.assets.resources import CaseFolders
from crudeplan.errors import CaseError
from crudeplan.horizon import plan_year_of
from crudeplan.service.request import Request, Trigger
from crudeplan.service.timetable import timetable_for
from crudeplan.settings import today

COMMAND_TAG = "crudeplan/command"

#: Every event is in the UI, so only trouble also goes to the service's log.
_LOGGERS = {"console": {"config": {"log_level": "WARNING"}}}
_TRIGGER_TAGS: dict[str, Trigger] = {
    "dagster/schedule_name": "schedule",
    "dagster/sensor_name": "sensor",
    "dagster/backfill": "backfill",
    COMMAND_TAG: "command",
}


class Sighting(dg.Config):
    """The hash of the inputs as the sensor saw them, and the Unix time at which it first did."""

    digest: str
    since: float


class PlanConfig(dg.Config):
    """The options of `crudeplan plan`, and of `replay`."""

    as_of: str | None = Field(
        default=None,
        description="The date whose rates apply, such as 2027-04-01. By default the partition's "
        "first day, or today if that is still to come.",
    )
    year: int | None = Field(default=None, description="The plan year. By default the partition's.")
    scenarios: list[str] = Field(
        default=[], description="Scenarios to lay over the case, in order."
    )
    solver: str | None = Field(default=None, description="Overrides name in [solver].")
    gap: float | None = Field(default=None, description="Overrides gap in [solver].")
    time_limit: float | None = Field(default=None, description="Overrides time_limit in [solver].")
    with_sweeps: bool = Field(default=True, description="Whether the what-ifs follow the plan.")
    replace: bool = Field(
        default=False, description="Replace the published plan even if it is newer."
    )
    replay: str | None = Field(
        default=None, description="A past run to make again, into history only."
    )
    seen: Sighting | None = Field(
        default=None, description="Set by the sensor: wait for these inputs to settle."
    )

    def for_run(self) -> dg.RunConfig:
        return dg.RunConfig(ops={"snapshot": self}, loggers=_LOGGERS)


def stored_run_config(case: Path, out: Path, run_id: str) -> dg.RunConfig:
    """The config of a run that works on a plan which is published already."""
    stored = {"case": str(case), "out": str(out), "run_id": run_id}
    return dg.RunConfig(resources={"io_manager": {"config": stored}}, loggers=_LOGGERS)


def trigger_of(run: dg.DagsterRun) -> Trigger:
    """What set a run off, by Dagster's own record of that."""
    return next((trigger for tag, trigger in _TRIGGER_TAGS.items() if tag in run.tags), "ui")


def request_for(
    context: dg.AssetExecutionContext, config: PlanConfig, folders: CaseFolders
) -> Request:
    """What the config leaves open comes from the run's partition, if it has one."""
    case, out = Path(folders.case), Path(folders.out)
    try:
        as_of = date.fromisoformat(config.as_of) if config.as_of else None
    except ValueError:
        raise CaseError(f"as_of is {config.as_of!r}: expected a date such as 2027-04-01") from None
    year = config.year
    if context.has_partition_key:
        partition_start = context.partition_time_window.start.date()
        timetable = timetable_for(case, out)
        as_of = as_of or min(partition_start, today(timetable))
        year = plan_year_of(partition_start, timetable.year_starts) if year is None else year
    return Request(
        case,
        out,
        "replay" if config.replay else trigger_of(context.run),
        context.asset_key.has_prefix(["monthly"]),
        as_of,
        year,
        tuple(config.scenarios),
        config.solver,
        config.gap,
        config.time_limit,
        config.with_sweeps and not config.replay,
        config.replace,
        config.replay,
    )
