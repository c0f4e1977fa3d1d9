"""Fourteen months of replanning a small case, with nothing but its facts recorded."""

import shutil

import polars as pl
import pytest

import crudeplan
from benchmarks.year import ROUGH, live
from tests.support import CASES, query, run, small_case

SUPPLY = """\
source,grade,period,min_kt,max_kt,ratable,counted_on,shortfall_cost,per,lead_days
Gulf,Gulf medium,,1620,2160,yes,loading,,,25
Atlantic,Atlantic light,,1350,1620,yes,,2,bbl,
Field,Field blend,,240,240,,,,,
Field,Field blend,monthly,20,20,,,,,
"""
SETTINGS = """\
[planning]
horizon_months = 5
lead_days = 10
crude_price = 75
interest = 0.08
"""


def planned(case, as_of, year):
    case = crudeplan.load_case(case)
    return vars(crudeplan.solve(case, monthly=True, as_of=as_of, year=year, gap=0.02))


def test_every_replan_is_one_that_can_be_run(tmp_path):
    case = shutil.copytree(CASES / "rules" / "base", tmp_path / "case")
    (case / "supply.csv").write_text(SUPPLY)
    (case / "settings.toml").write_text(SETTINGS)
    first, *months = live(case, planned)

    assert len(months) == 14
    for month in months:
        assert sum(month.runs.values()) > 100
    assert months[12].runs.keys() == {"Coast", "Inland"}
    total = pl.sum_horizontal("lifted_kt", "fixed_kt", "planned_kt", "shortfall_kt").round(3)
    contracts = months[11].plan["contract_status"].filter(contract_year=2027)
    assert contracts.filter(total.is_between("min_kt", "max_kt")).height == 3
    earned = sum(month.earned for month in months[:12])
    assert earned == pytest.approx(first.plan["objective"], rel=0.05)


TIGHT = {
    "supply": """\
source,grade,period,min_kt,max_kt,ratable,counted_on,lead_days
Gulf,Gulf medium,,1620,1620,yes,loading,25
Atlantic,Atlantic light,,1350,1485,,,
Atlantic,Atlantic light,monthly,,270,,,
Field,Field blend,,240,240,,,
Field,Field blend,monthly,20,20,,,
""",
    "capacities": "name,min_kt,max_kt\nCoast,1500,2400\nInland,900,1500\n",
}


def live_roughly(folder, seed):
    case = shutil.copytree(CASES / "rules" / "base", folder)
    for name, text in TIGHT.items():
        (case / f"{name}.csv").write_text(text)
    (case / "settings.toml").write_text(SETTINGS.replace("= 5", "= 3"))
    return list(live(case, planned, seed, ROUGH))


@pytest.mark.parametrize("seed", [1, 2])
def test_facts_that_are_far_off_never_leave_a_month_without_a_plan(tmp_path, seed):
    """Exact contracts and minimum runs leave no room for error. Each plan is verified."""
    _, *months = live_roughly(tmp_path / "case", seed)
    assert len(months) == 14
    assert all(sum(month.runs.values()) > 50 for month in months)
    said = [str(fault) for month in months for fault in month.plan["warnings"]]
    assert any("after the facts in liftings/" in text for text in said)


def test_a_years_first_plan_follows_last_years_rolling_plan(tmp_path):
    case = small_case(tmp_path, "[planning]\nhorizon_months = 13")
    for as_of in ("2027-12-01", "2028-01-01"):
        assert run("plan", case, "--monthly", "--as-of", as_of, "--no-sweeps").exit_code == 0
    sql = (
        "SELECT run_id, previous_run_id, changed_voyages FROM runs JOIN plan_summary USING (run_id)"
    )
    december, january = query(case / "output", f"{sql} ORDER BY runs.plan_year")
    assert january[1:] == (december[0], 0)
