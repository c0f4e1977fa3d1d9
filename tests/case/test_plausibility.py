from datetime import date
from itertools import product

import pytest

from crudeplan.case.loading import load_case
from crudeplan.horizon import horizon_for
from crudeplan.planning.steps import network_for
from crudeplan.plausibility.warnings import doubts, moved_rates
from tests.support import CASES, EUROPE

NEW_YEAR = date(2027, 1, 1)
FREIGHT = "source,port,vessel_class,rate,per,valid_from,valid_to"


def doubted(case, as_of=NEW_YEAR, monthly=False):
    return [str(fault) for fault in doubts(case, horizon_for(case.settings, as_of, None, monthly))]


def moved(case, before, as_of=NEW_YEAR):
    return [str(fault) for fault in moved_rates(case, before.tables, as_of, NEW_YEAR)]


@pytest.mark.parametrize("name", ["indian-oil", "replan", "national", "continental"])
def test_clean_cases_raise_no_alarm(cases, name):
    case, as_of = load_case(cases / name), date(2027, 4, 1) if name == "replan" else NEW_YEAR
    assert (doubted(case, as_of), doubted(case, as_of, monthly=True)) == ([], [])
    dropped = ["drops the extra cost" in str(fault) for fault in case.warnings]
    assert dropped == [True] * 3 * (name == "replan")
    assert moved(case, case) == []


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("exchange_rates.csv", ",USD", "2026-10-01,USD", "USD/INR is of 2026-10-01, 92 days old"),
        ("exchange_rates.csv", "USD,INR,70", "INR,USD,70", "looks upside down"),
        ("inland_rates.csv", "569700,INR,kt", "569700,INR,t", "row 2, column rate: comes to 8,139"),
        ("inland_rates.csv", "569700,INR", "569700,USD", "far from"),
        (
            "freight_rates.csv",
            "2000000,USD,voyage",
            "7.4,USD,bbl",
            "row 2, column rate: comes to 54",
        ),
        ("freight_rates.csv", "400000,USD", "400000,INR", "far from"),
    ],
)
def test_slips(folder, name, old, new, message):
    folder.edit(name, old, new)
    assert message in doubted(folder.load())[0]


def test_a_whole_table_in_the_wrong_unit(folder):
    folder.write("inland_rates.csv", folder.text("inland_rates.csv").replace(",kt", ",t"))
    [doubt] = doubted(folder.load())
    assert "far more than any margin" in doubt


def test_a_misspelt_line_escapes_its_capacity(folder):
    folder.edit("inland_rates.csv", "Mathura,pipeline,SMPL", "Mathura,pipeline,SMLP")
    [doubt] = doubted(folder.load())
    assert "inland_rates.csv, row 3, column line" in doubt
    assert doubt.endswith('so it carries any amount; did you mean "SMPL"?')


def test_a_misspelt_family_escapes_its_limit(folder):
    folder.write("grades.csv", "grade,family", "sweet,heavy", "sour,haevy")
    folder.add("capacities.csv", "Koyali,heavy,,0.9")
    [doubt] = doubted(folder.load())
    assert "grades.csv, row 3, column family" in doubt
    assert doubt.endswith('did you mean "heavy"?')


def test_a_misspelt_mode_leaves_the_old_rate_in_force(folder):
    folder.add("inland_rates.csv", "Vadinar,Koyali,pipline,SMPL,,600000,INR,kt")
    [doubt] = doubted(folder.load())
    assert "inland_rates.csv, row 12, column mode" in doubt
    assert doubt.endswith('did you mean "pipeline"?')


@pytest.mark.parametrize("lane", ["pipeline,SMPL 2", "pipeline,Coastal", "road,"])
def test_a_name_that_is_meant_to_differ_is_no_slip(folder, lane):
    folder.add("inland_rates.csv", f"Mundra,Koyali,{lane},,900000,INR,kt")
    assert doubted(folder.load()) == []


def test_dead_ends(folder):
    folder.add(
        "sites.csv", "Brazil,source,,,", "Guyana,source,,,", "Kochi,port,,,", "Bina,refinery,,,"
    )
    folder.add("supply.csv", "Brazil,sweet,,100", "Guyana,sweet,,100")
    folder.add("freight_rates.csv", "Guyana,Kochi,VLCC,4000000,USD,voyage,30")
    folder.add("inland_rates.csv", "Kochi,Bina,pipeline,,sour,12,USD,t")
    assert [doubt.partition(": ")[2] for doubt in doubted(folder.load())] == [
        "Brazil offers sweet, but no lane with a valid rate carries it from there",
        "Guyana offers sweet, but no lane takes it on to a refinery",
        "nothing reaches Bina: no lanes with valid rates lead to it from any supply",
    ]


