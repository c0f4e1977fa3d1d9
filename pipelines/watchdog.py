"""Watches Dagster from outside, for the failures that Dagster reports to nobody."""

import os
import time
from datetime import UTC, datetime
from pathlib import Path

import dagster as dg

from crudeplan.pipelines.home import LOG_NAME, trim_home
from crudeplan.pipelines.runs import fail_dead_runs
from crudeplan.pipelines.schedules import paused_plans, schedule_name
from crudeplan.pipelines.sensors import without_class
from crudeplan.service.heartbeat import SILENCE, beat
from crudeplan.service.timetable import PLANS

_TRACE = "Stack Trace:"
_SCHEDULES = {schedule_name(plan) for plan in PLANS}


class Watchdog:
    def __init__(self, case: Path, out: Path, instance: dg.DagsterInstance) -> None:
        self._case, self._out, self._instance = case, out, instance
        self._home = out / "dagster"
        self._started = time.time()
        #: By schedule or sensor, the last finished tick that has been looked at.
        self._seen: dict[str, int] = {}
        #: When a sensor last ticked.
        self._heard = time.monotonic()
        self._absent_since: dict[str, float] = {}
        self._paused: list[str] = []

    def make_round(self) -> str | None:
        """Do the housekeeping, and say what keeps the service from working, if anything does."""
        problem = self._look()
        beat(self._case, self._out, "serve", self._paused, datetime.now(UTC))
        return problem

    def _look(self) -> str | None:
        if not os.path.isdir(self._case):  # noqa: PTH112 (Path.is_dir raises if access is denied)
            self._heard = time.monotonic()
            return f"there is no case folder {self._case}"
        try:
            problem = self._failed_tick() or self._silence()
            self._paused = paused_plans(self._instance, None)
            self._absent_since = fail_dead_runs(
                self._instance, None, self._out, self._absent_since, time.time()
            )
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
            is_schedule = state.name in _SCHEDULES
            if new:
                self._seen[state.name] = new[0].tick_id
                self._heard = self._heard if is_schedule else time.monotonic()
            for tick in new if is_schedule else new or ended[:1]:
                if tick.is_failure and tick.error:
                    cause = without_class((tick.error.cause or tick.error).message)
                    problem = f"a tick of {state.name} failed: {cause.partition(_TRACE)[0].strip()}"
        return problem

    def _silence(self) -> str | None:
        """Definitions that do not load leave no tick at all, and only a line in the log."""
        if time.monotonic() - self._heard < SILENCE.total_seconds():
            return None
        log = self._home / LOG_NAME
        lines = log.read_text("utf-8", "replace").splitlines() if log.exists() else []
        last = next((f" ({line.strip()})" for line in lines[::-1] if "Error: " in line), "")
        return f"Dagster cannot load the definitions, or its sensors have stopped{last}; see {log}"
