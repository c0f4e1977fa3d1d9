from datetime import date

import pytest

import crudeplan
from crudeplan.case.loading import TableRead, assemble, examine
from crudeplan.errors import errors_in

LANE, NAMES = "Gulf,Harbour,Suezmax", "source,port,vessel_class,rate,per,valid_from"
FACTS = ("voyage_days", "flat_rate", "flat_rate_currency", "extra_cost", "extra_cost_currency")


@pytest.fixture
def quoted(small):
    """A lane quoted in euros, in a case that is in dollars."""
    header = f"{NAMES},flat_rate,extra_cost,voyage_days,currency"
    small.write("freight_rates.csv", header, f"{LANE},80,WS,,20,150000,22,EUR")
    small.write("exchange_rates.csv", "base,quote,rate", "EUR,USD,1.1", "USD,INR,85")
    return small


def facts(case):
    return case.tables["freight_rates"].select(FACTS).rows()


def test_new_quotes_keep_the_lanes_facts_in_their_currency(quoted):
    rows = f"{LANE},60,WS,2027-09-01", f"{LANE.upper()},70,WS,2027-07-01"
    quoted.write("freight_rates/july.csv", NAMES, *rows)
    assert facts(quoted.load()) == [
        (22, 20, None, 150000, None),
        *[(22, 20, "EUR", 150000, "EUR")] * 2,
    ]
    assert quoted.warnings() == []


def test_a_blank_under_the_heading_drops_the_extra_cost(quoted):
    quoted.add("freight_rates.csv", f"{LANE},70,WS,2027-07-01,,,,EUR")
    quoted.write("scenarios/s/freight_rates.csv", NAMES, f"{LANE},75,WS,2027-07-01")
    assert facts(quoted.load())[1] == facts(quoted.load("s"))[1] == (22, 20, None, None, None)
    assert "drops the extra cost of 150,000 in freight_rates.csv, row 2" in quoted.warning()


def test_another_unit_drops_the_extra_cost_and_passes_the_flat_rate_on(quoted):
    rows = f"{LANE},2000000,voyage,2027-07-01", f"{LANE},60,WS,2027-09-01"
    quoted.write("scenarios/s/freight_rates.csv", NAMES, *rows)
    assert facts(quoted.load("s"))[1:] == [
        (22, None, None, None, None),
        (22, 20, "EUR", None, None),
    ]
    assert "drops the extra cost" in quoted.warning("s")


def test_quotes_may_stand_alone(quoted):
    quoted.write("settings.toml", "[planning]", 'new_quotes = "stand-alone"')
    quoted.write("freight_rates/july.csv", NAMES, f"{LANE},70,WS,2027-07-01")
    assert "july.csv, row 2, column flat_rate: is blank" in quoted.error()


@pytest.mark.parametrize(("cell", "currency"), [("20", "USD"), ("$20", "USD"), ("₹20", None)])
def test_a_flat_rate_is_in_dollars_unless_it_says_otherwise(quoted, cell, currency):
    quoted.write("settings.toml", 'currency = "INR"')
    quoted.write("freight_rates.csv", f"{NAMES},flat_rate", f"{LANE},80,WS,,{cell}")
    assert facts(quoted.load()) == [(0, 20, currency, None, None)]


def test_a_flat_rate_in_dollars_needs_an_exchange_rate(small):
    small.write("settings.toml", 'currency = "INR"')
    assert "no exchange rate between USD and INR" in small.error()
    small.write("exchange_rates.csv", "base,quote,rate", "USD,INR,85")
    assert "extra_cost: is taken as INR, though the flat rate is in USD" in small.warning()


def test_a_rate_that_expired_this_year_needs_an_exchange_rate_for_the_mean(small):
    rows = f"{LANE},9,t,,2027-03-31,EUR", f"{LANE},10,t,2027-04-01,,"
    small.write("freight_rates.csv", f"{NAMES},valid_to,currency", *rows)
    case = small.load(as_of=date(2027, 7, 1))
    assert crudeplan.solve(case, as_of="2027-07-01", monthly=True).status == "optimal"
    with pytest.raises(
        crudeplan.CaseError, match=r"row 2, column currency: .* between EUR and USD"
    ):
        crudeplan.solve(case, as_of="2027-07-01")


def test_assembling_again_changes_nothing(quoted):
    quoted.write("settings.toml", 'currency = "INR"')
    quoted.write("freight_rates/july.csv", f"{NAMES},flat_rate", f"{LANE},70,WS,2027-07-01,21")
    case = quoted.load()
    stored = {name: TableRead(frame) for name, frame in case.tables.items()}
    assert errors_in(examine(case.settings, stored, date(2027, 1, 1)).faults) == []
    again = assemble(case.settings, stored, (), ())
    assert all(frame.equals(again.tables[name]) for name, frame in case.tables.items())
