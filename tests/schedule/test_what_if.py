"""A what-if takes days away from the plan, and says what that costs and why."""

import polars as pl
import pytest

from crudeplan.errors import CaseError
from crudeplan.reports.schedule_wording import what_if_cost
from tests.schedule.conftest import DRY, ONE_MONTH
from tests.schedule.test_against_plan import TWO_MARGINS
from tests.schedule.test_rules import CARRYING, OUTAGES, VOYAGES, december, notes, runs, summary

#: The tanks alone hold the month's 310 kt.
FULL = {
    "liftings": None,
    "stocks": "site,grade,month,opening_kt\nHarbour,medium,2027-12,400",
    "supply": "source,grade,max_kt\nGulf,medium,0",
}
THROUGH_A_HUB = {
    "sites": DRY["sites"] + "\nFarm,hub,,,",
    "inland_rates": "origin,destination,mode,line,rate,per\n"
    "Harbour,Farm,pipeline,Main,2,t\nFarm,Coast,pipeline,,0,t",
}
#: Coast runs only what comes from Field, 10 kt a day.
OVERLAND = {
    "liftings": None,
    "stocks": None,
    "sites": DRY["sites"] + "\nField,source,,,",
    "supply": "source,grade,max_kt\nField,medium,310",
    "capacities": "name,period,max_kt\nCoast,monthly,620",
    "inland_rates": "origin,destination,mode,line,rate,per\nField,Coast,pipeline,Main,1,t",
}


def shut(schedule, name, first, last):
    return schedule.what_if(shut={name: (december(first), december(last))})


def cost(before, after):
    return what_if_cost(*(x.schedule_summary.row(0, named=True) for x in (before, after)))


@pytest.mark.parametrize("place", ["Coast", "Farm", "Main"])
@pytest.mark.parametrize("period", ["monthly", "2027-12"])
def test_a_shutdown_loses_its_days_raises_no_rate_and_is_named(scheduled, place, period):
    capacities = f"name,period,max_kt\n{place},{period},310"
    schedule = scheduled(**FULL, **THROUGH_A_HUB, capacities=capacities)
    for first, last in ((10, 24), (1, 31)):
        changed, days = shut(schedule, place, first, last), last - first + 1
        assert runs(changed) == [0 if first <= day <= last else 10 for day in range(1, 32)]
        assert summary(changed, "planned_kt", "lost_margin") == pytest.approx((310, days * 500_000))
        [note] = notes(changed)
        assert f"{place} is shut from {first} to {last} December" in note


def test_a_shutdown_that_the_plan_allows_for_loses_nothing_more(scheduled):
    schedule = scheduled(**FULL, outages=OUTAGES + "Coast,2027-12-10,2027-12-19")
    assert summary(shut(schedule, "Coast", 15, 21), "run_kt", "lost_margin") == (190, 1_000_000)


@pytest.mark.parametrize("place", ["Field", "Main", "Coast"])
def test_overland_supply_comes_no_faster_for_a_shutdown(scheduled, place):
    changed = shut(scheduled(**OVERLAND), place, 11, 20)
    assert changed.daily_flows["flow_kt"].to_list() == pytest.approx([10] * 21)
    assert notes(changed)[0].startswith("100.0 kt from Field is turned away")
    assert all(f"{place} is shut from 11 to 20 December" in note for note in notes(changed))


def test_a_source_sends_nothing_overland_during_its_outage(scheduled):
    flows = scheduled(**OVERLAND, outages=OUTAGES + "Field,2027-12-12,2027-12-31").daily_flows
    assert flows["date"].max() == december(11)


def test_a_source_that_is_shut_all_month_loses_its_voyages(scheduled):
    changed = shut(scheduled(**VOYAGES), "Gulf", 1, 31)
    assert summary(changed, "cargoes", "run_kt", "lost_margin") == (0, 130, 270 * 50_000)
    lost, dry = notes(changed)
    assert lost.startswith("270 kt of medium for Harbour cannot load in Dec 2027")
    assert dry.startswith("Coast is dry from 14 to 31 December: Gulf is shut from 1 to 31")
    assert summary(shut(changed, "Gulf", 1, 31), "cargoes", "lost_margin") == (0, 270 * 50_000)


@pytest.mark.parametrize("stock_kt", [310, 260])
def test_a_cancelled_voyage_loses_its_own_margin_once_whatever_is_run_in_its_place(
    scheduled, stock_kt
):
    schedule = scheduled(
        liftings=None,
        grades="grade\nlight\nheavy",
        margins="grade,margin,per\nlight,80,t\nheavy,20,t",
        supply="source,grade,max_kt\nGulf,light,135",
        stocks=f"site,grade,month,opening_kt\nHarbour,heavy,2027-12,{stock_kt}",
    )
    changed = shut(schedule, "Gulf", 1, 31)
    assert summary(changed, "run_kt", "lost_margin") == pytest.approx((stock_kt, 135 * 80_000))
    assert cost(schedule, changed) == pytest.approx(135 * 80_000)


