"""`status` cannot look well when the service is not, and what a run left undone gets done."""

import os
from datetime import UTC, datetime, timedelta

import dagster as dg
import pytest

from crudeplan.assets.resources import PLANNING, STAGE_TAG
from crudeplan.pipelines import runs
from crudeplan.service import analyses, owed, problems, scheduling
from crudeplan.service.failures import LAST_FAILURE, Failure
from crudeplan.service.heartbeat import HEARTBEAT, beat, note_stop
from crudeplan.service.presence import at_work, serving
from crudeplan.service.recording import amended
from crudeplan.service.timetable import last_firing
from crudeplan.settings import Settings
from crudeplan.warehouse.publishing import amend
from crudeplan.warehouse.reading import read_record
from tests.service.support import AT_ONCE, carry_out, status
from tests.support import edit, query, run, small_case


def ago(**time):
    return datetime.now(UTC) - timedelta(**time)


def test_a_case_that_was_never_served_needs_only_a_plan(planned):
    edit(planned / "margins.csv", "50", "60")
    assert (status(planned)["service"], status(planned)["problems"]) == (None, [])
    assert run("status", planned, "--out", planned / "elsewhere").exit_code == 0
    assert run("status", planned, "--out", planned / "elsewhere", "--check").exit_code == 1
    assert not (planned / "elsewhere").exists()


def test_a_killed_service_is_trouble_at_once_and_a_stopped_one_when_work_waits(planned):
    out = planned / "output"
    with serving(out):
        beat(planned, out, "serve", [], ago(seconds=0))
        assert status(planned)["problems"] == []
    assert "`crudeplan serve` has not been heard" in status(planned)["service_trouble"]["message"]
    shown = run("status", planned, "--check")
    assert (shown.exit_code, "up to date" in shown.stdout) == (1, False)

    note_stop(out)
    assert (status(planned)["service"]["state"], status(planned)["problems"]) == ("stopped", [])
    edit(planned / "margins.csv", "50", "60")
    [problem] = status(planned)["problems"]
    assert "has not made the monthly plan" in problem


def test_the_sensor_beats_in_a_users_own_dagster(planned, sensor, monkeypatch):
    beat(planned, planned / "output", "dagster", [], ago(minutes=3))
    assert status(planned)["service"]["state"] == "dead"
    assert sensor() == []
    edit(planned / "margins.csv", "50", "60")
    assert (status(planned)["service"]["state"], status(planned)["problems"]) == ("running", [])
    monkeypatch.setattr(problems, "GRACE", timedelta(0))
    assert "has not made" in status(planned)["problems"][0]


def test_a_missed_schedule_is_owed_by_the_timetable_and_then_made(tmp_path, sensor, monkeypatch):
    case, out = small_case(tmp_path, AT_ONCE), tmp_path / "output"
    out.mkdir()
    beat(case, out, "dagster", ["monthly"], ago(days=400))
    due = last_firing("annual", Settings(), ago(seconds=0))
    missed = [{"plan": "annual", "plan_year": due.year + 1, "since": due.isoformat()}]
    assert status(case)["owed"] == missed

    def years_asked():
        return [r.run_config["ops"]["snapshot"]["config"]["year"] for _, r in sensor()]

    # Dagster's scheduler catches up first, if it is going to.
    assert set(years_asked()) == {ago(seconds=0).year}
    assert status(case)["owed"] == missed
    assert any(problem.startswith("Owed since") for problem in status(case)["problems"])
    assert HEARTBEAT.read(out).paused == ()
    monkeypatch.setattr(owed, "_SCHEDULERS_TURN", timedelta(0))
    assert years_asked() == [due.year + 1] * (due.year == ago(seconds=0).year)


@pytest.mark.parametrize(
    ("zone", "now", "fired"),
    [
        ("Asia/Kolkata", "2027-03-01 00:30:00.5", "2027-03-01 00:30"),
        ("Asia/Kolkata", "2027-03-01 00:29:59.9", "2027-02-01 00:30"),
        ("America/Chicago", "2027-04-01 10:59:00", "2027-03-01 12:00"),
        ("America/Chicago", "2027-04-01 11:00:00", "2027-04-01 11:00"),
    ],
)
def test_a_plan_falls_due_on_the_cases_clock(zone, now, fired):
    now, fired = (datetime.fromisoformat(f"{text}Z") for text in (now, fired))
    assert last_firing("monthly", Settings(timezone=zone), now) == fired


