"""What differs between two plans, and why. A voyage of the small case earns 3,900,000."""

import gzip
import json
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import mkdtemp

import polars as pl
import pytest

from crudeplan.reports.sections import changes
from crudeplan.results.causes import change_causes
from crudeplan.results.changes import changes_since, plan_changes
from crudeplan.results.comparison import Comparison
from crudeplan.settings import Settings
from crudeplan.warehouse.reading import latest_plans, read_record
from tests.reports.plans import planned, rule_case, with_rows, with_summary
from tests.support import ROOT, SMALL, copy_case, small_case

JANUARY, FEBRUARY = date(2027, 1, 1), date(2027, 2, 1)
FREIGHT = "source,port,vessel_class,rate,per\nField,Harbour,Tanker,{},voyage"
LIFTINGS = (
    "source,port,vessel_class,grade,loaded,arrives,cargo_kt,freight\nField,Harbour,Tanker,light,"
)
#: One cargo a month, and room to run more.
MONTHLY = {"supply": "source,grade,period,max_kt\nField,light,monthly,100"}
TANKS = (
    "site,kind,storage_kt,closing_stock_kt\nField,source,,\nHarbour,port,300,0\nWorks,refinery,,"
)


@pytest.fixture
def replanned(tmp_path):
    """Plans the small case with `common` tables, then again with others laid over them."""

    def replan(common=(), as_of=None, **changed):
        monthly = as_of is not None
        before = planned(small_case(Path(mkdtemp(dir=tmp_path)), **dict(common)), monthly=monthly)
        folder = small_case(Path(mkdtemp(dir=tmp_path)), **dict(common) | changed)
        return planned(folder, as_of or JANUARY, monthly=monthly, previous=before)

    return replan


def causes(record):
    """Those that are not zero, which must add up to the whole."""
    parts = dict(record.tables["change_causes"].select("cause", "margin_change").rows())
    whole = record.tables["plan_changes"].filter(kind="objective")["change"].sum()
    assert sum(parts.values()) == pytest.approx(whole, abs=0.01)
    return {cause: round(change) for cause, change in parts.items() if round(change)}


def items(record, kind):
    return record.tables["plan_changes"].filter(kind=kind)["item"].to_list()


def test_each_price_has_its_own_part_and_more_supply_is_the_replans(replanned):
    common = {
        "inland_rates": "origin,destination,mode,rate,currency,per\nHarbour,Works,pipeline,1,EUR,t",
        "exchange_rates": "base,quote,rate\nEUR,USD,1",
    }
    record = replanned(
        common,
        freight_rates=FREIGHT.format(1_200_000),
        exchange_rates="base,quote,rate\nEUR,USD,1.1",
        margins="grade,margin,per\nlight,55,t",
        supply="source,grade,max_kt,premium,per\nField,light,1100,2,t",
    )
    assert causes(record) == {
        "freight": -2_000_000,
        "exchange rates": -100_000,
        "margins and premiums": 3_000_000,
        "replan": 5_500_000 - 200_000 - 1_200_000 - 110_000,
    }


def test_a_lane_that_is_withdrawn_is_no_saving_in_freight(replanned):
    lanes = {
        "vessels": "vessel_class,cargo_kt\nTanker,100\nOther,100",
        "freight_rates": FREIGHT.format(1_000_000) + "\nField,Harbour,Other,1500000,voyage",
    }
    other = "source,port,vessel_class,rate,per\nField,Harbour,Other,1500000,voyage"
    assert causes(replanned(lanes, freight_rates=other)) == {"replan": -5_000_000}


def test_a_fixed_cargos_own_freight_and_weight_are_new_facts(replanned):
    record = replanned(MONTHLY, FEBRUARY, liftings=LIFTINGS + "2027-02-03,2027-02-09,98,1300000")
    assert causes(record) == {"new facts": -300_000 - 2 * 49_000}
    assert items(record, "voyages") == []


DATED_FREIGHT = (
    "source,port,vessel_class,rate,per,valid_from\nField,Harbour,Tanker,1000000,voyage,\n"
    "Field,Harbour,Tanker,1310000,voyage,2027-12-22"
)


def test_a_price_that_changes_in_mid_month_counts_for_its_days(replanned):
    margins = "grade,margin,per,valid_from\nlight,50,t,\nlight,81,t,2027-12-27"
    record = replanned(MONTHLY, JANUARY, freight_rates=DATED_FREIGHT, margins=margins)
    assert causes(record) == {"freight": -100_000, "margins and premiums": 500_000}


def test_a_lifting_is_repriced_at_the_rate_of_the_day_that_it_loads(replanned):
    late = {"liftings": LIFTINGS + "2027-12-23,2027-12-28,,"}
    assert causes(replanned(MONTHLY | late, JANUARY, freight_rates=DATED_FREIGHT)) == {
        "freight": -310_000
    }
    assert causes(replanned(MONTHLY | {"freight_rates": DATED_FREIGHT}, JANUARY, **late)) == {
        "new facts": -210_000
    }


