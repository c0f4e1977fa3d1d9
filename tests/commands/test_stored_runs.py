"""A run's values are stored, its plan goes out first, and what follows can be made again."""

import json
import zipfile
from datetime import date

import polars as pl
import pytest

from crudeplan.analysis.answer import Answer
from crudeplan.assets import analysis, optimisation
from crudeplan.case.loading import TableRead
from crudeplan.errors import CrudeplanError, Place, warning
from crudeplan.service.staging import SPARE_RUNS, Staging, clear_staging
from tests.support import edit, query, run, run_process, small_case

DAY = ("--as-of", "2027-01-01")


def with_scenario(folder):
    case = small_case(folder)
    (case / "scenarios" / "more").mkdir(parents=True)
    (case / "scenarios" / "more" / "supply.csv").write_text("source,grade,max_kt\nField,light,2000")
    return case, case / "output"


def test_another_plan_is_published_while_one_is_analysed(tmp_path, monkeypatch):
    (case, out), seen = with_scenario(tmp_path), []

    def tornado(*_):
        seen.extend(query(out, "SELECT scenario, analysed_at FROM runs"))
        edit(case / "margins.csv", "50", "60")
        assert run_process("plan", case, *DAY, "--no-sweeps", timeout=200).returncode == 0
        return Answer.of("tornado", [{"driver": "late"}])

    monkeypatch.setitem(analysis.ANALYSES, "tornado", tornado)
    first = json.loads(run("plan", case, *DAY, "--json").stdout)["run_id"]
    assert seen == [("base", None)]
    assert query(out, "SELECT run_id FROM history.tornado") == [(first,)]
    # The first run's scenario is from its own snapshot, and does not stand beside the newer base.
    objectives = "SELECT round(objective / 1e6) FROM {}.plan_summary ORDER BY 1"
    assert query(out, objectives.format("main")) == [(49,)]
    assert query(out, objectives.format("history")) == [(39,), (49,), (78,)]
    assert "risen by USD 10,000,000" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("error", [ValueError("bug"), KeyboardInterrupt()])
def test_analyses_that_fail_leave_the_plan_out_and_can_be_finished(tmp_path, monkeypatch, error):
    def fail(*_):
        raise error

    case, out = with_scenario(tmp_path)
    with monkeypatch.context() as patch:
        patch.setitem(analysis.ANALYSES, "tornado", fail)
        result = run("plan", case, *DAY)
        assert (result.exit_code, "not all its analyses" in result.stderr) == (0, True)
        assert run("analyse", case, "--only", "tornado").exit_code == 1
    state = "SELECT analysed_at IS NOT NULL FROM history.runs WHERE scenario = 'base'"
    assert query(out, state) == [(False,)]

    (case / "scenarios" / "more" / "supply.csv").unlink()
    monkeypatch.delattr(optimisation, "best_solution")
    assert run("analyse", case).exit_code == 0
    assert query(out, state) == [(True,)]
    changes = "SELECT round(objective_change) FROM scenario_comparison WHERE compared = 'more'"
    assert query(out, changes) == [(39e6,)]
    assert query(out, "SELECT count(DISTINCT inputs_hash), count(*) FROM runs") == [(1, 2)]
    assert (out / "reports" / "annual-2027-more" / "report.html").exists()


def test_files_are_made_again_and_a_past_plans_go_apart(tmp_path):
    case, out = small_case(tmp_path), tmp_path / "output"
    assert run("report", case).exit_code == 2
    past, _ = (json.loads(run("plan", case, *DAY, "--no-sweeps", "--json").stdout) for _ in "12")
    warehouse, report = ((out / name).read_bytes() for name in ("plans.duckdb", "report.html"))
    (out / "plan.xlsx").unlink()
    assert run("report", case).exit_code == run("report", case, past["run_id"]).exit_code == 0
    assert (out / "plan.xlsx").exists()
    [old] = (out / "history" / past["run_id"]).rglob("report.html")
    assert past["run_id"] in old.read_text(encoding="utf-8")
    assert (out / "plans.duckdb").read_bytes() == warehouse
    assert len((out / "report.html").read_bytes()) == len(report)
    assert (
        run("report", case, "../x").exit_code == run("analyse", case, "--only", "x").exit_code == 2
    )

    [(run_id, digest)] = query(out, "SELECT run_id, inputs_hash FROM runs")
    staged = Staging(out, run_id, digest)
    assert staged.read_table("supply").frame["max_kt"].to_list() == [1050]
    assert staged.read_table("shipping_requirements").frame["voyages"].to_list() == [10]
    with zipfile.ZipFile(staged.folder / "snapshot.zip") as files:
        assert "supply.csv" in files.namelist() and "settings.toml" not in files.namelist()


def test_a_staged_table_keeps_its_faults_and_is_refused_by_another_snapshot(tmp_path):
    faults = (warning("odd", Place("a.xlsx", "Sheet", 2), "rate"),)
    Staging(tmp_path / "a?[", "run", "A").write_table(
        "t", TableRead(pl.DataFrame({"x": [1]}), faults)
    )
    assert Staging(tmp_path / "a?[", "run", "A").read_table("t").faults == faults
    with pytest.raises(CrudeplanError, match="another snapshot"):
        Staging(tmp_path / "a?[", "run", "B").read_table("t")


def test_staging_keeps_the_published_runs_and_the_newest(tmp_path):
    runs = [f"202701{day:02}-060000-abcdef12" for day in range(1, 21)]
    for name in [*runs, "notes"]:
        (tmp_path / "staging" / name).mkdir(parents=True)

    def left():
        return sorted(path.name for path in (tmp_path / "staging").iterdir())

    clear_staging(tmp_path, runs[:1])
    assert left() == [runs[0], *runs[-SPARE_RUNS:], "notes"]
    clear_staging(tmp_path, runs[:1], date(2027, 1, 20))
    assert left() == [runs[0], runs[-1], "notes"]
