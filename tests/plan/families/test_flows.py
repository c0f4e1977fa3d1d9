"""Inland flows, and crude that comes overland."""

import pytest

from tests.plan.by_hand import part, planning, shipped, warned

OVERLAND = {
    "freight_rates": None,
    "inland_rates": "origin,destination,mode,rate,per\nField,Works,pipeline,2,t",
}
RECEIPTS = "source,grade,month,received_kt\n"


def test_the_cheap_line_fills_before_the_railway(plan):
    solved = plan(
        capacities="name,max_kt\nTrunk,600",
        inland_rates="origin,destination,mode,line,rate,per\n"
        "Harbour,Works,pipeline,Trunk,1,t\nHarbour,Works,rail,,4,t",
    )
    flows = solved.inland_flows["mode", "flow_kt", "cost"].rows()
    assert flows == [("pipeline", 600, pytest.approx(0.6e6)), ("rail", 400, pytest.approx(1.6e6))]


def test_receipts_before_the_plan_use_up_their_own_year(plan):
    months = "Field,light,2026-12,500\nField,light,2027-03,800\nField,light,2027-11,90"
    solved = plan("2027-11-01", True, receipts=RECEIPTS + months, **OVERLAND)
    assert solved.contract_status["lifted_kt", "planned_kt"].row(0) == (800, 250)
    assert [str(fault.place) for fault in solved.warnings] == ["receipts.csv, row 4"]
    assert part(plan(receipts=RECEIPTS + months, **OVERLAND), "crude_kt") == 1050


def test_a_mid_year_plan_with_no_receipts_is_warned_of(plan):
    assert warned(plan("2027-11-01", True, **OVERLAND), "record them in receipts")


@pytest.mark.parametrize("months", [2, 3])
def test_a_part_of_a_year_does_not_contradict_the_months_rows(plan, months):
    """By days, January's share of 84 kt is above 7, and January and February's is below 14."""
    solved = plan(
        "2027-12-01",
        True,
        settings=planning(horizon_months=months),
        supply="source,grade,period,min_kt,max_kt\nField,light,,84,84\nField,light,monthly,7,7",
        receipts=RECEIPTS + "Field,light,2027-11,77",
        **OVERLAND,
    )
    assert solved.inland_flows["flow_kt"].to_list() == [7] * months


def test_the_verifier_finds_each_breach(breaches):
    decisions = shipped({"2027-11": 2})
    [flow] = decisions["flows"]
    assert "no inland rate" in breaches(decisions, inland_rates=None)
    assert "is nan" in breaches(decisions | {"flows": {flow: float("nan")}})
    assert "at Harbour in Nov 2027: 10 kt left" in breaches(decisions | {"flows": {flow: 190}})
    receipts = RECEIPTS + "Field,light,2027-03,900"
    assert "is 1,100 kt, above its limit of 1,050" in breaches(decisions, receipts=receipts)
