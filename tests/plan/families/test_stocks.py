"""Stock: what it costs, what it closes at, and segregated tanks."""

import pytest

import crudeplan
from crudeplan.decisions import LimitKey, SiteKey
from tests.plan.by_hand import SITES, STOCKS, at_sea, part, period, planning, shipped, warned

HARBOUR = SITES + "Harbour,port,300,,"
NO_SUPPLY = "source,grade,max_kt\nField,light,0"
COUNTS = STOCKS + "Harbour,light,2026-12,10\nHarbour,light,2027-02,80\nHarbour,light,2027-12,200"
TANKS = "site,grade,storage_kt,min_stock_kt,closing_stock_kt\n"


def closing(plan):
    levels = plan.stock_levels["month", "closing_kt"].iter_rows()
    return {f"{month:%Y-%m}": round(kt, 6) for month, kt in levels}


@pytest.mark.parametrize(
    ("settings", "kt"), [("", 80), (planning(default_closing_stock="opening"), 200)]
)
def test_the_default_closing_stock_is_the_years_first_count(plan, settings, kt):
    solved = plan(
        "2027-12-01", True, None, settings, sites=HARBOUR, stocks=COUNTS, supply=NO_SUPPLY
    )
    assert closing(solved) == {"2027-12": kt}


def test_a_closing_stock_gives_way_to_a_low_count(plan):
    tables = {"stocks": COUNTS.replace("12,200", "12,30"), "supply": NO_SUPPLY}
    solved = plan("2027-12-01", True, sites=HARBOUR, **tables)
    assert closing(solved) == {"2027-12": 30}
    assert warned(solved, "comes to 30 kt, against at least 80")
    stated = plan("2027-12-01", True, sites=HARBOUR + "80", **tables)
    assert warned(stated, "ends 50 kt short of its minimum of 80") and warned(stated, "stocks.csv")


def test_a_stated_closing_stock_that_the_year_could_never_bring_leaves_no_plan(plan):
    tables = {"stocks": STOCKS + "Harbour,light,2027-01,30", "supply": NO_SUPPLY}
    with pytest.raises(crudeplan.NoPlanError, match="the closing stock"):
        plan("2027-01-01", True, sites=HARBOUR + "80", **tables)


@pytest.mark.parametrize(("stated", "december"), [("", 0), ("80", 80)])
def test_only_a_stated_closing_stock_holds_at_a_years_end_on_the_way(plan, stated, december):
    solved = plan(
        "2027-12-01",
        True,
        settings=planning(horizon_months=2),
        sites=HARBOUR + stated,
        stocks=COUNTS,
        freight_rates=at_sea(30),
        margins="grade,margin,per,valid_to\nlight,50,t,2027-12-31",
    )
    assert closing(solved).get("2027-12", 0) == december
    assert closing(solved)["2028-01"] >= 80


def test_each_months_closing_stock_costs_interest_for_that_month(plan):
    """A kilotonne is 7,300 barrels, which at 50 and 7.3% cost 73 a day."""
    solved = plan(
        "2027-11-01",
        True,
        settings=planning(crude_price=50, interest=0.073),
        sites=SITES + "Harbour,port,300,40,",
        stocks=STOCKS + "Harbour,light,2027-11,40",
        supply=NO_SUPPLY,
    )
    assert part(solved, "carrying_cost") == pytest.approx(40 * 73 * (30 + 31))


@pytest.mark.parametrize(("tank", "run"), [("light,100,,", 400), ("sweet,,,50", 450)])
def test_a_segregated_tank_has_limits_of_its_own(plan, tank, run):
    solved = plan(
        "2027-11-01",
        True,
        grades="grade,family\nlight,sweet",
        supply="source,grade,period,max_kt\nField,light,2027-11,500",
        sites=HARBOUR,
        tanks=f"{TANKS}Harbour,{tank}",
    )
    assert part(solved, "crude_kt") == run


def test_a_segregated_tank_that_opens_overfull_still_has_a_plan(plan):
    solved = plan(
        "2027-12-01",
        True,
        sites=SITES + "Harbour,port,900,,0",
        stocks=STOCKS + "Harbour,light,2027-12,500",
        tanks=TANKS + "Harbour,light,100,,",
    )
    assert closing(solved) == {"2027-12": 190}
    assert warned(solved, "take stock of light at Harbour in Dec 2027 to 190 kt")


def test_a_closing_stock_of_what_is_hardly_run_is_warned_of(plan):
    solved = plan(
        "2027-12-01",
        True,
        grades="grade\nlight\nheavy",
        margins="grade,margin,per\nlight,50,t\nheavy,-5,t",
        sites=HARBOUR,
        stocks=STOCKS + "Harbour,heavy,2027-12,80",
    )
    assert warned(solved, "80 of the 80 kt of closing stock, at Harbour, is heavy")


def holding(kt):
    """Two cargoes in November, of which so much stays at the harbour."""
    stocks = {SiteKey("Harbour", "light", period(month)): kt for month in ("2027-11", "2027-12")}
    voyages = shipped({"2027-11": 2})["voyages"]
    return shipped({"2027-11": 2 - kt / 100}) | {"voyages": voyages, "stocks": stocks}


@pytest.mark.parametrize(
    ("kt", "case", "breach"),
    [
        (50, {}, "stock at Harbour in Nov 2027 is 50 kt, above its limit of 0"),
        (0, {"sites": SITES + "Harbour,port,90,10,"}, "Nov 2027 is 0 kt, below"),
        (0, {"sites": SITES + "Harbour,port,90,,10"}, "Dec 2027 is 0 kt, below"),
        (0, {"sites": HARBOUR, "stocks": STOCKS + "Harbour,light,2027-11,5"}, "5 kt left over"),
        (
            50,
            {
                "sites": HARBOUR,
                "stocks": STOCKS + "Harbour,light,2027-02,80\nHarbour,light,2027-11,0",
            },
            "Dec 2027 is 50 kt, below its minimum of 80",
        ),
        (50, {"sites": HARBOUR, "tanks": TANKS + "Harbour,light,40,,"}, "above its limit of 40"),
        (50, {"sites": HARBOUR, "tanks": TANKS + "Harbour,light,,,60"}, "below its minimum of 60"),
    ],
)
def test_the_verifier_finds_each_breach(breaches, kt, case, breach):
    assert breach in breaches(holding(kt), **case)


def test_the_verifier_honours_no_waiver_that_has_no_facts_behind_it(verdict):
    months = map(period, ("2027-11", "2027-12"))
    waivers = {LimitKey("max", "storage", "Harbour", None, None, month): 50 for month in months}
    assert len(verdict(holding(50), waivers=waivers).breaches) == 2