def test_an_expired_rate_that_nothing_replaces(folder):
    folder.write(
        "freight_rates/dated.csv",
        FREIGHT,
        "West Africa,Mundra,Suezmax,15,t,,2026-06-30",
        "West Africa,Mundra,Suezmax,15,t,2026-07-01,2027-06-30",
        "West Africa,Mundra,VLCC,13,t,2026-01-01,2026-12-31",
    )
    case = folder.load()
    assert doubted(case) == []
    assert doubted(case, monthly=True) == [
        "freight_rates/dated.csv, row 3, column valid_to: expired on 2027-06-30, and no row "
        "replaces it for Jul 2027"
    ]


def test_a_scenarios_standing_rate_that_a_dated_quote_beats(folder):
    folder.add("exchange_rates.csv", "2026-12-31,USD,INR,80")
    folder.write("scenarios/x/exchange_rates.csv", "base,quote,rate", "USD,INR,84")
    [doubt] = doubted(folder.load("x"))
    assert "this standing rate is not used" in doubt


def test_a_move_is_seen_through_a_new_date_or_unit(folder):
    before = folder.load()
    folder.edit("inland_rates.csv", "569700,INR,kt", "8.2,USD,t")
    folder.write(
        "freight_rates/june.csv",
        FREIGHT,
        "Persian Gulf,Mundra,VLCC,7.5,t,2027-06-01,",
        "West Africa,Mundra,VLCC,26,t,2027-06-01,",
    )
    case = folder.load()
    expected = [
        "freight_rates/june.csv, row 3, column rate: has moved sharply: it comes to 26 USD a "
        "tonne, but was 12.96 in the last published run"
    ]
    assert moved(case, before) == moved(case, before, date(2027, 7, 1)) == expected
    assert moved(case, case) == []


def test_a_move_of_the_exchange_rate_is_one_warning(folder):
    before = folder.load()
    folder.edit("exchange_rates.csv", "70", "700")
    [warning] = moved(folder.load(), before)
    assert "1 USD is 700 INR, but was 70" in warning
    folder.add("settings.toml", "[warnings]", "exchange_rate_move = 10")
    assert moved(folder.load(), before) == []


def margins(folder, *rows):
    folder.write("margins.csv", "grade,margin,per,valid_from", "sour,6,bbl,", *rows)
    return folder.load()


def test_a_quarters_planned_step_is_no_move_but_a_revision_or_a_slip_is(folder):
    flat = margins(folder, "sweet,8,bbl,2027-01-01")
    stepped = margins(folder, "sweet,8,bbl,2027-01-01", "sweet,12,bbl,2027-04-01")
    for before, as_of in product((flat, stepped), (NEW_YEAR, date(2027, 4, 1))):
        assert moved(stepped, before, as_of) == []
    revised = margins(folder, "sweet,8,bbl,2027-01-01", "sweet,8,bbl,2027-04-01")
    slipped = margins(folder, "sweet,8,bbl,2027-01-01", "sweet,12,t,2027-04-01")
    for case, before in ((revised, stepped), (slipped, flat)):
        [warning] = moved(case, before)
        assert warning.startswith("margins.csv, row 4, column margin: has moved sharply")


def test_a_move_of_the_whole_market_is_one_warning(folder):
    before = folder.load()
    folder.write("freight_rates.csv", folder.text("freight_rates.csv").replace("00,USD", "000,USD"))
    [warning] = moved(folder.load(), before)
    assert "row 2, column rate" in warning
    assert "(likewise rows 3, 4, 5" in warning


def test_a_flat_rate_and_an_extra_cost_are_converted_by_their_own_currencies(folder):
    header = "source,port,vessel_class,rate,per,currency,flat_rate,flat_rate_currency,extra_cost"
    lane = "West Africa,Mundra,Suezmax,100,worldscale,INR,12,USD,300000,USD"
    folder.write("freight_rates/more.csv", f"{header},extra_cost_currency", lane)
    assert doubted(folder.load()) == []
    folder.edit("freight_rates/more.csv", "12,USD", "12,INR")
    assert "comes to 2.394 USD a tonne" in doubted(folder.load())[0]


@pytest.mark.parametrize("folder", [CASES / "central-europe", EUROPE])
@pytest.mark.parametrize("monthly", [False, True])
def test_a_european_refiner_has_few_warnings(folder, monthly):
    case = load_case(folder)
    network = network_for(case, horizon_for(case.settings, date(2026, 12, 1), 2027, monthly))
    assert len(set(network.warnings) - set(case.warnings)) <= 2, network.warnings
    assert moved(case, case, date(2027, 4, 1)) == []
