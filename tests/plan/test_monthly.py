"""Time at sea, stock and liftings. The refinery runs 10 kt a day."""

from datetime import date

import polars as pl
import pytest

import crudeplan
from crudeplan.examples import example_folder
from tests.networks import random_tables
from tests.plan.by_hand import CARGO, LIFTINGS, SITES, STOCKS, at_sea, part, warned
from tests.support import write_case

NO_SUPPLY = "source,grade,max_kt\nField,light,0"


@pytest.mark.parametrize(("days", "first_arrival"), [(14, 10), (15, 11), (44, 11), (45, 12)])
def test_nothing_loads_before_the_as_of_month_or_arrives_early(plan, days, first_arrival):
    shipping = plan("2027-10-20", True, freight_rates=at_sea(days)).shipping_requirements
    assert shipping["load_month"].min() == date(2027, 10, 1)
    assert shipping["arrival_month"].min() == date(2027, first_arrival, 1)
    assert shipping["voyages"].sum() == 3 * (13 - first_arrival)


def test_a_voyage_pays_the_rate_of_its_loading_month(plan):
    rates = (
        "source,port,vessel_class,rate,per,voyage_days,valid_from\n"
        "Field,Harbour,Tanker,10,t,30,\nField,Harbour,Tanker,20,t,30,2027-11-01"
    )
    shipping = plan("2027-10-01", True, freight_rates=rates).shipping_requirements
    assert shipping["cost"].to_list() == [3e6, 6e6]


def test_a_months_minimum_lapses_when_nothing_could_arrive(plan):
    supply = "source,grade,period,min_kt,max_kt\nField,light,monthly,100,100"
    solved = plan("2027-11-01", True, supply=supply, freight_rates=at_sea(30))
    assert solved.shipping_requirements["load_month"].to_list() == [date(2027, 11, 1)]


def test_tanks_carry_crude_between_months(plan):
    supply = "source,grade,period,max_kt\nField,light,2027-11,900"
    solved = plan("2027-11-01", True, supply=supply, sites=SITES + "Harbour,port,250,,")
    assert part(solved, "crude_kt") == 500


@pytest.mark.parametrize(("levels", "run"), [(",", 0), (",50", 150), ("80,50", 120)])
def test_the_year_closes_on_its_target_or_its_opening_stock(plan, levels, run):
    solved = plan(
        "2027-12-01",
        True,
        supply=NO_SUPPLY,
        sites=f"{SITES}Harbour,port,300,{levels}",
        stocks=STOCKS + "Harbour,light,2027-12,200",
    )
    assert part(solved, "crude_kt") == run
    assert solved.stock_levels["closing_kt"].to_list() == [200 - run]


def test_the_latest_earlier_count_opens_the_plan_with_a_warning(plan):
    counts = "Harbour,light,2027-08,10\nHarbour,light,2027-09,70\nHarbour,light,2028-01,5"
    solved = plan(
        "2027-12-01",
        True,
        supply=NO_SUPPLY,
        sites=SITES + "Harbour,port,300,,0",
        stocks=STOCKS + counts,
    )
    assert part(solved, "crude_kt") == 70
    assert warned(solved, "opens at that of Sep 2027")


def test_liftings_use_up_the_year_and_only_those_to_come_are_paid_for(plan):
    liftings = LIFTINGS + "\n".join(
        CARGO + cells
        for cells in (
            "2026-12-01,2026-12-20,,",  # the year before
            "2026-12-20,2027-01-10,650,",
            "2027-08-25,2027-09-05,,777",
            "2027-09-25,2027-10-05,90,",
            "2027-12-25,2028-01-05,,",  # the year after
        )
    )
    solved = plan("2027-09-01", True, liftings=liftings)
    shipping = solved.shipping_requirements
    assert shipping.filter("fixed")["cargo_kt", "cost"].rows() == [(100, 777), (90, 1e6)]
    assert shipping.filter(~pl.col("fixed"))["voyages"].sum() == 2
    assert solved.utilization.filter(kind="supply")["used"].to_list() == [1040]
    assert part(plan(liftings=liftings), "voyages") == 10
    assert not solved.warnings


def test_a_mid_year_plan_with_no_liftings_is_warned_of(plan):
    assert warned(plan("2027-02-01", True), "wholly unused")
    assert not plan("2027-01-31", True).warnings


@pytest.mark.parametrize(
    "tables",
    [
        {"supply": "source,grade,max_kt\nField,light,150"},
        {"supply": "source,grade,period,max_kt\nField,light,monthly,150"},
        {"vessels": "vessel_class,cargo_kt,max_voyages\nTanker,100,1"},
        {"capacities": "name,period,max_kt\nHarbour,monthly,150"},
    ],
)
def test_facts_beyond_a_limit_use_it_up(plan, tables):
    twice = (CARGO + "2027-12-01,2027-12-05,,\n") * 2
    solved = plan("2027-12-01", True, liftings=LIFTINGS + twice, **tables)
    assert solved.shipping_requirements["voyages", "fixed"].rows() == [(2, True)]
    assert warned(solved, "used up")
    assert solved.utilization["utilization"].max() == 1


