"""The graph, its partitions and its schedules."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from crudeplan.pipelines.definitions import definitions_for, defs
from crudeplan.tables import TABLES
from tests.support import query, small_case

FISCAL = 'timezone = "Asia/Kolkata"\nyear_starts = 4'


def test_the_example_loads_with_described_assets_and_blocking_checks(monkeypatch):
    monkeypatch.delenv("CRUDEPLAN_CASE", raising=False)
    definitions = defs()
    dg.Definitions.validate_loadable(definitions)
    graph = definitions.resolve_asset_graph()
    assert all(graph.get(key).description for key in graph.get_all_asset_keys())
    checks = {key.asset_key.path[-1]: graph.get_check_spec(key) for key in graph.asset_check_keys}
    assert checks.keys() == {*TABLES, "case", "plan_summary"}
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
    job.execute_in_process(partition_key=partition, tags=request.tags)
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


def test_part_of_the_graph_cannot_run_by_itself(tmp_path):
    job = definitions_for(small_case(tmp_path), tmp_path / "output").resolve_job_def("annual_plan")
    with pytest.raises(dg.Failure, match="materialize all"):
        job.execute_in_process(
            partition_key="2024", asset_selection=[dg.AssetKey(["annual", "network"])]
        )
