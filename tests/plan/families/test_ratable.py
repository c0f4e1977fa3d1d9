"""Ratable contracts. October's crude is dear, so a plan would rather lift later."""

import pytest

from crudeplan.decisions import LimitKey
from tests.plan.by_hand import CARGO, LIFTINGS, at_sea, loadings, period, shipped, warned

SUPPLY = (
    "source,grade,period,max_kt,premium,per,ratable\n"
    "Field,light,2027-10,,20,t,\nField,light,2027-11,,10,t,\nField,light,,600,,,"
)
ROOMY = "name,max_kt\nWorks,36500"


@pytest.mark.parametrize(
    ("ratable", "expected"),
    [("no", {"2027-12": 6}), ("yes", {"2027-10": 2, "2027-11": 1, "2027-12": 3})],
)
def test_loadings_stay_within_a_cargo_of_an_even_spread(plan, ratable, expected):
    """Of 600 kt, 31/92 is 202 kt by October's end, and 61/92 is 398 kt by November's."""
    solved = plan("2027-10-01", True, supply=SUPPLY + ratable, capacities=ROOMY)
    assert loadings(solved) == expected


def test_a_month_that_cannot_load_is_left_out(plan):
    tables = {"supply": SUPPLY + "yes", "capacities": ROOMY, "freight_rates": at_sea(30)}
    assert loadings(plan("2027-10-01", True, **tables)) == {"2027-10": 3, "2027-11": 3}


def test_overland_there_is_no_cargo_to_spare(plan):
    lanes = "origin,destination,mode,rate,per\nField,Works,pipeline,2,t"
    solved = plan("2027-10-01", True, supply=SUPPLY + "yes", freight_rates=None, inland_rates=lanes)
    even = [600 * days / 92 for days in (31, 30, 31)]
    assert solved.inland_flows["flow_kt"].to_list() == pytest.approx(even)


@pytest.mark.parametrize(
    ("tables", "days"),
    [
        ({"outages": "Works,2027-11-01,2027-11-30"}, (31, 0, 31)),
        ({"outages": "Trunk,2027-10-22,2027-11-05\nField,2027-11-01,2027-11-10"}, (21, 20, 31)),
        ({"outages": "Harbour,2027-11-01,2027-11-30"}, (31, 30, 31)),
        ({"capacities": "name,period,max_kt\nWorks,,36500\nWorks,2027-11,0"}, (31, 0, 31)),
    ],
)
def test_days_with_no_way_to_a_refinery_are_left_out(plan, tables, days):
    lanes = "origin,destination,mode,line,rate,per\nField,Works,pipeline,Trunk,2,t"
    if "outages" in tables:
        tables = {"capacities": ROOMY, "outages": f"name,first_day,last_day\n{tables['outages']}"}
    given = {"supply": SUPPLY + "yes", "freight_rates": None, "inland_rates": lanes}
    flows = plan("2027-10-01", True, **given, **tables).inland_flows["flow_kt"]
    assert flows.to_list() == pytest.approx([600 * each / sum(days) for each in days if each])


@pytest.mark.parametrize(("november", "said"), [(15, True), (190, False)])
def test_a_month_that_holds_a_pipeline_down_is_named(plan, november, said):
    solved = plan(
        "2027-10-01",
        True,
        supply=SUPPLY + "yes",
        freight_rates=None,
        inland_rates="origin,destination,mode,rate,per\nField,Works,pipeline,2,t",
        capacities=f"name,period,max_kt\nWorks,,36500\nWorks,2027-11,{november}",
    )
    assert warned(solved, "is ratable") == said
    assert warned(solved, "Nov 2027 takes only 15 kt of it, which holds it to 46 kt") == said


def test_a_month_whose_cargoes_would_find_their_port_shut_is_left_out(plan):
    solved = plan(
        "2027-01-01",
        True,
        supply="source,grade,min_kt,max_kt,ratable\nField,light,3000,3000,yes",
        capacities=ROOMY,
        freight_rates=at_sea(30),
        outages="name,first_day,last_day\nHarbour,2027-06-01,2027-06-30",
    )
    assert sum(loadings(solved).values()) == 30 and "2027-05" not in loadings(solved)


def test_it_gives_way_to_liftings_as_little_as_it_must(plan):
    """October's 400 kt are ahead by least if all 600 kt are lifted: by 400 − 202."""
    liftings = LIFTINGS + f"{CARGO}2027-10-02,2027-10-03,,\n" * 4
    solved = plan("2027-10-01", True, supply=SUPPLY + "yes", capacities=ROOMY, liftings=liftings)
    assert loadings(solved) == {"2027-12": 2}
    assert warned(solved, "cannot be lifted evenly") and warned(solved, "197.826 kt")


@pytest.mark.parametrize(
    ("counts", "breach"),
    [((3, 0), "152.4590164 kt ahead of"), ((0, 3), "147.5409836 kt behind"), ((1, 2), None)],
)
def test_the_verifier_finds_each_breach_and_honours_no_idle_waiver(verdict, counts, breach):
    decisions = shipped(dict(zip(("2027-11", "2027-12"), counts, strict=True)))
    key = LimitKey("max", "ratable", "Field", "light", None, period("2027-11"))
    found = verdict(decisions, supply=SUPPLY + "yes", waivers={key: 999}).breaches
    assert [breach in fault.message for fault in found] == [True] * bool(breach)
