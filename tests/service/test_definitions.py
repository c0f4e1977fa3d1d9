"""The graph, its partitions and its schedules."""

from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from crudeplan.assets import optimisation
from crudeplan.assets.config import PlanConfig
from crudeplan.pipelines.definitions import definitions_for, defs
from crudeplan.service.timetable import PLANS
from crudeplan.tables import TABLES
from tests.support import query, run, small_case

FISCAL = 'timezone = "Asia/Kolkata"\nyear_starts = 4'


def test_the_example_loads_with_described_assets_and_blocking_checks(monkeypatch):
    monkeypatch.delenv("CRUDEPLAN_CASE", raising=False)
    definitions = defs()
    dg.Definitions.validate_loadable(definitions)
    graph = definitions.resolve_asset_graph()
    assert all(graph.get(key).description for key in graph.get_all_asset_keys())
    checks = {key.asset_key.path[-1]: graph.get_check_spec(key) for key in graph.asset_check_keys}
    assert checks.keys() == {*TABLES, "case", "plan_summary", "cargo_schedule"}
    assert all(check.blocking for check in checks.values())


@pytest.mark.parametrize(
    ("plan", "cron", "partition"),
    [("annual", "0 6 1 3 *", "2025"), ("monthly", "0 6 1 * *", "2025-03")],
)
def test_schedules_plan_the_coming_year_and_this_month(tmp_path, plan, cron, partition):
    definitions = definitions_for(small_case(tmp_path, FISCAL), tmp_path / "output")
    schedule = definitions.resolve_schedule_def(f"{plan}_schedule")
    assert (schedule.cron_schedule, schedule.execution_timezone) == (cron, "Asia/Kolkata")
    context = dg.build_schedule_context(
        scheduled_execution_time=datetime(2025, 3, 1, 0, 30, tzinfo=ZoneInfo("Asia/Kolkata")),
        repository_def=definitions.get_repository_def(),
    )
    [request] = schedule.evaluate_tick(context).run_requests
    assert request.partition_key == partition
    job = definitions.resolve_job_def(f"{plan}_plan")
    job.execute_in_process(request.run_config, partition_key=partition, tags=request.tags)
    assert query(tmp_path / "output", "SELECT plan_year, as_of, trigger FROM runs") == [
        (2025 if plan == "annual" else 2024, date(2025, 3, 1), "schedule")
    ]


def test_a_backfill_is_as_of_its_own_date_and_displaces_nothing_newer(tmp_path):
    rates = (
        "origin,destination,mode,rate,per,valid_from\n"
        "Harbour,Works,pipeline,1,t,\nHarbour,Works,pipeline,2,t,2024-06-01"
    )
    out = tmp_path / "output"
    job = definitions_for(small_case(tmp_path, inland_rates=rates), out).resolve_job_def(
        "monthly_plan"
    )
    job.execute_in_process(partition_key="2024-07")
    report = (out / "report.html").read_bytes()
    for month in ("2024-01", "2023-12"):
        job.execute_in_process(partition_key=month, tags={"dagster/backfill": "b"})
    plans = "SELECT as_of, round(inland_freight) FROM {}.plan_summary ORDER BY 1"
    december, january, july = query(out, plans.format("history"))
    assert (january, july) == ((date(2024, 1, 1), 1e6), (date(2024, 7, 1), 2e6))
    assert query(out, plans.format("main")) == [december, july]
    assert (out / "report.html").read_bytes() == report


def test_the_steps_up_to_the_warehouse_cannot_run_by_themselves(tmp_path):
    job = definitions_for(small_case(tmp_path), tmp_path / "output").resolve_job_def("annual_plan")
    for name in ("network", "warehouse"):
        with pytest.raises(dg.Failure, match="materialize all"):
            job.execute_in_process(
                partition_key="2024", asset_selection=[dg.AssetKey(["annual", name])]
            )


def test_a_report_and_an_analysis_are_made_again_alone(tmp_path, monkeypatch):
    case, out = small_case(tmp_path), tmp_path / "output"
    assert run("plan", case, "--as-of", "2024-01-01", "--no-sweeps").exit_code == 0
    (out / "report.html").unlink()
    (case / "margins.csv").unlink()
    monkeypatch.delattr(optimisation, "best_solution")
    keys = [dg.AssetKey(["annual", name]) for name in ("tornado", "report")]
    job = definitions_for(case, out).resolve_job_def("annual_plan")
    result = job.execute_in_process(partition_key="2024", asset_selection=keys)
    page = result.get_asset_materialization_events()[-1].materialization.metadata
    assert "earns 39,000,000 USD" in page["headline"].value
    assert Path(page["path"].value).read_bytes() == (out / "report.html").read_bytes()
    assert query(out, "SELECT count(*) > 0 FROM tornado") == [(True,)]
    assert query(out, "SELECT count(*) FROM history.runs") == [(1,)]


def test_scenarios_are_assets_whatever_their_names(tmp_path):
    case, names = small_case(tmp_path), ["it's dear", "it s dear", "new-port", "new_port", "plan"]
    for name in names:
        (case / "scenarios" / name).mkdir(parents=True)
        (case / "scenarios" / name / "margins.csv").write_text("grade,margin\nlight,21")
    definitions = definitions_for(case, tmp_path / "output")
    config = PlanConfig(gap=0.5).for_run()
    result = definitions.resolve_job_def("annual_plan").execute_in_process(
        config, partition_key="2024"
    )
    made = [event.materialization for event in result.get_asset_materialization_events()]
    scenarios = [each.metadata for each in made if each.asset_key.path[1] == "scenarios"]
    assert [facts["objective"].value for facts in scenarios] == [pytest.approx(10e6)] * 5
    gaps = "SELECT DISTINCT settings ->> '$.solver.gap' FROM runs"
    assert query(tmp_path / "output", gaps) == [("0.5",)]


def test_a_plan_is_stale_a_day_after_its_schedule_should_have_run(tmp_path):
    graph = definitions_for(small_case(tmp_path), tmp_path / "output").resolve_asset_graph()
    policies = [graph.get(dg.AssetKey([plan, "warehouse"])).freshness_policy for plan in PLANS]
    assert [policy.fail_window.days for policy in policies] == [367, 32]


def test_a_cron_that_dagster_refuses_fires_all_the_same(tmp_path):
    case = small_case(tmp_path, '[schedules]\nmonthly = "0 6 1W * *"')
    definitions = definitions_for(case, tmp_path / "output")

    def fires(day):
        context = dg.build_schedule_context(
            instance,
            scheduled_execution_time=datetime(2025, 3, day, 6, tzinfo=ZoneInfo("UTC")),
            repository_def=definitions.get_repository_def(),
        )
        schedule = definitions.resolve_schedule_def("monthly_schedule")
        return bool(schedule.evaluate_tick(context).run_requests)

    with dg.instance_for_test() as instance:
        assert [day for day in range(1, 6) if fires(day)] == [3]  # The 1st is a Saturday.


def test_the_schedules_outlast_the_case(tmp_path):
    case, out = small_case(tmp_path / "case", FISCAL), tmp_path / "output"
    out.mkdir()
    definitions_for(case, out)
    case.rename(tmp_path / "gone")
    schedule = definitions_for(case, out).resolve_schedule_def("annual_schedule")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("0 6 1 3 *", "Asia/Kolkata")