def test_crude_turned_away_is_a_loss_though_stock_is_run_and_its_tariff_is_saved(scheduled):
    tables = OVERLAND | {
        "stocks": FULL["stocks"],
        "supply": "source,grade,min_kt,max_kt\nField,medium,62,62",
        "capacities": DRY["capacities"],
        "inland_rates": OVERLAND["inland_rates"].replace(",1,t", ",25,t")
        + "\nHarbour,Coast,pipeline,,1,t",
    }
    schedule = scheduled(**tables)
    changed = shut(schedule, "Main", 1, 31)
    assert summary(changed, "run_kt", "lost_margin") == pytest.approx((310, 62 * 50_000))
    assert cost(schedule, changed) == pytest.approx(62 * 50_000)


def test_runs_that_were_lost_already_do_not_hide_a_cancelled_voyage(scheduled):
    schedule = scheduled(
        "[planning]\nhorizon_months = 2\n" + ONE_MONTH,
        supply="source,grade,period,max_kt\nGulf,medium,,9000\nGulf,medium,monthly,135",
        freight_rates=DRY["freight_rates"].replace(",7", ",35"),
        margins=TWO_MARGINS["margins"],
    )
    assert summary(schedule, "cargoes", "lost_margin") == (3, 2_500_000)
    assert cost(schedule, shut(schedule, "Gulf", 1, 31)) == pytest.approx(135 * 50_000)


def test_freight_that_a_shutdown_puts_off_is_no_saving(scheduled):
    schedule = scheduled(ONE_MONTH + CARRYING, **VOYAGES)
    changed = shut(schedule, "Gulf", 1, 10)
    assert summary(changed, "inland_freight") < summary(schedule, "inland_freight")
    assert cost(schedule, changed) >= summary(changed, "lost_margin")[0] > 0


@pytest.mark.parametrize("days", [("2026-12-10", "2027-11-30"), ("2028-01-01", "2028-01-05")])
def test_a_shutdown_outside_the_schedule_is_refused(scheduled, days):
    with pytest.raises(CaseError, match="which runs from 2027-12-01 to 2027-12-31"):
        scheduled().what_if(shut={"Coast": days})


def test_a_shut_source_is_named_for_the_cargo_that_it_holds_up(scheduled):
    [note] = notes(shut(scheduled(**VOYAGES), "Gulf", 1, 10))
    assert note.endswith("arrives on the 18th, as Gulf is shut from 1 to 10 December")


def test_a_lifting_is_said_to_load_at_a_shut_source(scheduled):
    schedule = scheduled(liftings=DRY["liftings"].replace("11-25", "12-02"))
    assert "a lifting keeps its dates" in notes(shut(schedule, "Gulf", 2, 2))[0]


def test_a_ship_that_waits_for_a_shut_refinery_is_told_so(scheduled):
    schedule = scheduled(stocks=DRY["stocks"].replace(",50", ",330"))
    waits = shut(schedule, "Coast", 1, 22).schedule_notes.filter(kind="waiting")["message"]
    assert "no room for it, as Coast is shut from 1 to 22 December" in waits[0]


@pytest.mark.parametrize("days", [1, 9, 40])
def test_a_late_ship_pays_at_sea_the_interest_that_it_saves_in_the_tanks(scheduled, days):
    schedule = scheduled(ONE_MONTH + CARRYING, stocks=DRY["stocks"].replace(",50", ",280"))
    late = schedule.what_if(late={schedule.cargo_schedule["cargo"][-1]: days})
    costs = ("carrying_cost", "lost_margin", "demurrage", "inland_freight")
    assert summary(late, *costs) == pytest.approx(summary(schedule, *costs))


def test_a_late_ship_is_named_for_the_runs_that_it_loses(scheduled):
    [note] = notes(scheduled().what_if(late={"2711-01": 2}))
    assert "cargo 2711-01 is 2 days late, and the next cargo arrives on the 13th" in note


@pytest.mark.parametrize("margin", [50, 51.37, 4_200_000])
def test_a_schedule_that_runs_nothing_is_verified(scheduled, margin):
    schedule = scheduled(
        stocks=None,
        capacities="name,max_kt\nCoast,2400",
        margins=f"grade,margin,per\nmedium,{margin},t",
    )
    planned = schedule.plan.product_mix.select(pl.sum("margin")).item()
    idle = shut(schedule, "Harbour", 1, 31)
    assert summary(idle, "run_kt", "lost_margin") == pytest.approx((0, planned))
