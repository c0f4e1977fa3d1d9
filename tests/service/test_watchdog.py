"""What `serve` notices from outside Dagster, and how it keeps Dagster's folder small."""

import time

import dagster as dg
import pytest

from crudeplan.assets.resources import PLANNING, STAGE_TAG
from crudeplan.pipelines import home, watchdog
from crudeplan.warehouse.lock import run_lock


@dg.op
def nothing():
    pass


@dg.job
def job():
    nothing()


@pytest.fixture
def instance(tmp_path):
    with home.open_home(tmp_path / "dagster") as opened:
        yield opened


def test_old_runs_and_a_long_log_are_cleared(tmp_path, instance, monkeypatch):
    monkeypatch.setattr(home, "RUNS_KEPT", 1)
    monkeypatch.setattr(home, "LARGEST_LOG_BYTES", 3)
    old, new = (job.execute_in_process(instance=instance).run_id for _ in range(2))
    (log := tmp_path / "dagster" / home.LOG_NAME).write_text("long")
    assert list(tmp_path.rglob(f"{old}*"))
    assert watchdog.Watchdog(tmp_path, tmp_path, instance).make_round() is None
    assert [run.run_id for run in instance.get_runs()] == [new]
    assert not list(tmp_path.rglob(f"{old}*"))
    assert (log.read_text(), log.with_suffix(".log.1").read_text()) == ("", "long")


def test_silent_sensors_and_dead_runs_are_noticed(tmp_path, instance, monkeypatch):
    monkeypatch.setattr(watchdog, "SILENCE_SECONDS", 0)
    (tmp_path / "dagster" / home.LOG_NAME).write_text("ImportError: no polars\n")
    run = instance.create_run_for_job(
        job, status=dg.DagsterRunStatus.STARTED, tags={STAGE_TAG: PLANNING}
    )
    dog = watchdog.Watchdog(tmp_path, tmp_path, instance)
    with run_lock(tmp_path):
        for _ in range(2):
            assert "cannot load the definitions" in (problem := dog.make_round())
            assert "no polars" in problem
    assert not instance.get_run_by_id(run.run_id).is_finished
    time.sleep(0.02)
    dog.make_round()
    assert instance.get_run_by_id(run.run_id).status == dg.DagsterRunStatus.FAILURE
