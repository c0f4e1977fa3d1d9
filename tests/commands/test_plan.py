"""`crudeplan plan` and its neighbours, through the real asset graph into a real file."""

import json
import shutil
import signal
import subprocess
from dataclasses import replace
from datetime import date

import pytest

from crudeplan.assets import optimisation
from crudeplan.case import loading
from crudeplan.service import run_context
from tests.support import CRUDEPLAN, copy_case, edit, query, run, run_process, small_case

QUICK = ("--as-of", "2027-01-01", "--no-sweeps")


def plan(case, *options):
    result = run("plan", case, *QUICK, "--json", *options)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_example_from_init_to_a_readable_plan(tmp_path):
    assert run_process("init", "my case", cwd=tmp_path).returncode == 0
    done = run_process("plan", "my case", "--no-sweeps", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    for expected in ("895,988,080.36", "Voyages: 165", "Koyali", "no room for another cargo"):
        assert expected in done.stdout
    assert "dagster" not in done.stderr.lower()
    assert "warning" not in done.stderr.lower()

    out = tmp_path / "my case" / "output"
    for name in ("report.html", "plan.xlsx", "shipping_requirements.xlsx"):
        assert (out / name).stat().st_size > 1000


def test_init_writes_a_workbook_that_plans_alike_and_overwrites_nothing(tmp_path):
    assert run("init", tmp_path, "--excel").exit_code == 0
    assert not list(tmp_path.glob("*.csv"))
    assert round(plan(tmp_path)["objective"], 2) == 895_988_080.36
    assert run("init", tmp_path).exit_code == 2
    assert not list(tmp_path.glob("*.csv"))


def test_failures_have_their_exit_codes_and_leave_the_plan_alone(tmp_path):
    case = small_case(tmp_path)
    plan(case)
    published = (case / "output" / "plans.duckdb").read_bytes()

    small_case(
        case,
        margins="grade,margin,per\nlight,POA,t",
        supply="source,grade,max_kt\nFeild,light,1050",
    )
    for result in (run("plan", case, *QUICK, "--json"), run("check", case)):
        assert (result.exit_code, result.stdout) == (2, "")
        assert "margins.csv, row 2, column margin" in result.stderr
        assert "supply.csv, row 2, column source" in result.stderr

    small_case(case, capacities="name,min_kt\nWorks,1040")
    result = run("plan", case, *QUICK)
    assert (result.exit_code, "capacities.csv, row 2" in result.stderr) == (3, True)
    assert "capacities.csv, row 2" in run("status", case).stdout
    assert (case / "output" / "plans.duckdb").read_bytes() == published


def test_a_fault_across_tables_alone_stops_the_run(tmp_path):
    result = run("plan", small_case(tmp_path, capacities="name,max_kt\nWorx,5"), *QUICK)
    assert (result.exit_code, "Works" in result.stderr) == (2, True)


def test_no_plan_in_time_is_exit_4(tmp_path):
    case = copy_case("continental", tmp_path / "case")
    (case / "capacities.csv").write_text("name,min_kt,max_kt\nRefinery 01,1000,1010\n")
    assert run("plan", case, *QUICK, "--time-limit", "0.001").exit_code == 4
    assert not (case / "output" / "plans.duckdb").exists()


def test_a_long_solve_shows_progress_and_ctrl_c_publishes_nothing(tmp_path):
    case = copy_case("national", tmp_path / "case")
    command = [*CRUDEPLAN, "plan", case, *QUICK, "--monthly", "--gap", "0"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stderr.readline().startswith("solving")
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().splitlines()[-1] == "error: interrupted"
    assert process.returncode == 1
    assert not (case / "output" / "plans.duckdb").exists()


@pytest.mark.parametrize(
    "options",
    [
        ("--gap", "-1"),
        ("--time-limit", "nan"),
        ("--as-of", "1/2/2027"),
        ("--year", "99999"),
        ("--solver", "abacus"),
        ("--scenario", "nowhere"),
        ("--monthly", "--year", "2026"),
    ],
)
def test_bad_usage_is_exit_2(tmp_path, options):
    assert run("plan", small_case(tmp_path), *QUICK, *options).exit_code == 2


def test_the_output_cannot_be_put_among_the_inputs(tmp_path):
    assert run("plan", small_case(tmp_path), "--out", tmp_path).exit_code == 2


def test_a_wrong_solution_is_never_published(tmp_path, monkeypatch):
    solve = optimisation.best_solution

    def one_voyage_too_many(*arguments):
        best = solve(*arguments)
        voyages = {key: count + 1 for key, count in best.decisions["voyages"].items()}
        return replace(best, decisions={**best.decisions, "voyages": voyages})

    monkeypatch.setattr(optimisation, "best_solution", one_voyage_too_many)
    result = run("plan", small_case(tmp_path), *QUICK)
    assert (result.exit_code, "failed verification" in result.stderr) == (1, True)
    assert not (tmp_path / "output" / "plans.duckdb").exists()


def test_an_edit_during_a_run_does_not_reach_it(tmp_path, monkeypatch):
    def read_after_an_edit(*arguments):
        (tmp_path / "margins.csv").write_text("grade,margin,per\nlight,99,t\n")
        return loading.read_table(*arguments)

    monkeypatch.setattr(run_context, "read_table", read_after_an_edit)
    assert plan(small_case(tmp_path))["objective"] == pytest.approx(39e6)
    [status] = json.loads(run("status", tmp_path, "--json").stdout)["plans"]
    assert status["changed_inputs"] == ["margins.csv"]


def test_changes_history_replay_and_prune(tmp_path):
    case, out = small_case(tmp_path), tmp_path / "output"
    first = plan(case, "--monthly")
    edit(case / "supply.csv", "1050", "1150")
    second = plan(case, "--monthly")
    changes = "SELECT kind, sum(change), any_value(detail) FROM plan_changes GROUP BY 1 ORDER BY 1"
    assert query(out, changes) == [
        ("flow", pytest.approx(100), None),
        ("input", None, "max_kt from 1050 to 1150"),
        ("objective", pytest.approx(3.9e6), None),
        ("voyages", 1, None),
    ]
    assert second["changed_voyages"] == 1

    for path in case.glob("*.csv"):
        path.unlink()
    again = json.loads(run("replay", case, first["run_id"], "--json").stdout)
    voyages = "SELECT load_month, voyages FROM history.shipping_requirements WHERE run_id = ?"
    assert query(out, voyages, again["run_id"]) == query(out, voyages, first["run_id"])
    assert again["objective"] == pytest.approx(first["objective"])
    assert query(out, "SELECT run_id FROM plan_summary") == [(second["run_id"],)]
    assert run("replay", case, "x'; --").exit_code == 2

    assert "history: 0" in run("prune", case, "--before", "2020-01-01").stdout
    assert "history: 2" in run("prune", case, "--before", "2199-01-01").stdout
    for table in ("history.runs", "inputs.supply", "main.runs"):
        assert query(out, f"SELECT run_id FROM {table}") == [(second["run_id"],)]


def test_a_change_cost_holds_the_plan_and_is_reported_apart(tmp_path):
    case = small_case(tmp_path)
    plan(case)
    edit(case / "supply.csv", "1050", "1150")
    edit(case / "settings.toml", "gap = 0", "gap = 0\nchange_cost = 4e6")
    assert plan(case)["objective"] == pytest.approx(39e6)
    edit(case / "settings.toml", "4e6", "3e6")
    moved = plan(case)
    assert (moved["objective"], moved["change_cost"]) == pytest.approx((42.9e6, 3e6))


def test_an_older_plan_goes_to_history_unless_told_to_replace(tmp_path):
    case, out = small_case(tmp_path), tmp_path / "output"
    plan(case, "--as-of", "2020-06-01")
    result = run("plan", case, *QUICK, "--as-of", "2020-03-01")
    assert (result.exit_code, "history only" in result.stderr) == (0, True)
    assert query(out, "SELECT as_of FROM plan_summary") == [(date(2020, 6, 1),)]
    plan(case, "--as-of", "2020-03-01", "--replace")
    assert query(out, "SELECT as_of FROM plan_summary") == [(date(2020, 3, 1),)]
    assert query(out, "SELECT count(*) FROM history.plan_summary") == [(3,)]


def test_scenarios_are_rerun_with_the_base_and_never_hold_it_up(tmp_path):
    case, out = small_case(tmp_path), tmp_path / "output"
    for name, table, text in [
        ("more", "supply", "source,grade,max_kt\nField,light,2000"),
        ("it's dear", "margins", "grade,margin\nlight,21"),
        ("stuck", "capacities", "name,min_kt\nWorks,3000"),
    ]:
        (case / "scenarios" / name).mkdir(parents=True)
        (case / "scenarios" / name / f"{table}.csv").write_text(text)
    assert plan(case, "--scenario", "more", "--scenario", "it's dear")["objective"] == 20e6
    assert not (out / "report.html").exists()

    edit(case / "inland_rates.csv", "pipeline,1", "pipeline,2")
    plan(case)
    assert query(out, "SELECT count(*) FROM plan_summary") == [(2,)]
    assert run("plan", case, "--as-of", "2027-01-01").exit_code == 0
    assert dict(query(out, "SELECT scenario, round(objective) FROM plan_summary")) == {
        "base": 38e6,
        "more": 76e6,
        "it's dear": 9e6,
        "more+it's dear": 18e6,
    }
    assert query(out, "SELECT status FROM scenario_comparison WHERE compared = 'stuck'") == [
        ("infeasible",)
    ]

    shutil.rmtree(case / "scenarios" / "more")
    plan(case)
    assert query(out, "SELECT scenario FROM runs ORDER BY 1") == [("base",), ("it's dear",)]
    assert query(out, "SELECT count(*) FROM history.runs WHERE scenario = 'more'") == [(1,)]


def test_names_stay_text_and_warnings_are_published(tmp_path):
    name = "[red]Works'); DROP TABLE runs; --[/]"
    case = small_case(tmp_path, vessels="vessel_class,cargo_kt,Broker\nTanker,100,anyone")
    for table in ("sites", "capacities", "inland_rates"):
        edit(case / f"{table}.csv", "Works", name)
    result = run("plan", case, *QUICK)
    assert name in result.stdout
    assert "Broker" in result.stderr
    assert query(case / "output", "SELECT refinery FROM product_mix") == [(name,)]
    assert query(case / "output", "SELECT input_file FROM warnings") == [("vessels.csv",)]


def test_the_webhook_hears_of_large_moves_and_failures(tmp_path, webhook):
    case = small_case(tmp_path, f'[alerts]\nwebhook = "{webhook.url}"\nobjective_change = 2e6')
    plan(case)
    edit(case / "margins.csv", "50", "51")
    plan(case)
    assert webhook.calls == []

    webhook.status = 404
    edit(case / "margins.csv", "51", "60")
    result = run("plan", case, *QUICK)
    assert (result.exit_code, "status 404" in result.stderr) == (0, True)
    edit(case / "settings.toml", "gap", "gapp")
    assert run("plan", case, *QUICK).exit_code == 2
    moved, failed = webhook.calls
    assert (moved["event"], moved["objective_change"]) == ("plan_moved", pytest.approx(9e6))
    assert (failed["event"], "gapp" in failed["message"]) == ("run_failed", True)
    assert "secret" not in str(query(case / "output", "SELECT settings FROM history.runs"))
