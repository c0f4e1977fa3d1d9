import polars as pl
import pytest

from crudeplan.analysis.selection import chosen_sweeps
from crudeplan.analysis.sweeps.drivers import drivers_of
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
from tests.plan.by_hand import at_sea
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


CONTRACTS = (
    "source,grade,contract,period,min_kt,max_kt,premium,shortfall_cost,per\n"
    "Field,light,term,,300,300,45,1,t\nField,light,term,monthly,,100,,,\n"
    "Field,light,spot,,,200,,,"
)


def test_a_contracts_terms_are_swept_on_its_years_row_and_keep_their_unit(tmp_path):
    """Spot earns 7.8 million. Each tonne of term loses 6 if it is lifted."""
    baseline = baseline_of(small_case(tmp_path, supply=CONTRACTS))
    assert swept(baseline, "supply.shortfall_cost[contract=term]=2,9") == optimal(7.2e6, 6e6)
    assert swept(baseline, "supply.shortfall_cost[contract=term]/kt=9000") == optimal(6e6)
    assert swept(baseline, "supply.premium[contract=term]/bbl=10") == optimal(7.5e6)
    month = "supply.premium[contract=term,period=monthly]/t=0,1"
    assert swept(baseline, month) == optimal(19.5e6, 19.2e6)


def test_a_quality_limit_and_an_assay_are_swept_by_property(tmp_path):
    tables = {
        "grades": "grade\nlight\nheavy",
        "margins": "grade,margin,per\nlight,10,t\nheavy,50,t",
        "supply": "source,grade\nField,light\nField,heavy",
        "capacities": "name,max_kt\nWorks,1000",
        "assays": "grade,sulphur,api\nlight,0,40\nheavy,2,25",
        "quality_limits": "name,property,max\nWorks,sulphur,1\nWorks,api,45",
    }
    baseline = baseline_of(small_case(tmp_path, **tables))
    assert swept(baseline, "quality_limits.max[property=sulphur]=0.4,2") == optimal(7e6, 39e6)
    assert swept(baseline, "assays.value[grade=heavy,property=sulphur]=5") == optimal(7e6)
    [obstacle] = obstacles_to(baseline.case, SweepSettings(x=parse_axis("quality_limits.max=1")))
    assert "differ in property" in obstacle


def test_a_sweep_says_where_a_project_is_built(tmp_path):
    projects = "project,name,added_kt,annual_cost\nUnit,Works,200,1"
    baseline = baseline_of(
        small_case(tmp_path, capacities="name,max_kt\nWorks,800", projects=projects)
    )
    sweep = SweepSettings(x=parse_axis("projects.annual_cost=7e6,8e6"))
    frame = ask(sensitivity, baseline, {"s": sweep}).frame
    assert frame.filter(measure="objective")["value"].to_list() == pytest.approx([32e6, 31.2e6])
    assert frame.filter(measure="built", item="Unit")["value"].to_list() == [1, 0]


INTEREST = "[planning]\ncrude_price = 50\ninterest = 0.073"


def test_a_number_in_the_settings_is_swept(tmp_path):
    """The ten cargoes are 200 days at sea, which costs 1.46 million."""
    baseline = baseline_of(small_case(tmp_path, INTEREST, freight_rates=at_sea(20)))
    expected = [*optimal(39e6, 36.08e6), ("invalid", None)]
    assert swept(baseline, "planning.interest=0,0.146,2") == expected


def test_the_tornados_estimates_reprice_every_kind_of_money(tmp_path):
    tables = {
        "supply": "source,grade,period,min_kt,max_kt,premium,shortfall_cost,per,currency\n"
        "Field,light,,1050,1050,,4,t,\nField,light,2027-01,,,365,,kt,GBP",
        "freight_rates": "source,port,vessel_class,rate,per,flat_rate,flat_rate_currency,"
        "extra_cost,extra_cost_currency,voyage_days\n"
        "Field,Harbour,Tanker,50,worldscale,11,EUR,55000,GBP,20",
        "exchange_rates": "base,quote,rate\nEUR,USD,1\nGBP,USD,2",
    }
    baseline = baseline_of(small_case(tmp_path, INTEREST, **tables), time_limit=1e-9)
    estimates = {driver.name: driver.estimates for driver in ask(drivers_of, baseline)}
    assert estimates["EUR per USD"] == pytest.approx((-5.5e6 / 9, 0.5e6))
    assert estimates["GBP per USD"][1] == pytest.approx((1.1e6 + 62_000) / 11)
    names = ("sea freight rates", "premiums", "shortfall costs", "carrying cost")
    assert [estimates[x][0] for x in names] == pytest.approx([550_000, 6200, 20_000, 146_000])


def test_a_sweep_with_too_many_points_is_refused_or_left_out_before_any_is_listed(tmp_path):
    axis = f'{{table="margins", column="margin", values={list(range(101))}}}'
    case = load_case(small_case(tmp_path, f"[sweeps.s]\nx = {axis}\ny = {axis}"))
    (fault,) = check_sweeps(case)
    assert (fault.severity, "it has 10,201 points" in fault.message) == ("warning", True)
    with pytest.raises(CaseError, match="it has 1,000,000 points, and the most is 10,000"):
        chosen_sweeps(case, (), ["margins.margin=1:1000:1", "supply.max_kt=1:1000:1"])