def test_a_count_that_differs_from_the_plan_is_stock(replanned):
    count = "site,grade,month,opening_kt\nHarbour,light,2027-02,10"
    common = MONTHLY | {"sites": TANKS, "settings": "[planning]\ncrude_price = 1\ninterest = 0.01"}
    assert causes(replanned(common, FEBRUARY, stocks=count)) == {"stock": 490_000}


def test_crude_that_only_changes_the_closing_stock_earns_nothing(replanned):
    full = {"sites": TANKS, "capacities": "name,period,max_kt\nWorks,monthly,100"}
    count = "site,grade,month,opening_kt\nHarbour,light,2027-01,10"
    assert causes(replanned(MONTHLY | full, JANUARY, stocks=count)) == {}


#: The tanks must close with 200 kt, on which a day's interest is 2,000. Works runs 100 kt a month.
STOCKED = {
    "settings": "[planning]\nhorizon_months = 12\ncrude_price = 50\ninterest = 0.01",
    "sites": TANKS.replace("300,0", "300,200"),
    "capacities": "name,period,max_kt\nWorks,monthly,100",
    "supply": "source,grade,period,max_kt\nField,light,monthly,300",
}


def test_closing_stock_that_rolls_on_with_the_horizon_is_no_gain_of_the_replan(tmp_path):
    """April's plan buys two cargoes for the end of March. May's buys them a month later."""
    case = small_case(tmp_path, **STOCKED)
    april = planned(case, date(2027, 4, 1), monthly=True)
    may = planned(case, date(2027, 5, 1), monthly=True, previous=april)
    assert causes(may) == {"stock": 2_000_000 + 31 * 2000}


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        pytest.param(
            {"sites": TANKS.replace("300,0", ",").replace("refinery,,", "refinery,300,200")},
            2_200_000 + 31 * 2000,
            id="it was piped to the refinery",
        ),
        pytest.param(
            {
                "sites": STOCKED["sites"] + "\nFar,source,,",
                "supply": MONTHLY["supply"] + "\nFar,light,monthly,100",
                "freight_rates": FREIGHT.format(1_000_000) + "\nFar,Harbour,Tanker,1700000,voyage",
            },
            3_400_000 + 31 * 2000 + 30 * 1000,
            id="it took the dearest cargoes, in two months",
        ),
        pytest.param(MONTHLY, 9_800_000 + 31 * 2000 + 30 * 1000, id="it was not run"),
    ],
)
def test_stock_is_worth_what_it_took_to_build(replanned, tables, expected):
    common = STOCKED | tables
    emptied = common["sites"].replace("300,200", "300,0")
    assert causes(replanned(common, JANUARY, sites=emptied)) == {"stock": expected}


def test_the_replan_keeps_its_own_gain_beside_the_stocks(replanned):
    cheaper = {
        "vessels": "vessel_class,cargo_kt\nTanker,100\nOther,100",
        "freight_rates": FREIGHT.format(1_000_000) + "\nField,Harbour,Other,900000,voyage",
    }
    assert causes(replanned(STOCKED, JANUARY, sites=TANKS, **cheaper)) == {
        "stock": 2_000_000 + 31 * 2000,
        "replan": 12 * 100_000,
    }


def test_stock_that_takes_another_grades_place_saves_only_what_that_cost(replanned):
    """The refinery is full either way, and runs 10 kt less of a grade that earns 40 and costs 5."""
    common = MONTHLY | {
        "sites": TANKS + "\nWell,source,,",
        "grades": "grade\nlight\nheavy",
        "margins": "grade,margin,per\nlight,50,t\nheavy,40,t",
        "supply": MONTHLY["supply"] + "\nWell,heavy,monthly,100",
        "inland_rates": SMALL["inland_rates"] + "\nWell,Works,rail,5,t",
        "capacities": "name,period,max_kt\nWorks,monthly,150",
    }
    count = "site,grade,month,opening_kt\nHarbour,light,2027-01,10"
    assert causes(replanned(common, JANUARY, stocks=count)) == {"stock": 10_000 * (49 - 35)}


def test_a_cargo_that_slips_into_the_next_month_is_a_new_fact(replanned):
    """February's run is lost, and March's own cargo is not needed."""
    late = LIFTINGS + "2027-02-25,2027-03-02,,"
    common = MONTHLY | {"capacities": STOCKED["capacities"]}
    assert causes(replanned(common, FEBRUARY, liftings=late)) == {"new facts": -3_900_000}


