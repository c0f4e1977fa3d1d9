"""Questions about a plan in which a limit gave way.

The contract is for 400 to 440 kt in ships of 100, and one cargo loaded 93. So it ends at 393.
"""

from datetime import date

import pytest

import crudeplan
from crudeplan.analysis.audits.audit import audit_all
from tests.analysis.asking import baseline_of
from tests.support import small_case

DECEMBER = date(2027, 12, 1)
#: What a voyage earns.
CARGO = 3_900_000


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return small_case(
        tmp_path_factory.mktemp("light"),
        supply="source,grade,min_kt,max_kt\nField,light,400,440",
        capacities="name,period,max_kt\nWorks,monthly,500",
        liftings="source,port,vessel_class,grade,loaded,arrives,cargo_kt\n"
        "Field,Harbour,Tanker,light,2027-03-01,2027-03-06,93",
    )


@pytest.fixture
def analysis(folder):
    case = crudeplan.load_case(folder)
    return crudeplan.analyse(case, monthly=True, as_of=DECEMBER, budget=3000, step_kt=100)


def test_an_audit_is_excused_as_much_as_the_best_plan_and_no_more(folder):
    lane = "source,port,vessel_class,load_month,voyages,cargo_kt\nField,Harbour,Tanker,2027-12,"
    files = {f"{row}.csv": (lane + row).encode() for row in ("2,", "3,", "3,307", "3,297")}
    frame, _ = audit_all(baseline_of(folder, monthly=True, as_of=DECEMBER), files)
    assert frame["file", "left_on_table", "breach_count"].rows() == [
        ("2,.csv", CARGO, 1),
        ("3,.csv", 0, 0),
        ("3,297.csv", 3 * 49_000, 1),
        ("3,307.csv", -7 * 49_000, 0),
    ]


def test_more_supply_and_another_cargo_are_each_worth_a_voyage(analysis):
    steps = analysis.marginal_values().filter(kind="supply")
    assert set(steps["step", "objective_change"].rows()) == {(100, CARGO), (53, CARGO), (-100, 0)}
    assert analysis.crude_values()["break_even_premium"].item() == pytest.approx(39 / 7.3)
    offer = analysis.offer("Field", "light", "Tanker", premium=0, month=DECEMBER)
    assert (offer.gain, offer.displaced.height) == (CARGO, 0)


def test_a_sweep_says_where_a_further_limit_gave_way(tmp_path, folder):
    tables = {name: (folder / f"{name}.csv").read_text() for name in ("capacities", "liftings")}
    case = small_case(tmp_path, supply="source,grade,min_kt,max_kt\nField,light,0,440", **tables)
    analysis = crudeplan.analyse(crudeplan.load_case(case), monthly=True, as_of=DECEMBER)
    points = analysis.sweep(vary="supply.min_kt=300,400").filter(measure="objective")
    assert points["value"].to_list() == [3 * CARGO, 3 * CARGO]
    assert "at 1 of its points a limit gave way" in analysis.warnings[-1].message


def test_a_sweep_and_the_tornado_start_from_the_plan_that_gave_way(analysis):
    points = analysis.sweep(vary="supply.max_kt=440,500").filter(measure="objective")
    assert points["value"].to_list() == [3 * CARGO, 4 * CARGO]
    assert dict(analysis.tornado()["driver", "high_change"].rows())["refining margins"] == 1_500_000


def test_a_point_whose_limits_contradict_one_another_has_no_plan_whatever_the_facts(analysis):
    points = analysis.sweep(vary="capacities.max_kt=10").filter(measure="objective")
    assert points["status", "value"].rows() == [("infeasible", None)]
