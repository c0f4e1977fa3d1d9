"""Dagster shows green for what was made and holds, and otherwise red, with the cause first."""

import gzip
import logging
from datetime import UTC, datetime

import dagster as dg
import polars as pl
import pytest

from crudeplan.assets import analysis
from crudeplan.assets.config import PlanConfig, stored_run_config
from crudeplan.pipelines.definitions import definitions_for
from crudeplan.service.recording import amended
from crudeplan.warehouse.publishing import amend
from crudeplan.warehouse.reading import read_record
from tests.schedule.conftest import AS_OF, DRY, ONE_MONTH
from tests.service.support import status
from tests.support import ROOT, edit, query, run, small_case, write_case

YEAR = str(datetime.now(UTC).year)


def execute(case, plan, names=None, **options):
    job = definitions_for(case, case / "output").resolve_job_def(f"{plan}_plan")
    keys = names and [dg.AssetKey([plan, name]) for name in names]
    return job.execute_in_process(asset_selection=keys, raise_on_error=False, **options)


def made(result):
    return {event.asset_key.path[-1] for event in result.get_asset_materialization_events()}


def first_words(result):
    """What the run's page opens on."""
    return result.get_step_failure_events()[0].step_failure_data.error.message


def check(case, chosen, config=None):
    """Execute checks alone, as the UI does. Returns whether each passed, by asset."""
    definitions = definitions_for(case, case / "output")
    keys = {key for key in definitions.resolve_asset_graph().asset_check_keys if chosen(key)}
    job = definitions.resolve_implicit_global_asset_job_def()
    job = job.get_subset(asset_selection=set(), asset_check_selection=keys)
    result = job.execute_in_process(config, raise_on_error=False)
    passed = {x.asset_key.to_user_string(): x.passed for x in result.get_asset_check_evaluations()}
    assert (len(passed), result.success, made(result)) == (len(keys), all(passed.values()), set())
    return passed


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("margins.csv", "50", "TBA", "margins.csv, row 2, column margin"),
        ("capacities.csv", "max_kt", "min_kt", "capacities.csv, row 2"),
    ],
)
def test_a_failed_run_opens_on_its_cause(tmp_path, file, old, new, words):
    edit(small_case(tmp_path) / file, old, new)
    assert words in first_words(execute(tmp_path, "annual", partition_key=YEAR))


def test_a_file_that_is_not_written_is_not_made(planned):
    (report := planned / "output" / "reports" / f"annual-{YEAR}-base" / "report.html").unlink()
    report.mkdir()
    result = execute(planned, "annual", ["report", "workbook"], partition_key=YEAR)
    assert (result.success, made(result)) == (False, {"workbook"})
    assert "report.html" in first_words(result)
    assert "not complete: report." in status(planned)["problems"][0]
    report.rmdir()
    assert execute(planned, "annual", ["report"], partition_key=YEAR).success
    assert status(planned)["problems"] == []


def test_sheets_that_cannot_be_written_hold_up_nothing_else(planned):
    (sheets := planned / "output" / "shipping_requirements.xlsx").unlink()
    sheets.mkdir()
    result = run("plan", planned, "--monthly", "--no-sweeps")
    assert (result.exit_code, result.stderr.count("shipping_requirements.xlsx")) == (0, 1)
    assert "not complete: carriers' sheets." in status(planned)["problems"][0]


def test_an_analysis_that_fails_is_not_made(planned, monkeypatch):
    monkeypatch.setitem(analysis.ANALYSES, "tornado", None)
    result = execute(planned, "annual", ["tornado", "delivered_costs"], partition_key=YEAR)
    assert (result.success, made(result)) == (False, {"delivered_costs"})
    assert "not complete: analyses." in status(planned)["problems"][0]


def test_a_good_backfill_makes_every_asset(tmp_path):
    """Dagster fails a backfill that skips one. This plan goes to history, with no schedule."""
    case = small_case(tmp_path)
    assert run("plan", case, "--monthly", "--no-sweeps", "--as-of", "2024-12-01").exit_code == 0
    (case / "scenarios" / "stuck").mkdir(parents=True)
    (case / "scenarios" / "stuck" / "capacities.csv").write_text("name,min_kt\nWorks,3600")
    result = execute(case, "monthly", partition_key="2024-11", tags={"dagster/backfill": "b"})
    keys = definitions_for(case, case / "output").resolve_asset_graph().get_all_asset_keys()
    assert made(result) == {key.path[-1] for key in keys if key.path[0] == "monthly"}
    assert list((case / "output" / "history").rglob("report.html"))


def test_checks_run_alone_judge_the_published_plan(planned):
    out = planned / "output"
    (planned / "margins.csv").unlink()
    assert all(check(planned, lambda key: key.asset_key.path[0] == "monthly").values())

    record = read_record(out, query(out, "SELECT run_id FROM schedule_summary")[0][0])
    wrong = {
        "plan_summary": record.tables["plan_summary"].with_columns(pl.col("sea_freight") + 1000),
        "schedule_summary": record.tables["schedule_summary"].with_columns(pl.col("run_kt") + 1),
    }
    amend(out, amended(record, wrong), list(wrong))
    for name in ("plan_summary", "cargo_schedule"):
        found = check(planned, lambda key, name=name: key.asset_key.path[1] == name)
        assert [asset for asset, passed in found.items() if not passed] == [f"monthly/{name}"]
    assert check(planned, lambda key: key.asset_key.path == ["annual", "supply"])["annual/supply"]


def test_what_a_schedule_loses_is_beside_the_headline(tmp_path, instance):
    """The only cargo is due on the 11th, and the tanks are dry from the 6th."""
    case = write_case(tmp_path, ONE_MONTH, **DRY)
    config = PlanConfig(as_of=AS_OF, with_sweeps=False).for_run()
    result = execute(case, "monthly", run_config=config, partition_key="2027-12", instance=instance)
    pages = {
        event.asset_key.path[-1]: event.materialization.metadata
        for event in result.get_asset_materialization_events()
    }
    sentence = "The cargo schedule " + result.dagster_run.tags["schedule"]
    assert "Coast is dry for 5 days" in sentence
    for page in (pages["cargo_schedule"], pages["report"]):
        assert (page["schedule"].value, page["run_kt"].value) == (sentence, 260)
    logged = instance.all_logs(result.run_id)
    assert sentence in [entry.user_message for entry in logged if entry.level == logging.WARNING]
    assert sentence in run("status", case).stdout


def test_a_schedule_that_release_0_2_published_passes_its_check(tmp_path):
    (out := small_case(tmp_path) / "output").mkdir()
    stored = (ROOT / "tests/warehouse/released/2.duckdb.gz").read_bytes()
    (out / "plans.duckdb").write_bytes(gzip.decompress(stored))
    [(run_id,)] = query(out, "SELECT run_id FROM schedule_summary")
    config = stored_run_config(tmp_path, out, run_id)
    found = check(tmp_path, lambda key: key.asset_key.path[1] == "cargo_schedule", config)
    assert found == {"monthly/cargo_schedule": True}