def test_a_horizon_that_only_rolled_on_is_no_change(replanned):
    record = replanned(MONTHLY | {"settings": "[planning]\nhorizon_months = 12"}, FEBRUARY)
    assert record.summary["last_month"] == date(2028, 1, 1)
    assert record.tables["plan_changes"].is_empty()
    assert record.tables["change_causes"].is_empty()


def test_a_planning_setting_is_an_input_and_its_cost_has_a_part(replanned):
    days = "source,port,vessel_class,rate,per,voyage_days\nField,Harbour,Tanker,1000000,voyage,10"
    settings = "[planning]\ncrude_price = 50\ninterest = 0.1"
    record = replanned({"freight_rates": days}, settings=settings)
    assert causes(record) == {"other costs": -1_000_000}
    assert record.tables["plan_changes"].filter(kind="input").select("item", "detail").rows() == [
        ("planning.crude_price", "from unset to 50.0"),
        ("planning.interest", "from unset to 0.1"),
    ]


def test_voyages_that_move_between_contracts_are_a_change_and_a_new_label_is_none(replanned):
    supply = "source,grade,contract,max_kt\nField,light,term,{}\nField,light,spot,{}"
    record = replanned({"supply": supply.format(600, 400)}, supply=supply.format(500, 500))
    assert [item.split(", ")[1] for item in items(record, "voyages")] == [
        "light (spot)",
        "light (term)",
    ]
    labelled = replanned(supply="source,grade,contract,max_kt\nField,light,term,1050")
    assert (items(labelled, "voyages"), causes(labelled)) == ([], {})


@pytest.mark.parametrize("rule", ["carrying", "shortfall", "projects", "contracts"])
@pytest.mark.parametrize("monthly", [False, True])
def test_every_part_of_the_objective_is_compared_and_repriced(tmp_path, rule, monthly):
    """With every price in euros, a euro that doubles adds as much again, interest aside."""
    case = rule_case(rule, tmp_path)
    record = planned(case, monthly=monthly, gap=0.02)
    assert Comparison(record, record).earnings(record) == pytest.approx(record.summary["objective"])

    def in_euros(rate):
        quote = {"base": ["EUR"], "quote": ["USD"], "rate": [rate]}
        quotes = pl.concat(
            [record.inputs["exchange_rates"].clear(), pl.DataFrame(quote)], how="diagonal"
        )
        inputs = {
            name: table.with_columns(currency=pl.lit("EUR")) if "currency" in table else table
            for name, table in record.inputs.items()
        }
        return replace(record, inputs=inputs | {"exchange_rates": quotes})

    (part,) = change_causes(in_euros(1.0), in_euros(2.0)).filter(cause="exchange rates").to_dicts()
    in_dollars = record.summary["carrying_cost"]
    assert part["margin_change"] == pytest.approx(record.summary["objective"] + in_dollars)


def test_a_difference_carries_the_larger_of_the_two_gaps(replanned):
    old, new = replanned(), replanned(freight_rates=FREIGHT.format(1_200_000))
    old = with_summary(old, bound=old.summary["objective"] + 700)
    assert plan_changes(old, new).filter(kind="objective")["uncertainty"].to_list() == [700]
    assert change_causes(old, new).filter(cause="replan")["uncertainty"].to_list() == [700]


def test_a_plan_stored_by_the_first_release_shows_only_real_edits(tmp_path):
    archive = ROOT / "tests/warehouse/released/1.duckdb.gz"
    (tmp_path / "plans.duckdb").write_bytes(gzip.decompress(archive.read_bytes()))
    old = read_record(tmp_path, latest_plans(tmp_path)[0]["run_id"])
    case = copy_case("indian-oil", tmp_path / "case")
    supply = (case / "supply.csv").read_text().splitlines()
    labelled = [f"{supply[0]},contract", *(f"{line},a note" for line in supply[1:])]
    (case / "supply.csv").write_text("\n".join(labelled))
    with (case / "settings.toml").open("a") as settings:
        settings.write("\n[planning]\nlead_days = 5\n")
    new = planned(case, old.summary["as_of"], previous=old)
    assert new.tables["plan_changes"].select("kind", "item").rows() == [
        ("input", "planning.lead_days")
    ]


def test_the_rules_corrected_since_release_0_2_are_nobodys_edit(tmp_path):
    archive = ROOT / "tests/warehouse/released/2.duckdb.gz"
    (tmp_path / "plans.duckdb").write_bytes(gzip.decompress(archive.read_bytes()))
    old = read_record(tmp_path, latest_plans(tmp_path)[0]["run_id"])
    settings = json.loads(old.run["settings"])
    settings["planning"]["lead_days"] = 5
    today = Settings.model_validate(settings).model_dump_json()
    new = with_rows(old, runs=[old.run | {"settings": today}])
    new = replace(new, tables=new.tables | changes_since(old, new))
    assert items(new, "input") == ["planning.lead_days"]
    assert "under the rules of release 0.2" in changes.blocks(new, old)[0].text
