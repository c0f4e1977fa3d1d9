"""The tornado, marginal values and break-even rates."""

from dataclasses import replace
from datetime import date

import pytest

from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.sweeps.tornado import tornado
from crudeplan.analysis.values.break_even import break_even_rates
from crudeplan.analysis.values.marginals import marginal_values
from crudeplan.network.elements import Anchor
from crudeplan.solving.optimise import optimise
from tests.analysis.asking import EXAMPLE, a_cargo_short, ask, baseline_of, priced
from tests.support import SMALL, copy_case, edit, small_case


@pytest.fixture(scope="module")
def example():
    return baseline_of(EXAMPLE)


@pytest.fixture(scope="module")
def values(example):
    answer = ask(marginal_values, example)
    assert answer.warnings == ()
    assert answer.frame["method", "uncertainty"].unique().rows() == [("re-solve", 0)]
    return worths(answer.frame)


def worths(frame):
    columns = "name", "grade", "month", "step", "objective_change"
    return {tuple(key): change for *key, change in frame.select(columns).iter_rows()}


def money(amount):
    return pytest.approx(amount, abs=0.01)


def test_a_step_at_a_refinery_moves_its_shares_with_it(values):
    assert values["Koyali", None, None, 1000] == money(15_231_428.57)
    assert values["Koyali", "sour", None, 1000] == 0
    assert values["Panipat", None, None, 1000] == 0


def test_a_threshold_is_the_least_that_fills_one_more_ship(example, values):
    assert values["West Africa", "sweet", None, 10] == money(5_169_700)
    assert sum(step == 1000 for *_, step in values) == len(example.network.limits)


def test_a_limit_that_is_slack_can_matter(values):
    assert values["Mundra", None, None, 45] == money(99_771.43)


def test_the_fleet_and_a_minimum(tmp_path):
    fleet = small_case(tmp_path / "a", vessels="vessel_class,cargo_kt,max_voyages\nTanker,100,4")
    assert worths(ask(marginal_values, baseline_of(fleet)).frame)["Tanker", None, None, 1] == 3.9e6
    term = small_case(
        tmp_path / "b",
        supply="source,grade,min_kt,max_kt\nField,light,300,1050",
        margins="grade,margin,per\nlight,10,t",
    )
    found = worths(ask(marginal_values, baseline_of(term)).frame)
    assert found["Field", "light", None, -300] == money(300_000)


def test_a_monthly_plan_steps_a_years_capacity_as_one_and_a_turnaround_alone(tmp_path):
    tables = {
        "supply": "source,grade\nField,light",
        "capacities": "name,period,max_kt\nWorks,,3650\nWorks,2027-11,0",
    }
    baseline = baseline_of(small_case(tmp_path, **tables), monthly=True, as_of=date(2027, 10, 1))
    assert worths(ask(marginal_values, baseline).frame) == {
        ("Works", None, date(2027, 11, 1), 100): money(3.9e6),
        # 310 kt in October and in December become 394.9 kt: still three cargoes each.
        ("Works", None, None, 1000): 0,
    }


def test_the_tornado_ranks_by_swing(example):
    answer = ask(tornado, example)
    first, second, third = answer.frame.head(3).to_dicts()
    assert (first["rank"], first["driver"]) == (1, "refining margins")
    assert first["high_change"] == money(181_892_913.75)
    assert (second["driver"], second["low_change"]) == ("supply", money(-60_578_962.5))
    assert (third["driver"], third["high_change"]) == ("INR per USD", money(50_294_641.56))
    assert set(answer.frame["method"]) == {"re-solve"}
    assert answer.warnings == ()


def test_a_side_of_the_tornado_may_have_no_plan(tmp_path):
    folder = small_case(tmp_path, supply="source,grade,min_kt,max_kt\nField,light,1000,1050")
    bar = ask(tornado, baseline_of(folder)).frame.filter(driver="supply").row(0, named=True)
    assert (bar["low_status"], bar["low_change"], bar["swing"]) == ("infeasible", None, 3.9e6)


def test_each_sea_lane_enters_just_below_its_break_even_and_not_above(example, tmp_path):
    rates = ask(break_even_rates, example).frame
    assert rates.height == 10
    assert rates.filter(origin="Vadinar", destination="Koyali")["break_even_rate"].item() == 569_700
    for index, row in enumerate(rates.filter(mode="sea").to_dicts()):
        lane = row["origin"], row["destination"], row["vessel_class"]
        for nudge in (-10, 10):
            folder = copy_case("indian-oil", tmp_path / f"{index}{nudge}")
            quote = ",".join(lane) + ",{:.0f},"
            rate = row["break_even_rate"] + nudge
            edit(folder / "freight_rates.csv", quote.format(row["rate"]), quote.format(rate))
            used = {key[:3] for key in baseline_of(folder).solution.voyages}
            assert (lane in used) == (nudge < 0)


def test_a_break_even_is_in_the_rates_own_unit_or_null(tmp_path):
    tables = {
        "vessels": "vessel_class,cargo_kt\nTanker,100\nTwin,100\nGiant,5000",
        "freight_rates": "source,port,vessel_class,rate,per,flat_rate,extra_cost\n"
        "Field,Harbour,Tanker,1000000,voyage,,\n"
        "Field,Harbour,Twin,90,worldscale,20,200000\n"
        "Field,Harbour,Giant,1,t,,",
    }
    frame = ask(break_even_rates, baseline_of(small_case(tmp_path, **tables))).frame
    assert frame["vessel_class", "per", "break_even_rate", "method"].rows() == [
        ("Twin", "worldscale", pytest.approx(40), "re-solve"),
        ("Giant", "t", None, "re-solve"),
    ]


