"""Crude values, offered cargoes, delivered costs and projects, as Python asks for them."""

import shutil
from datetime import date

import polars as pl
import pytest

import crudeplan
from crudeplan.analysis.values import break_even
from crudeplan.analysis.values.unused_lanes import unused_lanes
from crudeplan.analysis.values.witness import Witnesses
from tests.analysis.asking import EXAMPLE, NEW_YEAR, baseline_of
from tests.support import CASES, edit, small_case

#: What a cargo of the small case holds.
BARRELS = 100_000 * 7.3


def analysed(folder, **options):
    return crudeplan.analyse(
        crudeplan.load_case(folder), **{"as_of": NEW_YEAR, "budget": 3000} | options
    )


def near(amount, within=1e-4):
    return pytest.approx(amount, abs=within)


@pytest.fixture(scope="module")
def example():
    return analysed(EXAMPLE)


def test_the_examples_crude_values(example):
    frame = example.crude_values()
    values = {
        row[:2]: row[2] for row in frame["source", "vessel_class", "break_even_premium"].rows()
    }
    assert len(values) == 5
    assert values["West Africa", "VLCC"] == near(2.6229)
    assert values["Persian Gulf", "VLCC"] == near(1.9589)
    assert values["Bombay High", "LR-II"] == near(3.4854)
    assert frame["method", "uncertainty", "month"].unique().rows() == [("re-solve", 0, None)]


def test_two_break_even_rates_of_the_european_refiner():
    baseline = baseline_of(CASES / "central-europe")
    witnesses = Witnesses(baseline.case, baseline.reference.problem, baseline.reference)
    right = {("Novorossiysk", "Gdańsk", "Suezmax"): 60, ("Arzew", "Trieste", "Aframax"): 72.5}
    found = {
        route: lane.row["rate"] - break_even._search(witnesses, lane, 600).cut
        for lane in unused_lanes(baseline.case, baseline.network, baseline.solution)
        if (route := next(iter(lane.units)).lane) in right
    }
    assert found == near(right, 0.25)


def test_a_monthly_plan_values_the_first_three_months_that_can_load(tmp_path):
    supply = (
        "source,grade,period,max_kt,premium,per\n"
        "Field,light,,1050,1,bbl\nField,light,2027-10,,2,bbl"
    )
    folder = small_case(tmp_path, "[planning]\nlead_days = 40", supply=supply)
    frame = analysed(folder, monthly=True, as_of="2027-08-01").crude_values()
    assert frame["month", "premium", "break_even_premium"].rows() == [
        (date(2027, 9, 1), 1, near(3.9e6 / BARRELS - 1)),
        (date(2027, 10, 1), 2, near(3.9e6 / BARRELS)),
        (date(2027, 11, 1), 1, near(3.9e6 / BARRELS - 1)),
    ]


def test_unused_crudes_are_valued_and_a_cargo_with_no_room_is_not(tmp_path):
    tables = {
        "grades": "grade\nlight\npoor",
        "margins": "grade,margin,per\nlight,50,t\npoor,4,t",
        "supply": "source,grade,max_kt\nField,light,1050\nField,poor,500",
        "vessels": "vessel_class,cargo_kt\nTanker,100\nGiant,5000\nLaneless,50",
        "freight_rates": "source,port,vessel_class,rate,per\n"
        "Field,Harbour,Tanker,1000000,voyage\nField,Harbour,Giant,1,t",
    }
    analysis = analysed(small_case(tmp_path, **tables))
    assert analysis.crude_values()[
        "grade", "vessel_class", "break_even_premium", "method"
    ].rows() == [
        ("light", "Giant", None, "re-solve"),
        ("light", "Tanker", near(3.9e6 / BARRELS), "re-solve"),
        ("poor", "Giant", None, "re-solve"),
        ("poor", "Tanker", near(-0.7e6 / BARRELS), "re-solve"),
    ]
    with pytest.raises(crudeplan.NoPlanError, match="no room"):
        analysis.offer("Field", "light", "Giant", premium=0)


def test_an_offer_says_what_it_displaces(tmp_path):
    """The refinery is full, so a cargo of a grade that is not in supply replaces another."""
    tables = {
        "grades": "grade\nlight\nrich",
        "margins": "grade,margin,per\nlight,50,t\nrich,60,t",
        "capacities": "name,max_kt\nWorks,1000",
    }
    analysis = analysed(small_case(tmp_path, **tables))
    cheap, dear = (analysis.offer("Field", "rich", "Tanker", premium=p) for p in (1, 2))
    assert (cheap.take, cheap.gain, cheap.run_change_kt) == (True, near(1e6 - BARRELS), 0)
    assert (dear.take, dear.gain) == (False, near(1e6 - 2 * BARRELS))
    assert cheap.displaced.rows() == [("Field", "light", None, "Tanker", -1, -100)]


