"""A rate that begins or ends inside a month is named where the schedule goes against it."""

import pytest

from tests.schedule.test_rules import VOYAGES

SEA = "source,port,vessel_class,rate,per,voyage_days,valid_from,valid_to\n"
LANE = "Gulf,Harbour,Suezmax,1,t,"
LATER = VOYAGES | {"outages": "name,first_day,last_day\nGulf,2027-12-01,2027-12-03"}


@pytest.mark.parametrize(
    ("rates", "row", "words"),
    [
        (f"{LANE}7,,\n{LANE}20,2027-12-03,", 3, "7 days at sea, but this row gives 20"),
        (f"{LANE}7,,2027-12-02", 2, "when this lane has no rate"),
    ],
)
def test_voyages_that_load_on_other_terms_than_their_months_are_named(scheduled, rates, row, words):
    [found] = scheduled(**LATER, freight_rates=SEA + rates).warnings
    assert (found.place.file, found.place.row) == ("freight_rates.csv", row)
    assert all(part in found.message for part in (words, "2712-01", "2712-02"))


def test_a_new_price_with_the_same_days_at_sea_is_no_cause_for_a_warning(scheduled):
    rates = f"{SEA}{LANE}7,,\n{LANE}6.5,2027-12-03,"
    assert not scheduled(**LATER, freight_rates=rates).warnings


def test_an_inland_lane_that_is_used_after_its_rate_ends_is_named(scheduled):
    rates = "origin,destination,mode,rate,per,valid_to\nHarbour,Coast,pipeline,2,t,2027-12-20"
    [found] = scheduled(inland_rates=rates).warnings
    assert (found.place.file, found.place.row) == ("inland_rates.csv", 2)
    assert "110.0 kt on this lane from 21 to 31 December" in found.message
