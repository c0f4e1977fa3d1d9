"""Voyages. Each carries 100 kt and earns 3.9 million; the refinery runs 10 kt a day."""

from datetime import date

import pytest

from tests.plan.by_hand import CARGO, LIFTINGS, at_sea, loadings, part, planning, shipped, warned

INTEREST = planning(crude_price=50, interest=0.073)
TERM_AND_SPOT = (
    "source,grade,contract,min_kt,max_kt,premium,per\n"
    "Field,light,term,300,400,5,t\nField,light,spot,,500,2,t"
)


@pytest.mark.parametrize(
    ("lead_days", "load", "arrival"),
    [(0, 10, 10), (6, 10, 10), (7, 10, 11), (12, 11, 11)],
)
def test_lead_days_delay_the_first_loading_and_its_arrival(plan, lead_days, load, arrival):
    settings = planning(lead_days=lead_days)
    solved = plan("2027-10-20", True, settings=settings, freight_rates=at_sea(5))
    shipping = solved.shipping_requirements
    assert shipping["load_month"].min() >= date(2027, load, 1)
    assert shipping["arrival_month"].min() == date(2027, arrival, 1)
    assert part(solved, "voyages") == 3 * (13 - arrival)


def test_a_contracts_lead_days_replace_the_setting(plan):
    supply = "source,grade,max_kt,lead_days\nField,light,1050,45"
    solved = plan("2027-10-20", True, settings=planning(lead_days=0), supply=supply)
    assert loadings(solved) == {"2027-12": 3}


def test_without_lead_days_a_voyage_that_is_too_late_is_warned_of(plan):
    late = "one that loads on 2027-10-20 arrives on 2027-11-01"
    assert warned(plan("2027-10-20", True, freight_rates=at_sea(12)), late)
    assert not warned(plan("2027-10-19", True, freight_rates=at_sea(12)), "lead_days")


def test_a_rolling_horizon_loads_decembers_long_haul(plan):
    tables = {"freight_rates": at_sea(30), "supply": "source,grade\nField,light"}
    assert loadings(plan("2027-11-01", True, **tables)) == {"2027-11": 3}
    solved = plan("2027-11-01", True, settings=planning(horizon_months=3), **tables)
    assert loadings(solved) == {"2027-11": 3, "2027-12": 3}
    assert part(solved, "last_month") == date(2028, 1, 1)


def test_every_voyage_belongs_to_a_contract(plan):
    solved = plan(supply=TERM_AND_SPOT, capacities="name,max_kt\nWorks,700")
    assert solved.shipping_requirements["contract", "voyages"].rows() == [("spot", 4), ("term", 3)]
    assert part(solved, "premiums") == pytest.approx(400_000 * 2 + 300_000 * 5)


def test_a_months_premium_holds_for_what_loads_in_it(plan):
    supply = (
        "source,grade,period,max_kt,premium,per\n"
        "Field,light,,400,1,t\nField,light,monthly,,2,t\nField,light,2027-11,,8,t"
    )
    solved = plan("2027-11-01", True, supply=supply)
    assert loadings(solved) == {"2027-11": 1, "2027-12": 3}
    assert part(solved, "premiums") == pytest.approx(100_000 * 8 + 300_000 * 2)
    assert part(plan(supply=supply), "premiums") == pytest.approx(4e5 * (30 * 8 + 335 * 2) / 365)


def test_crude_afloat_costs_interest(plan):
    """730,000 barrels at 50 and 7.3% cost 7,300 a day."""
    annual = plan(settings=INTEREST, freight_rates=at_sea(20))
    assert part(annual, "carrying_cost") == pytest.approx(10 * 20 * 7300)
    liftings = f"{LIFTINGS}{CARGO}2027-11-25,2027-12-07,50,"
    monthly = plan("2027-12-01", True, None, INTEREST, freight_rates=at_sea(20), liftings=liftings)
    assert part(monthly, "carrying_cost") == pytest.approx(12 * 7300 / 2)


@pytest.mark.parametrize(
    ("kt", "settings", "counted"),
    [(95, "", 100), (105, "", 100), (94.9, "", 94.9), (99, planning(cargo_tolerance=0), 99)],
)
def test_a_nearly_full_lifting_counts_as_one_cargo_but_weighs_what_it_does(
    plan, kt, settings, counted
):
    solved = plan(
        "2027-12-01",
        True,
        settings=settings,
        supply="source,grade,min_kt,premium,per\nField,light,100,40,t",
        liftings=f"{LIFTINGS}{CARGO}2027-12-01,2027-12-02,{kt},",
    )
    second = 100 * (counted < 100)
    assert solved.contract_status["fixed_kt", "planned_kt"].row(0) == (counted, second)
    assert part(solved, "crude_kt") == pytest.approx(kt + second)
    assert part(solved, "premiums") == pytest.approx((kt + second) * 40_000)


@pytest.mark.parametrize(
    ("voyages", "case", "breach"),
    [
        (1.5, {}, "1.5 voyages, which is not whole"),
        (-1, {}, "is -1"),
        (2, {"freight_rates": None}, "no freight rate"),
        (2, {"freight_rates": at_sea(60)}, "arrives outside"),
        (2, {"settings": planning(lead_days=30)}, "loads before its lead days are over"),
        (2, {"settings": planning(lead_days=29), "freight_rates": at_sea(1)}, "200 kt short"),
        (2, {"as_of": "2027-12-01"}, "outside the periods planned"),
        (2, {"supply": TERM_AND_SPOT}, "light from Field in Nov 2027 is 200 kt, above"),
    ],
)
def test_the_verifier_finds_each_breach(breaches, voyages, case, breach):
    assert breach in breaches(shipped({"2027-11": voyages}), **case)