def test_an_offer_for_a_month_that_cannot_load_names_those_that_can(tmp_path):
    analysis = analysed(small_case(tmp_path), monthly=True, as_of="2027-11-01")
    with pytest.raises(crudeplan.CaseError, match="is Nov 2027, and the last Dec 2027"):
        analysis.offer("Field", "light", "Tanker", premium=0, month="2027-03")


def test_delivered_costs_add_up_to_what_the_plan_pays(example):
    costs = example.delivered_costs()
    paid = crudeplan.solve(crudeplan.load_case(EXAMPLE), as_of=NEW_YEAR).plan_summary
    for part in ("sea_freight", "inland_freight"):
        total = costs.select((pl.col(part) * pl.col("delivered_kt") * 7300).sum()).item()
        assert total == pytest.approx(paid[part].item(), rel=1e-5)


def test_a_grade_that_is_not_brought_costs_its_cheapest_route(tmp_path):
    tables = {
        "grades": "grade,barrels_per_tonne\nlight,8\npoor,5",
        "margins": "grade,margin,per\nlight,50,t\npoor,4,t",
        "supply": "source,grade,max_kt,premium,per\n"
        "Field,light,1050,0.5,bbl\nField,poor,500,-1,bbl",
        "inland_rates": "origin,destination,mode,rate,per\n"
        "Harbour,Works,pipeline,2,t\nHarbour,Works,rail,9,t",
    }
    columns = "grade", "delivered_kt", "premium", "sea_freight", "inland_freight", "delivered_cost"
    assert analysed(small_case(tmp_path, **tables)).delivered_costs()[columns].rows() == [
        ("light", 1000, 0.5, 1.25, 0.25, 2),
        ("poor", 0, -1, 2, 0.4, 1.4),
    ]


def test_what_each_project_is_worth_is_what_deciding_it_in_the_case_loses(tmp_path):
    for layer in ("base", "projects"):
        shutil.copytree(CASES / "rules" / layer, tmp_path, dirs_exist_ok=True)
    analysis, text = analysed(tmp_path, gap=0), (tmp_path / "projects.csv").read_text()
    choices = analysis.project_choices()
    assert choices["built"].n_unique() == 2
    for row in choices.to_dicts():
        build = pl.when(project=row["project"]).then(pl.lit("no" if row["built"] else "yes"))
        pl.read_csv(text.encode()).with_columns(build=build).write_csv(tmp_path / "projects.csv")
        other = crudeplan.solve(crudeplan.load_case(tmp_path), as_of=NEW_YEAR, gap=0)
        assert row["loss_if_reversed"] == near(analysis.objective - other.objective, 0.02)
        assert (row["reversed_status"], row["uncertainty"]) == ("optimal", 0)


def test_a_forced_project_may_be_a_loss_and_a_needed_one_cannot_be_reversed(tmp_path):
    tables = {
        "capacities": "name,max_kt\nWorks,3650\nHarbour,500",
        "supply": "source,grade,min_kt,max_kt\nField,light,600,1050",
        "projects": "project,name,added_kt,annual_cost,build\n"
        "Folly,Works,100,7000,yes\nJetty,Harbour,500,1000,",
    }
    choices = analysed(small_case(tmp_path, **tables)).project_choices()
    assert choices["project", "loss_if_reversed", "reversed_status"].rows() == [
        ("Folly", -7000, "optimal"),
        ("Jetty", None, "infeasible"),
    ]


def test_python_reaches_sweeps_marginal_values_and_comparisons(tmp_path):
    folder = small_case(tmp_path)
    analysis = analysed(folder, step_kt=200)
    points = analysis.sweep(vary="supply.max_kt=500,700").filter(measure="objective")
    assert points["value"].to_list() == [5 * 3.9e6, 7 * 3.9e6]
    assert analysis.tornado()["driver"][0] == "refining margins"
    assert analysis.marginal_values()["objective_change"][0] == 7.8e6
    assert analysis.break_even_rates().is_empty()
    with pytest.raises(crudeplan.CaseError, match="no sweep"):
        analysis.sweep("absent")

    base = crudeplan.load_case(folder)
    (folder / "scenarios" / "more").mkdir(parents=True)
    edit(
        shutil.copy(folder / "supply.csv", folder / "scenarios" / "more" / "supply.csv"),
        "1050",
        "2000",
    )
    compared = crudeplan.compare(base, crudeplan.load_case(folder, ["more"]), as_of=NEW_YEAR)
    assert compared["compared", "objective_change"].rows() == [("base", 0), ("more", 39e6)]
    with pytest.raises(crudeplan.CaseError, match="no two may have the same"):
        crudeplan.compare(base, base)