@pytest.mark.parametrize("harbour", ["Harbour,port,40,,", "Harbour,port,,,"])
def test_a_fixed_cargo_that_fits_nowhere_waits_with_a_warning(plan, harbour):
    liftings = LIFTINGS + CARGO + "2027-11-01,2027-11-05,400,"
    solved = plan("2027-11-01", True, sites=SITES + harbour, liftings=liftings)
    assert solved.stock_levels["month", "closing_kt"].rows() == [(date(2027, 11, 1), 100)]
    assert warned(solved, "must wait afloat")


def test_a_tank_that_opens_overfull_still_has_a_plan(plan):
    stocks = STOCKS + "Harbour,light,2027-12,500"
    solved = plan("2027-12-01", True, sites=SITES + "Harbour,port,100,,", stocks=stocks)
    assert solved.stock_levels["closing_kt"].to_list() == [190]
    assert warned(solved, "more than its tanks hold")


def test_a_tank_that_opens_low_is_refilled_as_soon_as_it_can_be(plan):
    solved = plan(
        "2027-11-01",
        True,
        sites=SITES + "Harbour,port,300,90,",
        stocks=STOCKS + "Harbour,light,2027-11,20",
        freight_rates=at_sea(30),
    )
    assert solved.stock_levels["closing_kt"].to_list() == [20, 110]
    assert warned(solved, "can reach only 20 kt")


VIA_A_HUB = "origin,destination,mode,rate,per\nHarbour,Depot,pipeline,1,t\nDepot,Works,pipeline,1,t"


def test_an_overflow_stays_where_the_cargo_landed(plan):
    solved = plan(
        "2027-12-01",
        True,
        sites=SITES + "Harbour,port,40,,\nDepot,hub,20,,",
        inland_rates=VIA_A_HUB,
        stocks=STOCKS + "Depot,light,2027-12,5",
        liftings=LIFTINGS + CARGO + "2027-12-01,2027-12-05,500,",
    )
    assert solved.stock_levels["site", "closing_kt"].rows() == [("Depot", 20), ("Harbour", 175)]


def test_a_low_tank_is_not_filled_from_anothers_minimum(plan):
    solved = plan(
        "2027-12-01",
        True,
        sites=SITES + "Harbour,port,200,80,0\nDepot,hub,100,60,",
        inland_rates=VIA_A_HUB,
        stocks=STOCKS + "Depot,light,2027-12,10\nHarbour,light,2027-12,100",
        freight_rates=at_sea(30),
    )
    assert solved.stock_levels["site", "closing_kt"].rows() == [("Depot", 30), ("Harbour", 80)]


def test_a_lifting_with_no_price_is_an_error_at_its_row(plan):
    rates = "source,port,vessel_class,rate,per,valid_to\nField,Harbour,Tanker,9,t,2027-01-31"
    with pytest.raises(crudeplan.CaseError, match=r"liftings.csv, row 2, column freight"):
        plan(
            "2027-11-01",
            True,
            freight_rates=rates,
            liftings=LIFTINGS + CARGO + "2027-11-01,2027-11-05,,",
        )


def test_a_year_that_is_over_has_no_monthly_plan(plan):
    with pytest.raises(crudeplan.CaseError, match="no month left"):
        plan("2028-01-01", True, 2027)


def test_the_mid_year_example_honours_its_turnaround():
    case = crudeplan.load_case(example_folder("replan"))
    solved = crudeplan.solve(case, monthly=True, as_of="2027-07-01")
    september = solved.product_mix.filter(refinery="Inland refinery", month=date(2027, 9, 1))
    assert september["crude_kt"].sum() == pytest.approx(60)
    assert solved.shipping_requirements.filter("fixed")["voyages"].sum() == 3
    assert solved.warnings == ()


@pytest.mark.parametrize("seed", range(8))
def test_replanning_a_month_later_loses_nothing(tmp_path, seed):
    september, october = date(2027, 9, 1), date(2027, 10, 1)
    tables = random_tables(seed, monthly=True)
    for site in tables["sites"]:
        site["closing_stock_kt"] = 0 if site.get("storage_kt") else None
    first = crudeplan.solve(
        crudeplan.load_case(write_case(tmp_path / "a", **tables)), monthly=True, as_of=september
    )

    lane = "source", "port", "vessel_class", "grade"
    sailed = first.shipping_requirements.filter(load_month=september)
    tables["liftings"] = [
        {name: row[name] for name in lane} | {"loaded": september, "arrives": row["arrival_month"]}
        for row in sailed.to_dicts()
        for _ in range(row["voyages"])
    ]
    closing = first.stock_levels.filter(month=september)
    tables["stocks"] = [
        {"site": site, "grade": grade, "month": "2027-10", "opening_kt": f"{kt:.9f}"}
        for site, grade, kt in closing["site", "grade", "closing_kt"].iter_rows()
    ]
    well = next(row for row in tables["supply"] if row["source"] == "Well")
    piped = first.inland_flows.filter(origin="Well", month=september)["flow_kt"].sum()
    tables["receipts"] = [
        {
            "source": "Well",
            "grade": well["grade"],
            "month": "2027-09",
            "received_kt": f"{piped:.9f}",
        }
    ]
    second = crudeplan.solve(
        crudeplan.load_case(write_case(tmp_path / "b", **tables)), monthly=True, as_of=october
    )

    earned = first.product_mix.filter(month=september)["margin"].sum()
    for paid in (
        sailed.filter(arrival_month=september),
        first.inland_flows.filter(month=september),
    ):
        earned -= paid["cost"].sum() + paid["premium"].sum()
    assert earned + second.objective == pytest.approx(first.objective, abs=0.05)
