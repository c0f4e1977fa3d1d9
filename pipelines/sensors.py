"""Replanning when the inputs change, and reporting runs that fail."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dagster as dg

from crudeplan.case.files.snapshot import Snapshot, take_snapshot
from crudeplan.case.loading import case_from, open_case
from crudeplan.errors import CaseError
from crudeplan.pipelines.partitions import AS_OF_TAG, partition_key, plan_of, trigger_of
from crudeplan.service.alerts import report_failure
from crudeplan.service.watch import Target, Watch, current_targets
from crudeplan.settings import Settings, today
from crudeplan.warehouse.reading import latest_plans

_NAME = "inputs_changed"
_INTERVAL_SECONDS = 5
_UNFINISHED = [
    dg.DagsterRunStatus.QUEUED,
    dg.DagsterRunStatus.NOT_STARTED,
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
]


def change_sensor(
    case: Path, out: Path, settings: Settings, jobs: Sequence[Any], service_id: str
) -> dg.SensorDefinition:
    @dg.sensor(
        name=_NAME,
        jobs=jobs,
        minimum_interval_seconds=_INTERVAL_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def inputs_changed(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Replans when the inputs' content differs from what the published plans used."""
        watch = Watch.model_validate_json(context.cursor or "{}")
        if watch.service_id != service_id:
            watch = Watch(service_id=service_id)
        snapshot = take_snapshot(case)
        watch = watch.seeing(snapshot.digest, time.time())

        def skip(reason: str) -> dg.SensorResult:
            return dg.SensorResult(skip_reason=reason, cursor=watch.model_dump_json())

        if time.time() - watch.unchanged_since < settings.sensor.settle_seconds:
            return skip("The inputs may still be being written.")
        mine = dg.RunsFilter(statuses=_UNFINISHED, tags={"dagster/sensor_name": _NAME})
        if context.instance.get_runs_count(mine):
            return skip("The last rerun has not finished.")
        due = watch.due(current_targets(latest_plans(out), today(settings), settings.year_starts))
        if not due:
            return skip("Nothing has changed since the last run.")
        # Bad input would fail every plan in the same way, and one failure says it.
        chosen = due if _is_valid(snapshot) else due[-1:]
        requests = [_request(target, settings) for target in chosen]
        return dg.SensorResult(requests, cursor=watch.trying(due).model_dump_json())

    return inputs_changed


def _is_valid(snapshot: Snapshot) -> bool:
    try:
        case_from(open_case(snapshot))
    except CaseError:
        return False
    return True


def _request(target: Target, settings: Settings) -> dg.RunRequest:
    """It has no run key: Dagster keeps those for good, and would skip inputs that come back."""
    return dg.RunRequest(
        job_name=f"{target.plan}_plan",
        partition_key=partition_key(target.plan, target.year, target.as_of, settings),
        tags={AS_OF_TAG: target.as_of.isoformat(), "dagster/priority": "1"},
    )


def failure_sensor(case: Path, out: Path) -> dg.SensorDefinition:
    @dg.run_failure_sensor(
        minimum_interval_seconds=_INTERVAL_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def run_failed(context: dg.RunFailureSensorContext) -> None:
        """Keeps the failure for `crudeplan status`, and calls the webhook."""
        tags = context.dagster_run.tags
        for mishap in report_failure(case, out, plan_of(tags), trigger_of(tags), _cause(context)):
            context.log.warning(str(mishap))

    return run_failed


def _cause(context: dg.RunFailureSensorContext) -> str:
    for event in context.get_step_failure_events():
        if error := event.step_failure_data.error:
            text = (error.cause or error).message.strip()
            return text.partition(": ")[2] if text.startswith("crudeplan.") else text
    return context.failure_event.message or "the run stopped without a reason"
