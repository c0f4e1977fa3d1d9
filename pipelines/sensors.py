"""Replanning when the inputs change or a plan is owed, and reporting runs that fail."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dagster as dg

from crudeplan.assets.config import Sighting, trigger_of
from crudeplan.assets.resources import ANALYSING, PLANNING, STAGE_TAG
from crudeplan.assets.schedule import schedule_assets
from crudeplan.case.case import Case
from crudeplan.case.files.snapshot import Snapshot, take_snapshot
from crudeplan.case.loading import case_from, open_case
from crudeplan.errors import CaseError
from crudeplan.horizon import plan_year_of
from crudeplan.pipelines.graph import follow_up_keys
from crudeplan.pipelines.partitions import job_name, partition_key, plan_and_year_of, run_request
from crudeplan.service.alerts import alerting_settings
from crudeplan.service.failures import Failure, report_failure
from crudeplan.service.owed import owed_plans, record_owed
from crudeplan.service.watch import Task, Watch, current_targets
from crudeplan.settings import Settings, today
from crudeplan.warehouse.reading import latest_plans

_RETRY_TAG = "crudeplan/retry"
#: Dagster's daemon starts a tick every five seconds at best. Under `serve`, each tick keeps
#: watching for most of that time, so that an edit does not wait for the next.
_WATCH_SECONDS = 4.2
_POLL_SECONDS = 0.2
#: A run takes about this long to start. It is asked for that much before the files have settled,
#: and waits out the rest itself.
_HEAD_START_SECONDS = 5
_UNFINISHED = [
    dg.DagsterRunStatus.QUEUED,
    dg.DagsterRunStatus.NOT_STARTED,
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
]


def change_sensor(
    case: Path, out: Path, settings: Settings, jobs: Sequence[Any], service_id: str
) -> dg.SensorDefinition:
    lookout, settle = _Lookout(out, settings), settings.sensor.settle_seconds
    quiet_seconds = max(settle - _HEAD_START_SECONDS, settle / 2)

    @dg.sensor(
        jobs=jobs,
        minimum_interval_seconds=1,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def inputs_changed(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Replans when the inputs differ from what the published plans used, or one is owed."""
        watch = Watch.model_validate_json(context.cursor or "{}")
        if watch.service_id != service_id:
            watch = Watch(service_id=service_id)
        deadline, judged = time.monotonic() + (_WATCH_SECONDS if service_id else 0), None
        while True:
            began, snapshot = time.monotonic(), take_snapshot(case)
            # Large files are read less often, so that watching takes a small part of one core.
            pause = max(_POLL_SECONDS, 20 * (time.monotonic() - began))
            watch = watch.seeing(snapshot.digest, time.time())
            if time.time() - watch.unchanged_since < quiet_seconds:
                reason = "The inputs may still be being written."
            elif judged != watch.digest and _is_planning(context.instance):
                reason = "The last rerun has not been published yet."
            elif judged != watch.digest:
                watch, requests = lookout.requests(watch, snapshot, context.instance)
                if requests:
                    return dg.SensorResult(requests, cursor=watch.model_dump_json())
                reason, judged = (
                    "Nothing is due for a year that the case has prices for.",
                    watch.digest,
                )
            if time.monotonic() + pause >= deadline:
                return dg.SensorResult(skip_reason=reason, cursor=watch.model_dump_json())
            time.sleep(pause)

    return inputs_changed


def _is_planning(instance: dg.DagsterInstance) -> bool:
    """Whether a run of the sensor or a schedule has yet to publish. Backfills do not count."""
    runs = instance.get_runs(dg.RunsFilter(statuses=_UNFINISHED, tags={STAGE_TAG: PLANNING}))
    return any(trigger_of(run) in ("sensor", "schedule") for run in runs)


class _Lookout:
    """Decides which runs settled inputs call for. It reads each version of them only once."""

    def __init__(self, out: Path, settings: Settings) -> None:
        self._out, self._settings = out, settings
        self._read: tuple[str, Case | None] = "", None

    def requests(
        self, watch: Watch, snapshot: Snapshot, instance: dg.DagsterInstance
    ) -> tuple[Watch, list[dg.RunRequest]]:
        # Asked first, so that a run which ends meanwhile is not taken for one that was cut short.
        is_busy = instance.get_runs_count(dg.RunsFilter(statuses=_UNFINISHED))
        published, day, now = latest_plans(self._out), today(self._settings), time.time()
        year_starts = self._settings.year_starts
        owed = owed_plans(self._out, published, plan_year_of(day, year_starts))
        case = self._valid_case(snapshot)
        due = watch.due(current_targets(published, owed, day, year_starts, case), now)
        chosen = due = [task for task in due if task.work == "plan" or not is_busy]
        if case is None:
            # Bad input would fail every plan in the same way, and one failure says it.
            chosen = [task for task in due if task.work == "plan" and not task.is_retry][:1]
        seen = Sighting(digest=watch.digest, since=watch.unchanged_since)
        requests = [self._request(task, len(chosen) - n, seen) for n, task in enumerate(chosen)]
        return watch.trying(due, now), requests

    def _valid_case(self, snapshot: Snapshot) -> Case | None:
        if self._read[0] != snapshot.digest:
            try:
                self._read = snapshot.digest, case_from(open_case(snapshot))
            except CaseError:
                self._read = snapshot.digest, None
        return self._read[1]

    def _request(self, task: Task, priority: int, seen: Sighting) -> dg.RunRequest:
        plan, year, as_of = task.target.plan, task.target.year, task.target.as_of
        tags = {"dagster/priority": str(priority)} | ({_RETRY_TAG: "yes"} if task.is_retry else {})
        if task.work == "plan":
            request = run_request(plan, year, as_of, self._settings, seen)
            return request.with_replaced_attrs(job_name=job_name(plan), tags=tags)
        return dg.RunRequest(
            job_name=job_name(plan),
            partition_key=partition_key(plan, year, as_of, self._settings),
            asset_selection=[*follow_up_keys(plan), *(x.key for x in schedule_assets(plan))],
            tags=tags | {STAGE_TAG: ANALYSING},
        )


def failure_sensor(case: Path, out: Path, settings: Settings) -> dg.SensorDefinition:
    @dg.run_failure_sensor(
        minimum_interval_seconds=1, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def run_failed(context: dg.RunFailureSensorContext) -> None:
        """Keeps the failure for `crudeplan status`, and calls the webhook."""
        run = context.dagster_run
        (plan, year), trigger = plan_and_year_of(run, settings), trigger_of(run)
        published = run.tags.get(STAGE_TAG) == ANALYSING
        if trigger == "schedule" and year and not published:
            # The run notes this itself as it starts, but it may not have got that far.
            for record in context.instance.get_run_records(dg.RunsFilter(run_ids=[run.run_id])):
                record_owed(out, plan, year, record.create_timestamp)
        failure = Failure(_cause(context), trigger, plan, year, "analyses" if published else "run")
        is_retry = _RETRY_TAG in run.tags
        for mishap in report_failure(out, failure, alerting_settings(case), is_retry=is_retry):
            context.log.warning(str(mishap))

    return run_failed


def _cause(context: dg.RunFailureSensorContext) -> str:
    for event in context.get_step_failure_events():
        if error := event.step_failure_data.error:
            return without_class((error.cause or error).message)
    return context.failure_event.message or "the run stopped without a reason"


def without_class(message: str) -> str:
    """An error's text as Dagster keeps it, less the name of its class if that is one of ours."""
    text = message.strip()
    return text.partition(": ")[2] if text.startswith("crudeplan.") else text
