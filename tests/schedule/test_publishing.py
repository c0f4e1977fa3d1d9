"""The schedule follows its plan into the warehouse, and never holds it up."""

import json

import dagster as dg
import pytest

from crudeplan.assets.config import PlanConfig
from crudeplan.pipelines.definitions import definitions_for
from crudeplan.scheduling import steps
from tests.schedule.conftest import AS_OF, DRY, ONE_MONTH
from tests.schedule.test_rules import CARRYING, VOYAGES
from tests.support import edit, query, run

PLAN = ("--monthly", "--no-sweeps", "--as-of", AS_OF)


def loadings(case):
    rows = query(case / "output", "SELECT load_date FROM cargo_schedule ORDER BY 1")
    return [day.day for (day,) in rows]


def test_the_command_publishes_and_prints_and_a_what_if_only_prints(harbour):
    case = harbour()
    result = run("schedule", case, "--as-of", AS_OF)
    assert "The cargo schedule loses USD 2,500,000 against the plan" in result.stdout
    assert "Coast is dry from 6 to 10 December: the next cargo arrives on the 11th" in result.stdout
    joined = "SELECT run_kt FROM schedule_summary JOIN plan_summary USING (run_id)"
    assert query(case / "output", joined) == [(260,)]
    by_month = "SELECT planned_kt, run_kt, margin_effect FROM schedule_months"
    assert query(case / "output", by_month) == [(310, 260, -2_500_000)]

    published = (case / "output/plans.duckdb").read_bytes()
    assert "11 Dec → 13 Dec" in run("schedule", case, "--late", "2711-01=2").stdout
    shut = run("schedule", case, "--shut", "Harbour=2027-12-11:2027-12-12", "--json")
    answer = json.loads(shut.stdout)
    assert (answer["before"]["run_kt"], answer["run_kt"], answer["demurrage"]) == (260, 240, 1e5)
    assert [cargo["berth_date"] for cargo in answer["moved"]] == ["2027-12-13"]
    assert (case / "output/plans.duckdb").read_bytes() == published
    for bad in (("--late", "2711-01"), ("--shut", "Harbor=2027-12-11"), ("--shut", "Harbour")):
        assert run("schedule", case, *bad).exit_code == 2


def test_a_rerun_keeps_the_published_dates_unless_moving_them_pays(harbour):
    case = harbour(ONE_MONTH + CARRYING, **VOYAGES)
    run("plan", case, *PLAN)
    assert loadings(case) == [7, 20]
    edit(case / "settings.toml", "interest = 0.08", "interest = 0")
    edit(case / "stocks.csv", "130", "170")
    run("plan", case, *PLAN)
    assert loadings(case) == [7, 20]
    edit(case / "stocks.csv", "170", "120")
    run("plan", case, *PLAN)
    first, second = loadings(case)
    assert 7 in (first, second)
    assert first < 7


@pytest.mark.parametrize("mishap", ["time", "verifier"])
def test_a_failed_schedule_leaves_the_plan_published_and_no_old_schedule(
    harbour, monkeypatch, mishap
):
    case = harbour()
    run("plan", case, *PLAN)
    if mishap == "time":
        edit(case / "settings.toml", "months = 1", "months = 1\ntime_limit = 1e-9")
    else:
        real = steps.schedule_tables

        def without_stocks(*given):
            return (tables := real(*given)) | {"daily_stocks": tables["daily_stocks"].clear()}

        monkeypatch.setattr(steps, "schedule_tables", without_stocks)
    result = run("plan", case, *PLAN)
    assert result.exit_code == 0
    assert "the plan has no cargo schedule" in result.stderr
    out = case / "output"
    assert query(out, "SELECT count(*) FROM history.plan_summary") == [(2,)]
    assert query(out, "FROM cargo_schedule") == query(out, "FROM daily_runs") == []
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "the plan has no cargo schedule" in report
    assert "Coast is dry" not in report
    assert run("schedule", case, "--as-of", AS_OF).exit_code == (4 if mishap == "time" else 1)


def test_a_port_without_tanks_is_an_input_error_and_no_settings_too(harbour):
    case = harbour(sites="site,kind\nGulf,source\nHarbour,port\nCoast,refinery", stocks=None)
    for command in (["check", "--monthly"], ["schedule"]):
        result = run(*command, case, "--as-of", AS_OF)
        assert (result.exit_code, "Harbour takes ships but has no" in result.stderr) == (2, True)
    assert not (case / "output/plans.duckdb").exists()
    result = run("schedule", harbour("", **DRY))
    assert (result.exit_code, "add [cargo_schedule]" in result.stderr) == (2, True)


def test_the_service_makes_it_with_the_plan_and_can_make_it_again_alone(harbour, monkeypatch):
    case = harbour()
    job = definitions_for(case, out := case / "output").resolve_job_def("monthly_plan")
    config = dg.RunConfig(ops={"snapshot": PlanConfig(as_of=AS_OF, with_sweeps=False)})
    with monkeypatch.context() as broken:
        broken.setattr(steps, "optimise", None)
        result = job.execute_in_process(config, partition_key="2027-12")
    failed = [x.asset_key.path[-1] for x in result.get_asset_check_evaluations() if not x.passed]
    assert failed == ["cargo_schedule"]
    keys = [dg.AssetKey(["monthly", name]) for name in ("cargo_schedule", "schedule_files")]
    job.execute_in_process(partition_key="2027-12", asset_selection=keys)
    assert query(out, "SELECT run_kt FROM schedule_summary") == [(260,)]
    assert query(out, "FROM warnings WHERE message LIKE '%schedule%'") == []
    assert "Coast is dry" in (out / "report.html").read_text(encoding="utf-8")
