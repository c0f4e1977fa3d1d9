"""When the sensor replans, on a real Dagster instance and real files."""

import os
from datetime import UTC, date, datetime
from types import SimpleNamespace

import dagster as dg
import pytest

from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.pipelines.definitions import definitions_for
from crudeplan.pipelines.partitions import partitions_for, plan_and_year_of, run_request
from crudeplan.service.watch import Target, Task, Watch, current_targets, wait_until_settled
from crudeplan.settings import Settings
from tests.service.support import AT_ONCE, carry_out, status
from tests.support import edit, query, run, small_case


def published(digest, run_id):
    return [Target("annual", 2027, date(2027, 1, 1), run_id, digest)]


def test_an_edit_that_is_undone_is_replanned_each_time():
    watch, current = Watch(), "A"
    for number, digest in enumerate("BABA"):
        watch = watch.seeing(digest, number)
        due = watch.due(published(current, f"run {number}"), 0)
        assert due
        watch, current = watch.trying(due, 0), digest
        assert not watch.due(published(current, f"run {number + 1}"), 0)


def test_a_plan_published_meanwhile_from_other_inputs_is_replaced():
    watch = Watch(digest="A").trying([Task(*published("old", "run 1"))], 0)
    assert watch.due(published("B", "run 3"), 0)


def test_inputs_are_settled_only_since_their_last_change():
    watch = Watch().seeing("A", 1).seeing("B", 2).seeing("B", 3)
    assert watch.unchanged_since == 2


def test_coming_years_are_kept_up_and_past_ones_and_scenarios_are_not():
    row = {
        "plan": "annual",
        "scenario": "base",
        "run_id": "r",
        "inputs_hash": "A",
        "analysed_at": 1,
    }
    rows = [
        row | {"plan_year": 2025, "as_of": date(2025, 4, 1)},
        row | {"plan_year": 2027, "as_of": date(2027, 4, 1)},
        row | {"plan_year": 2028, "as_of": date(2027, 1, 1), "scenario": "x"},
    ]
    targets = current_targets(rows, [], date(2027, 2, 1), year_starts=4)
    assert [(target.plan, target.year, target.as_of) for target in targets] == [
        ("monthly", 2026, date(2027, 2, 1)),
        ("annual", 2026, date(2027, 2, 1)),
        ("annual", 2027, date(2027, 4, 1)),
    ]


def test_a_failure_is_tried_again_after_five_minutes_and_then_ten():
    watch, tried = Watch(digest="B"), []
    for minute in range(20):
        due = watch.due(published("A", "run 1"), 60 * minute)
        watch = watch.trying(due, 60 * minute)
        tried += [(minute, task.is_retry) for task in due]
    assert tried == [(0, False), (5, True), (15, True)]


def test_it_waits_for_the_inputs_to_settle(tmp_path, sensor):
    small_case(tmp_path, "[sensor]\nsettle_seconds = 3600")
    assert sensor() == sensor() == []


def test_it_goes_by_content_and_tries_bad_input_once(tmp_path, sensor):
    case = small_case(tmp_path, "[sensor]\nsettle_seconds = 0")
    carry_out(sensor())
    made = query(case / "output", "SELECT plan, trigger FROM runs ORDER BY published_at")
    assert made == [("monthly", "sensor"), ("annual", "sensor")]
    [monthly] = case.glob("output/reports/monthly-*/report.html")
    assert (case / "output" / "report.html").read_bytes() == monthly.read_bytes()

    rates = case / "freight_rates.csv"
    rates.touch()
    (case / "~$freight_rates.xlsx").write_text("lock")
    assert sensor() == []

    edit(rates, "1000000", "POA")
    os.utime(rates, (0, 0))
    assert (len(sensor()), len(sensor())) == (1, 0)
    edit(rates, "POA", "1000000")
    assert (len(sensor()), len(sensor())) == (2, 0)
    (case / "inland_rates.csv").unlink()
    assert len(sensor()) == 2


NOW = datetime.now(UTC)


