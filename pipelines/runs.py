"""A case's unfinished runs in Dagster, and failing those whose process has gone."""

from collections.abc import Mapping
from pathlib import Path

import dagster as dg

from crudeplan.assets.resources import ANALYSING, PLANNING, STAGE_TAG
from crudeplan.service.presence import runs_at_work

#: How long a started run may go without its lock, which it takes just after it starts and gives up
#: just before it ends.
ABSENCE_SECONDS = 30

_STATES = dg.DagsterRunStatus
_LAUNCHING = (_STATES.NOT_STARTED, _STATES.STARTING)
BEGUN = (*_LAUNCHING, _STATES.STARTED, _STATES.CANCELING)


def unfinished_runs(instance: dg.DagsterInstance, location: str | None) -> list[dg.DagsterRun]:
    """A deployment of the user's own may also hold other jobs, and other cases' code locations."""
    ours = dg.RunsFilter(statuses=[_STATES.QUEUED, *BEGUN], tags={STAGE_TAG: [PLANNING, ANALYSING]})
    return [
        run
        for run in instance.get_runs(ours)
        if location is None
        or (run.remote_job_origin and run.remote_job_origin.location_name == location)
    ]


def fail_dead_runs(
    instance: dg.DagsterInstance,
    location: str | None,
    out: Path,
    absent_since: Mapping[str, float],
    now: float,
) -> dict[str, float]:
    """Fail the runs that have long held no lock. Returns `absent_since` for the next call.

    Dagster leaves a run started for good if its host dies, and it would hold up all later ones.
    Dagster's own times are not used, since PostgreSQL gives them in its local time zone.
    """
    begun = [run for run in unfinished_runs(instance, location) if run.status in BEGUN]
    alive, waiting = runs_at_work(out), {}
    for run in (run for run in begun if run.run_id not in alive):
        is_launching = run.status in _LAUNCHING
        patience = (
            instance.run_monitoring_start_timeout_seconds if is_launching else ABSENCE_SECONDS
        )
        if now - (since := absent_since.get(_key(run), now)) > patience:
            instance.report_run_failed(run, "the run's process has gone")
        else:
            waiting[_key(run)] = since
    return waiting


def is_overdue(run: dg.DagsterRun, absent_since: Mapping[str, float], now: float) -> bool:
    """Whether a run is no longer worth waiting for, though it may yet launch."""
    return _key(run) in absent_since and now - absent_since[_key(run)] > ABSENCE_SECONDS


def _key(run: dg.DagsterRun) -> str:
    """A run that starts after a long launch has its time afresh."""
    return f"{run.run_id} {run.status.value}"
