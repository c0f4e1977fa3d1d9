"""OUT/dagster, where Dagster keeps its own state: setting it up, and bounding its growth."""

import hashlib
import os
import shutil
from pathlib import Path

import dagster as dg

from crudeplan.assets.resources import PLANNING, STAGE_TAG
from crudeplan.errors import CaseError
from crudeplan.pipelines.runs import BEGUN
from crudeplan.warehouse.files import replace_file

LOG_NAME = "service.log"
#: Names the event log's folder, so that dagster.yaml holds no path and OUT can be moved.
EVENTS_VARIABLE = "CRUDEPLAN_EVENTS"
RUNS_KEPT = 200
LARGEST_LOG_BYTES = 5_000_000

_INSTANCE = f"""\
# Dagster's settings for this case. crudeplan writes this file once, and keeps your edits.
telemetry:
  enabled: false
nux:
  enabled: false
concurrency:
  runs:
    # One run plans at a time. The others are working out the analyses of published plans.
    max_concurrent_runs: 4
    tag_concurrency_limits:
      - key: {STAGE_TAG}
        value: {PLANNING}
        limit: 1
run_coordinator:
  module: dagster.core.run_coordinator
  class: QueuedRunCoordinator
  config:
    dequeue_interval_seconds: 1
# To use PostgreSQL, put `storage` in the place of this.
event_log_storage:
  module: crudeplan.pipelines.event_log
  class: EventLog
  config:
    base_dir:
      env: {EVENTS_VARIABLE}
compute_logs:
  module: dagster.core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
retention:
  schedule:
    purge_after_days: 400
  sensor:
    purge_after_days:
      skipped: 1
      failure: 1
      success: 90
"""
#: The SHA-256 of the dagster.yaml that 0.1 wrote. If nobody has edited that, it is replaced.
_FORMER_INSTANCE = "e5fb05cb30f500a9c62649284e6e4a5dac7a302084f521d4dcc85b0bb5f0b195"
_WORKSPACE = """\
load_from:
  - python_module:
      module_name: crudeplan.pipelines.definitions
      attribute: defs
      location_name: crudeplan
"""
_STATES = dg.DagsterRunStatus


def open_home(home: Path) -> dg.DagsterInstance:
    """Write Dagster's settings, and fail the runs that an earlier service left unfinished."""
    path = home / "dagster.yaml"
    if not path.exists() or hashlib.sha256(path.read_bytes()).hexdigest() == _FORMER_INSTANCE:
        replace_file(path, _INSTANCE.encode())
    replace_file(home / "workspace.yaml", _WORKSPACE.encode())
    os.environ[EVENTS_VARIABLE] = str(home / "history" / "runs")
    try:
        instance = dg.DagsterInstance.from_config(str(home))
    except Exception as error:  # The file is the user's, and can name any storage driver.
        raise CaseError(f"Dagster cannot start from {path}: {error}") from error
    for run in instance.get_runs(dg.RunsFilter(statuses=BEGUN)):
        instance.report_run_failed(run, "the service stopped during this run")
    return instance


def trim_home(home: Path, instance: dg.DagsterInstance) -> None:
    """Delete all but the latest of Dagster's runs, and set a long log aside."""
    ended = dg.RunsFilter(statuses=[_STATES.SUCCESS, _STATES.FAILURE, _STATES.CANCELED])
    # A few at a time, so that years of runs from before do not keep the service from its watch.
    if instance.get_runs_count(ended) > RUNS_KEPT:
        last_kept = instance.get_runs(ended, limit=RUNS_KEPT)[-1]
        for run in instance.get_runs(ended, cursor=last_kept.run_id, limit=20):
            instance.delete_run(run.run_id)
            shutil.rmtree(home / "storage" / run.run_id, ignore_errors=True)
            for shard in (home / "history" / "runs").glob(f"{run.run_id}.db*"):
                shard.unlink()
    log = home / LOG_NAME
    if log.exists() and log.stat().st_size > LARGEST_LOG_BYTES:
        # Dagster's processes hold it open to append, so it is emptied and not renamed.
        shutil.copyfile(log, home / f"{LOG_NAME}.1")
        log.write_bytes(b"")