@pytest.mark.parametrize("hours", [-8, 5.5])
def test_a_plan_owed_at_a_wrong_time_is_not_made_again_and_again(planned, sensor, hours):
    """PostgreSQL gives Dagster's times in its local zone, and 0.2 kept them as if in UTC."""
    year = ago(seconds=0).year
    owed.record_owed(planned / "output", owed.OwedPlan("annual", year, ago(hours=-hours)))
    assert (status(planned)["owed"], sensor()) == ([], [])


def test_a_failed_run_is_a_problem_until_a_later_plan_of_its_kind(planned):
    [(between,)] = query(planned / "output", "SELECT started_at FROM runs WHERE plan = 'monthly'")
    edit(planned / "margins.csv", "50", "60")
    at = between.replace(tzinfo=UTC).isoformat()
    for trigger, plan, count in [
        ("sensor", "annual", 1),
        ("sensor", "monthly", 0),
        ("ui", "annual", 0),
    ]:
        LAST_FAILURE.write(planned / "output", Failure("bad", trigger, plan, 2020, at=at))
        assert len(status(planned)["problems"]) == count


@pytest.mark.parametrize(("state", "then"), [("STARTED", "FAILURE"), ("STARTING", "STARTING")])
def test_one_crash_does_not_stop_the_sensor(planned, instance, sensor, monkeypatch, state, then):
    tags = {STAGE_TAG: PLANNING, "dagster/sensor_name": "inputs_changed"}
    dead = instance.add_run(
        dg.DagsterRun("annual_plan", status=dg.DagsterRunStatus(state), tags=tags)
    )
    edit(planned / "margins.csv", "50", "60")
    monkeypatch.setattr(runs, "ABSENCE_SECONDS", -1)
    with at_work(planned / "output", dead.run_id):
        assert sensor() == []
    assert len(sensor()) == 2
    assert instance.get_run_by_id(dead.run_id).status.value == then


def test_a_run_that_hangs_is_a_problem(planned):
    with at_work(planned / "output", "hung"):
        os.utime(planned / "output/.crudeplan/runs/hung.lock", (0, ago(hours=4).timestamp()))
        assert "may hang" in status(planned)["problems"][0]
    assert status(planned)["at_work_since"] is None


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("finisher", ["analyse", "sensor"])
def test_a_run_cut_short_before_its_schedule_is_completed(planned, sensor, monkeypatch, finisher):
    out = planned / "output"
    with monkeypatch.context() as patch:
        patch.setattr(scheduling.Scheduling, "carry_out", interrupt)
        run("plan", planned, "--monthly", "--no-sweeps")
    [problem] = status(planned)["problems"]
    assert "not complete: cargo schedule, carriers' sheets, report, workbook" in problem
    with at_work(out, "another"):
        assert (status(planned)["problems"], sensor()) == ([], [])

    if finisher == "sensor":
        carry_out(sensor())
    else:
        assert run("analyse", planned).exit_code == 0
    assert (status(planned)["problems"], sensor()) == ([], [])
    [(run_id,)] = query(out, "SELECT run_id FROM schedule_summary")
    assert run_id in (out / "report.html").read_text(encoding="utf-8")
    assert query(out, "SELECT count(*) FROM history.runs") == [(3,)]


def test_analyses_that_were_cut_short_are_finished_with_no_new_plan(planned, sensor, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(analyses.FollowUp, "carry_out", interrupt)
        run("plan", planned)
    assert "not complete: analyses, report, workbook" in run("status", planned).stdout
    carry_out(sensor())
    complete = "SELECT analysed_at > published_at FROM runs WHERE plan = 'annual'"
    assert (query(planned / "output", complete), status(planned)["problems"]) == ([(True,)], [])


def test_an_unusable_schedule_is_a_problem(planned):
    out = planned / "output"
    record = read_record(out, query(out, "SELECT run_id FROM schedule_summary")[0][0])
    summary = record.tables["schedule_summary"].clone()
    summary[0, "status"] = "unusable"
    amend(out, amended(record, {"schedule_summary": summary}), ["schedule_summary"])
    [problem] = status(planned)["problems"]
    assert "has no usable cargo schedule" in problem
