"""What `serve` notices from outside Dagster, and how it keeps Dagster's folder small."""

from datetime import timedelta

import dagster as dg
import pytest

from crudeplan.assets.resources import PLANNING, STAGE_TAG
from crudeplan.pipelines import home, runs, watchdog
from crudeplan.service.presence import at_work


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
    monkeypatch.setattr(watchdog, "SILENCE", timedelta(0))
    monkeypatch.setattr(runs, "ABSENCE_SECONDS", -1)
    (tmp_path / "dagster" / home.LOG_NAME).write_text("ImportError: no polars\n")
    run = instance.create_run_for_job(
        job, status=dg.DagsterRunStatus.STARTED, tags={STAGE_TAG: PLANNING}
    )
    dog = watchdog.Watchdog(tmp_path, tmp_path, instance)
    with at_work(tmp_path, run.run_id):
        assert "cannot load the definitions" in (problem := dog.make_round())
        assert "no polars" in problem
    assert not instance.get_run_by_id(run.run_id).is_finished
    dog.make_round()
    assert instance.get_run_by_id(run.run_id).status == dg.DagsterRunStatus.FAILURE


def test_a_run_is_given_longer_to_launch_and_others_runs_are_left_alone(tmp_path, instance):
    states, ours = dg.DagsterRunStatus, {STAGE_TAG: PLANNING}
    made = [
        instance.create_run_for_job(job, status=status, tags=tags).run_id
        for status, tags in [(states.STARTED, ours), (states.STARTING, ours), (states.STARTED, {})]
    ]
    assert runs.unfinished_runs(instance, "another case") == []
    absent, ended = {}, []
    for now in (0, 30, 31, 181):
        absent = runs.fail_dead_runs(instance, None, tmp_path, absent, now)
        ended.append(sum(instance.get_run_by_id(run_id).is_finished for run_id in made))
    assert (ended, absent) == ([0, 0, 1, 2], {})
