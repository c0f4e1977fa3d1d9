"""Questions about a December in which prices change on the 22nd, for the last 10 of 31 days."""

import pytest

import crudeplan
from tests.support import small_case

RATES = """source,port,vessel_class,rate,per,valid_from
Field,Harbour,Tanker,1000000,voyage,
Field,Harbour,Tanker,1310000,voyage,2027-12-22
Field,Harbour,Other,1200000,voyage,
Field,Harbour,Other,1510000,voyage,2027-12-22"""


@pytest.fixture(scope="module")
def december(tmp_path_factory):
    """Two voyages by Tanker at a mean of 1,100,000, and a mean margin of 60 a tonne."""
    case = small_case(
        tmp_path_factory.mktemp("december"),
        vessels="vessel_class,cargo_kt\nTanker,100\nOther,100",
        freight_rates=RATES,
        margins="grade,margin,per,valid_from\nlight,50,t,\nlight,81,t,2027-12-22",
        supply="source,grade,max_kt\nField,light,200",
    )
    return crudeplan.analyse(
        crudeplan.load_case(case), monthly=True, as_of="2027-12-01", budget=3000
    )


def test_each_rate_must_fall_by_enough_to_move_the_months_mean(december):
    """The mean of Other is 200,000 too high."""
    rates = dict(december.break_even_rates()["rate", "break_even_rate"].rows())
    assert rates == pytest.approx(
        {1_200_000: 1_200_000 - 200_000 * 31 / 21, 1_510_000: 1_510_000 - 200_000 * 31 / 10}
    )


def test_the_tornado_moves_every_days_price(december):
    changes = dict(december.tornado()["driver", "high_change"].rows())
    assert changes["refining margins"] == pytest.approx(1_200_000)
    assert changes["sea freight rates"] == pytest.approx(-220_000)


def test_delivered_costs_are_the_months_means(december):
    costs = december.delivered_costs()["sea_freight", "margin"].row(0)
    assert costs == pytest.approx((11 / 7.3, 60 / 7.3))


def test_an_offer_is_valued_at_the_months_means(december):
    offer = december.offer("Field", "light", "Tanker", premium=0, month="2027-12")
    assert offer.gain == pytest.approx(6_000_000 - 1_100_000 - 100_000)