def asked(requests):
    return [(job.name, request.partition_key) for job, request in requests]


def test_a_scheduled_plan_that_fails_is_owed_until_it_is_published(tmp_path, sensor):
    case = small_case(tmp_path, AT_ONCE)
    edit(case / "supply.csv", "1050", "TBA")
    definitions = definitions_for(case, case / "output")
    context = dg.build_schedule_context(
        scheduled_execution_time=NOW, repository_def=definitions.get_repository_def()
    )
    tick = definitions.resolve_schedule_def("annual_schedule").evaluate_tick(context)
    with pytest.raises(dg.Failure):
        carry_out([(definitions.resolve_job_def("annual_plan"), *tick.run_requests)])
    assert [(owed["plan"], owed["plan_year"]) for owed in status(case)["owed"]] == [
        ("annual", NOW.year + 1)
    ]
    assert f"the annual plan for {NOW.year + 1}, which is not" in run("status", case).stdout
    assert (len(sensor()), len(sensor())) == (1, 0)

    edit(case / "supply.csv", "TBA", "1050")
    requests = sensor()
    assert asked(requests)[2:] == [("annual_plan", str(NOW.year + 1))]
    carry_out(requests[2:])
    assert status(case)["owed"] == []


def test_it_plans_the_year_that_the_case_has_prices_for(tmp_path, sensor):
    year = NOW.year + 1
    margins = f"grade,margin,per,valid_from\nlight,50,t,{year}-01-01"
    case = small_case(tmp_path, AT_ONCE, margins=margins)
    assert asked(sensor()) == [("monthly_plan", f"{year}-01"), ("annual_plan", str(year))]
    for command in ("check", "plan", "marginals"):
        result = run(command, case)
        assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
        assert f"add --year {year}" in result.stderr
    assert run("check", case, "--year", year).exit_code == 0

    small_case(case, AT_ONCE, margins="grade,margin,per,valid_to\nlight,50,t,2020-12-31")
    assert sensor() == []
    assert status(case)["unpriced_year"] == NOW.year


def test_a_plan_beyond_the_partitions_is_kept_up_in_the_last(tmp_path, sensor):
    case, year = small_case(tmp_path, AT_ONCE), NOW.year + 30
    assert run("plan", case, "--monthly", "--year", year, "--no-sweeps").exit_code == 0
    edit(case / "margins.csv", "50", "60")
    requests = sensor()
    assert asked(requests)[1:] == [
        ("annual_plan", str(NOW.year)),
        ("monthly_plan", f"{NOW.year + 2}-{NOW:%m}"),
    ]
    requests[2][1].run_config["ops"]["snapshot"]["config"]["with_sweeps"] = False
    carry_out(requests[2:])
    plans = "SELECT plan_year, round(objective) FROM plan_summary"
    assert query(case / "output", plans) == [(year, 49e6)]


@pytest.mark.parametrize("plan", ["annual", "monthly"])
@pytest.mark.parametrize("year", [1900, 2014, NOW.year + 3, 2199])
def test_no_run_is_asked_for_in_a_partition_that_is_not_there(plan, year):
    request = run_request(plan, year, date(year, 4, 1), Settings(year_starts=4), dg.RunConfig())
    assert partitions_for(plan, Settings(year_starts=4)).has_partition_key(request.partition_key)
    made = dg.DagsterRun(f"{plan}_plan", tags=request.tags)
    assert plan_and_year_of(made, Settings()) == (plan, year)


def test_a_run_with_a_head_start_waits_out_an_edit_made_meanwhile(tmp_path, monkeypatch):
    case, clock = small_case(tmp_path), SimpleNamespace(now=5)

    def sleep(seconds):
        clock.now += seconds
        if clock.now == 8:
            edit(case / "supply.csv", "1050", "1150")

    monkeypatch.setattr(
        "crudeplan.service.watch.time", SimpleNamespace(time=lambda: clock.now, sleep=sleep)
    )
    wait_until_settled(case, Watch(digest=take_snapshot(case).digest, unchanged_since=0), 10)
    assert clock.now == 18
