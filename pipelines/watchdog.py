"""Watches Dagster from outside, for the failures that Dagster reports to nobody."""

import os
import time
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import dagster as dg
from filelock import FileLock, Timeout

from crudeplan.assets.resources import PLANNING, STAGE_TAG
from crudeplan.pipelines.home import LOG_NAME, trim_home
from crudeplan.pipelines.partitions import PLANS
from crudeplan.pipelines.schedules import schedule_name, scheduled_year
from crudeplan.pipelines.sensors import without_class
from crudeplan.service.owed import record_owed
from crudeplan.service.timetable import timetable_for
from crudeplan.warehouse.lock import state_folder

#: A sensor that has not ticked for this long has stopped. One tick may take a minute.
SILENCE_SECONDS = 120

_TRACE = "Stack Trace:"
_SCHEDULES = {schedule_name(plan): plan for plan in PLANS}


class Watchdog:
    def __init__(self, case: Path, out: Path, instance: dg.DagsterInstance) -> None:
        self._case, self._out, self._instance = case, out, instance
        self._home = out / "dagster"
        self._started = time.time()
        #: By schedule or sensor, the last finished tick that has been looked at.
        self._seen: dict[str, int] = {}
        #: When a sensor last ticked, and when each planning run was last known to be alive.
        self._heard = time.monotonic()
        self._alive: dict[str, float] = {}

    def make_round(self) -> str | None:
        """Do the housekeeping, and say what keeps the service from working, if anything does."""
        if not os.path.isdir(self._case):  # noqa: PTH112 (Path.is_dir raises if access is denied)
            self._heard = time.monotonic()
            return f"there is no case folder {self._case}"
        try:
            problem = self._failed_tick() or self._silence()
            self._fail_dead_runs()
            trim_home(self._home, self._instance)
        except Exception as error:  # Any storage driver may be behind the instance.
            return f"Dagster's own storage cannot be used: {type(error).__name__}"
        return problem

    def _failed_tick(self) -> str | None:
        """A tick that has failed since the last round, or a sensor whose last tick did."""
        problem, states = None, self._instance.all_instigator_state()
        sensors = [state for state in states if state.name not in _SCHEDULES]
        if sensors and not any(state.is_running for state in sensors):
            self._heard = time.monotonic()
        for state in (state for state in states if state.is_running):
            ticks = self._instance.get_ticks(state.instigator_origin_id, state.selector_id, limit=4)
            ended = [tick for tick in ticks if (tick.end_timestamp or 0) >= self._started]
            new = [tick for tick in ended if tick.tick_id > self._seen.get(state.name, 0)]
            plan = _SCHEDULES.get(state.name)
            if new:
                self._seen[state.name] = new[0].tick_id
                self._heard = self._heard if plan else time.monotonic()
            for tick in new if plan else new or ended[:1]:
                if tick.is_failure and tick.error:
                    cause = without_class((tick.error.cause or tick.error).message)
                    problem = f"a tick of {state.name} failed: {cause.partition(_TRACE)[0].strip()}"
                    if plan:
                        self._owe(plan, tick.timestamp)
        return problem

    def _owe(self, plan: str, timestamp: float) -> None:
        settings = timetable_for(self._case, self._out)
        due = datetime.fromtimestamp(timestamp, ZoneInfo(settings.timezone))
        record_owed(self._out, plan, scheduled_year(plan, due.date(), settings), due)

    def _silence(self) -> str | None:
        """Definitions that do not load leave no tick at all, and only a line in the log."""
        if time.monotonic() - self._heard < SILENCE_SECONDS:
            return None
        log = self._home / LOG_NAME
        lines = log.read_text("utf-8", "replace").splitlines() if log.exists() else []
        last = next((f" ({line.strip()})" for line in lines[::-1] if "Error: " in line), "")
        return f"Dagster cannot load the definitions, or its sensors have stopped{last}; see {log}"

    def _fail_dead_runs(self) -> None:
        """A planning run holds the lock or waits for it. One that died would hold the queue."""
        begun = [dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED]
        runs = self._instance.get_runs(dg.RunsFilter(statuses=begun, tags={STAGE_TAG: PLANNING}))
        now = time.monotonic()
        known = {} if runs and self._is_locked() else self._alive
        self._alive = {run.run_id: known.get(run.run_id, now) for run in runs}
        for run in runs:
            if now - self._alive[run.run_id] > SILENCE_SECONDS:
                self._instance.report_run_failed(run, "the run's process has gone")

    def _is_locked(self) -> bool:
        try:
            with FileLock(state_folder(self._out) / "run.lock", blocking=False):
                return False
        except Timeout:
            return True
