import polars as pl
import pytest

from crudeplan.analysis.sweeps.notation import parse_axis
from crudeplan.analysis.sweeps.sensitivity import (
    check_sweeps,
    obstacles_to,
    run_sweeps,
    sensitivity,
)
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.case.loading import load_case
from crudeplan.errors import CaseError
from crudeplan.settings.analysis import SweepSettings
from tests.analysis.asking import EXAMPLE, ask, baseline_of
from tests.support import CASES, small_case


@pytest.fixture(scope="module")
def example():
    return baseline_of(EXAMPLE)


@pytest.fixture(scope="module")
def declared(example):
    answer = ask(run_sweeps, example)
    assert answer.warnings == ()
    return answer.frame


def swept(baseline, axis):
    answer = ask(sensitivity, baseline, {"s": SweepSettings(x=parse_axis(axis))})
    return answer.frame.filter(measure="objective")["status", "value"].rows()


def optimal(*objectives):
    return [("optimal", pytest.approx(objective, abs=0.01)) for objective in objectives]


def test_the_margin_sweep_is_right_at_all_36_points(declared):
    expected = pl.read_csv(CASES / "margin_sweep.csv", infer_schema_length=None)
    margins = declared.filter(sweep="margins")
    objectives = margins.filter(measure="objective")
    assert objectives["x", "y"].rows() == expected[:, :2].rows()
    assert list(objectives["value"]) == pytest.approx(list(expected["objective"]), abs=0.01)
    for grade in ("sweet", "sour"):
        product = margins.filter(measure="product_kt", item=grade)["value"]
        assert list(product) == pytest.approx(list(expected[f"{grade}_product_kt"]))


@pytest.mark.parametrize(
    ("sweep", "x", "objective"),
    [
        ("rupee", 84, 988_194_923.21),
        ("refinery_capacity", 16000, 911_219_508.93),
        ("refinery_capacity", 18000, 940_863_591.07),
        ("sea_freight", -50, 895_988_080.36 + 369_700_000 / 2),
        ("supply", 0, 895_988_080.36),
    ],
)
def test_the_examples_other_sweeps(declared, sweep, x, objective):
    found = declared.filter(sweep=sweep, x=x, measure="objective")["value"].item()
    assert found == pytest.approx(objective, abs=0.01)


def test_a_value_fills_a_blank_cell_only_where_no_chosen_row_has_a_figure(example):
    assert swept(example, "vessels.max_voyages[vessel_class=vlcc]=100") == optimal(878_988_080.36)
    assert swept(example, "capacities.max_kt[name=Koyali]=18000") == optimal(940_863_591.07)


def test_a_point_with_no_plan_is_a_row(tmp_path):
    baseline = baseline_of(small_case(tmp_path))
    assert swept(baseline, "capacities.min_kt=1000,1001,-5") == [
        *optimal(39e6),
        ("infeasible", None),
        ("invalid", None),
    ]
    assert swept(baseline, "vessels.max_voyages=2.5") == [("invalid", None)]


def test_an_unbounded_point_is_a_row(tmp_path):
    tables = {
        "supply": "source,grade\nField,light",
        "capacities": "name,max_kt",
        "margins": "grade,margin,per\nlight,1,t",
    }
    baseline = baseline_of(small_case(tmp_path, **tables))
    assert swept(baseline, "margins.margin=2,50") == [*optimal(0), ("unbounded", None)]


def test_rows_are_chosen_by_family_and_by_kind(tmp_path):
    tables = {
        "grades": "grade,family\nlight,sweet",
        "capacities": "name,max_kt\nWorks,1000\nHarbour,2000",
    }
    baseline = baseline_of(small_case(tmp_path, **tables))
    assert swept(baseline, "supply.max_kt[grade=sweet]=500") == optimal(19.5e6)
    assert swept(baseline, "capacities.max_kt[kind=port]=-70%") == optimal(23.4e6)