def test_a_cost_of_change_is_no_part_of_any_answer(tmp_path):
    case, network = priced(small_case(tmp_path))
    anchor = Anchor({"voyages": {network.sailings[0].key: 4}}, change_cost=1e9)
    network = replace(network, anchor=anchor)
    baseline = Baseline(case, network, optimise(network, case.settings.solver))
    assert baseline.solution.objective == money(4 * 3.9e6)
    found = worths(ask(marginal_values, baseline).frame)
    assert (found["Works", None, None, 1000], found["Field", "light", None, 50]) == (0, 3.9e6)


def test_a_step_is_also_given_for_each_barrel(example):
    frame = ask(marginal_values, example).frame
    koyali = frame.filter(name="Koyali").row(0, named=True)
    assert koyali["change_per_bbl"] == pytest.approx(15_231_428.57 / 7.3e6, abs=1e-4)


@pytest.mark.parametrize("monthly", [False, True])
def test_a_quality_limit_is_eased_in_its_own_unit(tmp_path, monthly):
    """Of the 1,000 kt that are run, 0.1 more sulphur lets 50 more be sour, at $10 a tonne more."""
    tables = {
        "grades": "grade\nlight\nheavy",
        "margins": "grade,margin,per\nlight,50,t\nheavy,60,t",
        "supply": "source,grade\nField,light\nField,heavy",
        "capacities": "name,max_kt\nWorks,1000",
        "freight_rates": None,
        "inland_rates": "origin,destination,mode,rate,per\nField,Works,pipeline,1,t",
        "assays": "grade,property,value\nlight,sulphur,0.5\nheavy,sulphur,2.5\n"
        "light,api,40\nheavy,api,28",
        "quality_limits": "name,property,min,max\nWorks,sulphur,,1\nWorks,api,30,",
    }
    frame = ask(marginal_values, baseline_of(small_case(tmp_path, **tables), monthly=monthly)).frame
    columns = "property", "unit", "step", "objective_change", "change_per_bbl"
    assert frame.filter(kind="quality")[columns].rows() == [
        ("sulphur", "sulphur", 0.1, money(500_000), None),
        ("api", "api", -1, 0, None),
    ]


def test_each_contract_and_plan_year_has_its_own_value(tmp_path):
    supply = (
        "source,grade,contract,period,max_kt,premium,per\n"
        "Field,light,term,2027,100,0,t\nField,light,spot,2027,100,10,t\n"
        "Field,light,term,2028,0,5,t\nField,light,spot,2028,0,50,t"
    )
    folder = small_case(
        tmp_path,
        "[planning]\nhorizon_months = 2",
        supply=supply,
        capacities="name,max_kt\nWorks,9000",
    )
    baseline = baseline_of(folder, monthly=True, as_of=date(2027, 12, 1), step_kt=100)
    frame = ask(marginal_values, baseline).frame.filter(kind="supply", threshold=False)
    assert frame["contract", "limit_year", "objective_change"].rows() == [
        ("term", 2027, 3.9e6),
        ("term", 2028, 3.4e6),
        ("spot", 2027, 2.9e6),
        ("spot", 2028, 0),
    ]


def test_a_lower_minimum_saves_its_shortfall_cost(tmp_path):
    supply = "source,grade,min_kt,shortfall_cost,per\nField,light,4000,2,t"
    frame = ask(marginal_values, baseline_of(small_case(tmp_path, supply=supply))).frame
    assert worths(frame)["Field", "light", None, -1000] == money(400 * 2000)


def test_a_rate_for_part_of_the_year_must_fall_further(tmp_path):
    """Twin's mean must fall by 100,000, and its first rate holds for a fifth of the year."""
    tables = {
        "vessels": "vessel_class,cargo_kt\nTanker,100\nTwin,100",
        "freight_rates": "source,port,vessel_class,rate,per,valid_from\n"
        "Field,Harbour,Tanker,1000000,voyage,\n"
        "Field,Harbour,Twin,1100000,voyage,2027-01-01\n"
        "Field,Harbour,Twin,1100000,voyage,2027-03-15",
    }
    frame = ask(break_even_rates, baseline_of(small_case(tmp_path, **tables))).frame
    assert frame["valid_from", "break_even_rate"].rows() == [
        (date(2027, 3, 15), money(975_000)),
        (date(2027, 1, 1), money(600_000)),
    ]


def test_a_small_plans_gap_is_closed_before_anything_is_valued(example, values):
    answer = ask(marginal_values, a_cargo_short(example))
    assert (worths(answer.frame), answer.warnings) == (values, ())


def test_with_no_time_prices_are_still_ranked_and_the_rest_is_said_to_be_left_out(tmp_path):
    rates = SMALL["inland_rates"] + "\nHarbour,Works,rail,2,t"
    baseline = baseline_of(small_case(tmp_path, inland_rates=rates), time_limit=1e-9)
    bars = ask(tornado, baseline)
    assert bars.frame["driver", "high_change", "method"].rows() == [
        ("refining margins", 5e6, "plan repriced"),
        ("sea freight rates", -1e6, "plan repriced"),
        ("inland rates", -1e5, "plan repriced"),
    ]
    assert "2 are left out" in bars.warnings[0].message
    for question in (marginal_values, break_even_rates):
        frame, (fault,) = ask(question, baseline)
        assert frame.is_empty()
        assert "left out" in fault.message
