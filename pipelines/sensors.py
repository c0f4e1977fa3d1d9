"""Replanning when the inputs change or a plan is owed, and reporting runs that fail."""

import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import dagster as dg

from crudeplan.assets.analysis import ANSWERS
from crudeplan.assets.config import PlanConfig, Sighting, stored_run_config, trigger_of
from crudeplan.assets.resources import ANALYSING, PLANNING, STAGE_TAG
from crudeplan.case.case import Case
from crudeplan.case.files.snapshot import Snapshot, take_snapshot
from crudeplan.case.loading import case_from, open_case
from crudeplan.errors import CaseError
from crudeplan.horizon import plan_year_of
from crudeplan.pipelines.graph import follow_up_keys
from crudeplan.pipelines.partitions import job_name, plan_and_year_of, run_request
from crudeplan.pipelines.runs import fail_dead_runs, is_overdue, unfinished_runs
from crudeplan.pipelines.schedules import paused_plans
from crudeplan.service.alerts import alerting_settings
from crudeplan.service.failures import Failure, report_failure
from crudeplan.service.follow_ups import ANALYSES, SCHEDULE, undone
from crudeplan.service.heartbeat import beat
from crudeplan.service.owed import owed_plans
from crudeplan.service.presence import runs_at_work
from crudeplan.service.watch import Target, Task, Watch, current_targets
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
_NOTHING_DUE = "Nothing is due for a year that the case has prices for."


