"""Shortfalls. At a margin of 1, each tonne that is lifted loses 10."""

import pytest

from tests.plan.by_hand import part, planning, shipped

LOSS = "grade,margin,per\nlight,1,t"
SUPPLY = "source,grade,period,min_kt,shortfall_cost,per,currency\nField,light,"


@pytest.mark.parametrize(("cost", "short", "objective"), [(9, 250, -2.25e6), (11, 50, -2.55e6)])
@pytest.mark.parametrize("monthly", [False, True])
def test_a_minimum_is_missed_where_that_is_cheaper(plan, monthly, cost, short, objective):
    solved = plan(monthly=monthly, margins=LOSS, supply=f"{SUPPLY},250,{cost},t,")
    assert solved.contract_status["shortfall_kt"].item() == short
    assert part(solved, "shortfall_cost") == pytest.approx(short * 1000 * cost)
    assert solved.objective == pytest.approx(objective)


def test_its_price_is_in_the_rows_unit_and_currency(plan):
    rates = "base,quote,rate\nEUR,USD,2"
    solved = plan(margins=LOSS, supply=f"{SUPPLY},100,0.5,bbl,EUR", exchange_rates=rates)
    assert solved.objective == pytest.approx(-730_000)


@pytest.mark.parametrize("monthly", [False, True])
def test_a_months_minimum_cannot_be_bought_off(plan, monthly):
    supply = f"{SUPPLY},250,1,t,\nField,light,2027-05,100,,,"
    assert plan(monthly=monthly, margins=LOSS, supply=supply).objective == pytest.approx(-1.15e6)


def test_a_part_of_a_year_falls_short_only_of_its_own_share(plan):
    """January 2028 owes 31/366 of 3,660 kt, less one cargo."""
    settings, supply = planning(horizon_months=2), f"{SUPPLY},3660,1,t,"
    solved = plan("2027-12-01", True, settings=settings, margins=LOSS, supply=supply)
    short = solved.contract_status["contract_year", "shortfall_kt"].rows()
    assert short == [(2027, 3660), (2028, pytest.approx(210))]


def test_the_verifier_charges_what_is_not_lifted_whatever_the_plan_says(verdict):
    found = verdict(shipped({"2027-11": 2}) | {"shortfalls": {}}, supply=f"{SUPPLY},250,9,t,")
    assert (found.breaches, found.parts["shortfall_cost"]) == ((), pytest.approx(450_000))