def test_a_currency_moves_alone_however_it_is_quoted(tmp_path):
    tables = {
        "exchange_rates": "date,base,quote,rate\n2026-12-30,EUR,USD,2\n2026-12-30,EUR,INR,100",
        "inland_rates": "origin,destination,mode,rate,currency,per\nHarbour,Works,rail,50,INR,t",
        "margins": "grade,margin,currency,per\nlight,25,EUR,t",
    }
    baseline = baseline_of(small_case(tmp_path, **tables))
    assert swept(baseline, "INR=50,100,0") == [*optimal(39e6, 39.5e6), ("invalid", None)]
    assert swept(baseline, "EUR=+25%") == optimal(29e6)


def test_a_sweep_runs_only_with_its_plans_and_shows_progress(tmp_path):
    sweep = '[sweeps.s]\nplans = ["monthly"]\nx = {table="margins", column="margin", values=[1,50]}'
    folder = small_case(tmp_path, sweep)
    assert ask(run_sweeps, baseline_of(folder)).frame.is_empty()
    baseline, steps = baseline_of(folder, monthly=True), []
    with open_pool(baseline.case.settings) as pool:
        frame = run_sweeps(baseline, pool, lambda *step: steps.append(step)).frame
    assert frame.filter(measure="voyages")["value"].to_list() == [0, 10]
    assert frame["x_label"][0] == "margins.margin, USD per t"
    assert steps == [(0, 2), (1, 2), (2, 2)]


def test_points_that_time_leaves_are_rows_and_a_warning():
    answer = ask(run_sweeps, baseline_of(EXAMPLE, sweep_time_limit=1e-9, workers=1))
    assert answer.frame.filter(measure="objective").height == 57
    assert answer.frame["status"][-1] == "timeout"
    assert "sweep_time_limit" in answer.warnings[-1].message


@pytest.mark.parametrize(
    ("axis", "severity", "words"),
    [
        ('table="margin", column="margin"', "error", "no table 'margin'"),
        ('table="margins", column="grade"', "error", "no numeric column 'grade'"),
        ('table="margins", column="margin", where={site="x"}', "error", "not by 'site'"),
        ('table="margins", column="margin", per="voyage"', "error", "is per t, kt, bbl"),
        ('table="margins", column="margin", where={grade="dark"}', "warning", "grade is dark"),
        ('currency="INR"', "warning", "no amount is converted from INR"),
    ],
)
def test_a_bad_sweep_is_found_before_anything_is_solved(tmp_path, axis, severity, words):
    case = load_case(small_case(tmp_path, f"[sweeps.s]\nx = {{{axis}, values=[1]}}"))
    (fault,) = check_sweeps(case)
    assert (fault.severity, fault.place.file) == (severity, "settings.toml")
    assert words in fault.message


def test_one_value_cannot_stand_for_a_year_and_a_month(example):
    def obstacles(axis):
        return obstacles_to(example.case, SweepSettings(x=parse_axis(axis)))

    assert "differ in period" in obstacles("supply.max_kt[source=Bombay High]=3000")[0]
    assert obstacles("supply.max_kt[source=Bombay High,period=]=3000") == []


def test_an_axis_on_one_line():
    axis = parse_axis("margins.margin[grade=Forties, light,grade=sour]/kt=1:2:0.5,7")
    assert (axis.where, axis.per) == ({"grade": ["Forties, light", "sour"]}, "kt")
    assert axis.values == (1, 1.5, 2, 7)
    assert parse_axis("inr=-10%:10%:10%").percent == (-10, 0, 10)


@pytest.mark.parametrize(
    "text",
    ["margins", "a.b=", "a.b=x", "a.b=1,2%", "a.b=nan", "a.b=1:9:0", "a.b=0:inf:1", "a.b[c]=1"],
)
def test_an_unreadable_axis_is_bad_input(text):
    with pytest.raises(CaseError, match="cannot read the axis"):
        parse_axis(text)