def change_sensor(
    case: Path, out: Path, settings: Settings, jobs: Sequence[Any], service_id: str
) -> dg.SensorDefinition:
    lookout = _Lookout(case, out, settings)

    @dg.sensor(
        jobs=jobs,
        minimum_interval_seconds=1,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def inputs_changed(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Replans when the inputs differ from what the published plans used, or one is owed."""
        watch, instance = Watch.model_validate_json(context.cursor or "{}"), context.instance
        if watch.service_id != service_id:
            watch = Watch(service_id=service_id)
        if service_id:
            return lookout.look(watch, instance, None, _WATCH_SECONDS)
        # With no `serve`, the sensor does its watchdog's work. Only a tick that ends well beats.
        origin = context.code_location_origin
        location = origin.location_name if origin else None
        absent = fail_dead_runs(instance, location, out, watch.absent_since, time.time())
        result = lookout.look(watch.model_copy(update={"absent_since": absent}), instance, location)
        beat(case, out, "dagster", paused_plans(instance, location), datetime.now(UTC))
        return result

    return inputs_changed


def _awaited(
    instance: dg.DagsterInstance, location: str | None, watch: Watch
) -> list[dg.DagsterRun]:
    runs = unfinished_runs(instance, location)
    return [run for run in runs if not is_overdue(run, watch.absent_since, time.time())]


def _is_planning(runs: Sequence[dg.DagsterRun]) -> bool:
    """Whether a run of the sensor or a schedule has yet to publish. Backfills do not count."""
    planning = (run for run in runs if run.tags[STAGE_TAG] == PLANNING)
    return any(trigger_of(run) in ("sensor", "schedule") for run in planning)


class _Lookout:
    """Decides which runs settled inputs call for. It reads each version of them only once."""

    def __init__(self, case: Path, out: Path, settings: Settings) -> None:
        self._case, self._out, self._settings = case, out, settings
        settle = settings.sensor.settle_seconds
        self._quiet_seconds = max(settle - _HEAD_START_SECONDS, settle / 2)
        self._read: tuple[str, Case | None] = "", None

    def look(
        self, watch: Watch, instance: dg.DagsterInstance, location: str | None, seconds: float = 0
    ) -> dg.SensorResult:
        """Watch the files until they call for a run, for so many seconds at most."""
        deadline, judged = time.monotonic() + seconds, None
        while True:
            began, snapshot = time.monotonic(), take_snapshot(self._case)
            # Large files are read less often, so that watching takes a small part of one core.
            pause = max(_POLL_SECONDS, 20 * (time.monotonic() - began))
            watch = watch.seeing(snapshot.digest, time.time())
            if time.time() - watch.unchanged_since < self._quiet_seconds:
                reason = "The inputs may still be being written."
            elif judged == watch.digest:
                reason = _NOTHING_DUE
            elif _is_planning(runs := _awaited(instance, location, watch)):
                reason = "The last rerun has not been published yet."
            else:
                # Asked first, so that a run which ends meanwhile is not taken as cut short.
                is_busy = bool(runs or runs_at_work(self._out))
                watch, requests = self._requests(watch, snapshot, is_busy)
                if requests:
                    return dg.SensorResult(requests, cursor=watch.model_dump_json())
                reason, judged = _NOTHING_DUE, watch.digest
            if time.monotonic() + pause >= deadline:
                return dg.SensorResult(skip_reason=reason, cursor=watch.model_dump_json())
            time.sleep(pause)

    def _requests(
        self, watch: Watch, snapshot: Snapshot, is_busy: bool
    ) -> tuple[Watch, list[dg.RunRequest]]:
        case, now = self._valid_case(snapshot), time.time()
        due = watch.due(self._targets(case), now)
        chosen = due = [task for task in due if task.work == "plan" or not is_busy]
        if case is None:
            # Bad input would fail every plan in the same way, and one failure says it.
            chosen = [task for task in due if task.work == "plan" and not task.is_retry][:1]
        seen = Sighting(digest=watch.digest, since=watch.unchanged_since)
        requests = [self._request(task, len(chosen) - n, seen) for n, task in enumerate(chosen)]
        return watch.trying(due, now), requests

    def _targets(self, case: Case | None) -> list[Target]:
        published, day = latest_plans(self._out), today(self._settings)
        year_starts, now = self._settings.year_starts, datetime.now(UTC)
        owed = owed_plans(self._out, published, plan_year_of(day, year_starts))
        owed = [plan for plan in owed if not plan.is_left_to_scheduler(now)]
        left = {plan["run_id"]: undone(self._out, plan) for plan in published}
        targets = current_targets(published, owed, day, year_starts, case)
        return [replace(target, undone=left.get(target.run_id, ())) for target in targets]

    def _valid_case(self, snapshot: Snapshot) -> Case | None:
        if self._read[0] != snapshot.digest:
            try:
                self._read = snapshot.digest, case_from(open_case(snapshot))
            except CaseError:
                self._read = snapshot.digest, None
        return self._read[1]

    def _request(self, task: Task, priority: int, seen: Sighting) -> dg.RunRequest:
        target, keys = task.target, None
        tags = {"dagster/priority": str(priority)} | ({_RETRY_TAG: "yes"} if task.is_retry else {})
        if task.work == "plan":
            as_of = target.as_of.isoformat()
            config = PlanConfig(as_of=as_of, year=target.year, seen=seen).for_run()
        else:
            config = stored_run_config(self._case, self._out, str(target.run_id))
            analyses = ANSWERS if ANALYSES in target.undone else ()
            keys = follow_up_keys(target.plan, analyses, with_schedule=SCHEDULE in target.undone)
            tags |= {STAGE_TAG: ANALYSING, _RETRY_TAG: "yes"}
        request = run_request(target.plan, target.year, target.as_of, self._settings, config)
        return request.with_replaced_attrs(
            job_name=job_name(target.plan), asset_selection=keys, tags={**request.tags, **tags}
        )


def failure_sensor(case: Path, out: Path, settings: Settings) -> dg.SensorDefinition:
    @dg.run_failure_sensor(
        minimum_interval_seconds=1, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def run_failed(context: dg.RunFailureSensorContext) -> None:
        """Keeps the failure for `crudeplan status`, and calls the webhook."""
        run = context.dagster_run
        (plan, year), trigger = plan_and_year_of(run, settings), trigger_of(run)
        failure = Failure(_cause(context), trigger, plan, year)
        if run.asset_check_selection and not run.asset_selection:
            failure = replace(failure, kind="check")
        elif run.tags.get(STAGE_TAG) == ANALYSING:
            failure = replace(failure, kind="analyses")
        is_retry = _RETRY_TAG in run.tags
        for mishap in report_failure(out, failure, alerting_settings(case), is_retry=is_retry):
            context.log.warning(str(mishap))

    return run_failed


def _cause(context: dg.RunFailureSensorContext) -> str:
    errors = (event.step_failure_data.error for event in context.get_step_failure_events())
    causes = [without_class((error.cause or error).message) for error in errors if error]
    causes = causes or [context.failure_event.message or "the run stopped without a reason"]
    return "\n".join(dict.fromkeys(causes))


def without_class(message: str) -> str:
    """An error's text as Dagster keeps it, less the name of its class if that is one of ours."""
    text = message.strip()
    return text.partition(": ")[2] if text.startswith("crudeplan.") else text
