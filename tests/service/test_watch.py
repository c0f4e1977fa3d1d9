"""When the sensor replans, on a real Dagster instance and real files."""

import os
from datetime import date

import dagster as dg
import pytest

from crudeplan.pipelines.definitions import definitions_for
from crudeplan.service.watch import Target, Watch, current_targets
from tests.support import edit, query, small_case


def published(digest, run_id):
    return [Target("annual", 2027, date(2027, 1, 1), run_id, digest)]


def test_an_edit_that_is_undone_is_replanned_each_time():
    watch, current = Watch(), "A"
    for number, digest in enumerate("BABA"):
        watch = watch.seeing(digest, number)
        due = watch.due(published(current, f"run {number}"))
        assert due
        watch, current = watch.trying(due), digest
        assert not watch.due(published(current, f"run {number + 1}"))


def test_a_plan_published_meanwhile_from_other_inputs_is_replaced():
    watch = Watch(digest="A").trying(published("old", "run 1"))
    assert watch.due(published("B", "run 3"))


def test_inputs_are_settled_only_since_their_last_change():
    watch = Watch().seeing("A", 1).seeing("B", 2).seeing("B", 3)
    assert watch.unchanged_since == 2


def test_coming_years_are_kept_up_and_past_ones_and_scenarios_are_not():
    row = {"plan": "annual", "scenario": "base", "run_id": "r", "inputs_hash": "A"}
    rows = [
        row | {"plan_year": 2025, "as_of": date(2025, 4, 1)},
        row | {"plan_year": 2027, "as_of": date(2027, 4, 1)},
        row | {"plan_year": 2028, "as_of": date(2027, 1, 1), "scenario": "x"},
    ]
    targets = current_targets(rows, date(2027, 2, 1), year_starts=4)
    assert [(target.name, target.as_of) for target in targets] == [
        ("annual 2027", date(2027, 4, 1)),
        ("annual 2026", date(2027, 2, 1)),
        ("monthly 2026", date(2027, 2, 1)),
    ]


@pytest.fixture
def sensor(tmp_path):
    """Each call is one tick of the sensor, and returns the runs that it asks for."""
    state = {"cursor": None}

    def tick():
        definitions = definitions_for(tmp_path, tmp_path / "output")
        context = dg.build_sensor_context(instance, definitions=definitions, **state)
        result = definitions.resolve_sensor_def("inputs_changed").evaluate_tick(context)
        state["cursor"] = result.cursor
        return [(definitions.resolve_job_def(r.job_name), r) for r in result.run_requests]

    with dg.instance_for_test() as instance:
        yield tick


def test_it_waits_for_the_inputs_to_settle(tmp_path, sensor):
    small_case(tmp_path, "[sensor]\nsettle_seconds = 3600")
    assert sensor() == sensor() == []


def test_it_goes_by_content_and_tries_bad_input_once(tmp_path, sensor):
    case = small_case(tmp_path, "[sensor]\nsettle_seconds = 0")
    for job, request in sensor():
        job.execute_in_process(partition_key=request.partition_key, tags=request.tags)
    assert query(case / "output", "SELECT plan, trigger FROM runs") == [
        ("annual", "sensor"),
        ("monthly", "sensor"),
    ]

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
