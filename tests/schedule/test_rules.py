"""Each rule of a schedule, on a case that can be worked out on paper."""

from datetime import date

import polars as pl
import pytest

import crudeplan
from tests.schedule.conftest import AS_OF, DRY, ONE_MONTH
from tests.support import CASES

LIFTINGS = "source,port,vessel_class,grade,loaded,arrives\n"
SITES = "site,kind,storage_kt,closing_stock_kt,berths,min_stock_kt\n"
STOCKS = "site,grade,month,date,opening_kt\nHarbour,medium,2027-12,,50\n"
OUTAGES = "name,first_day,last_day\n"
#: The plan loads two new voyages, which take 7 days, and 130 kt in the tanks last until the 13th.
VOYAGES = {"liftings": None, "stocks": "site,grade,month,opening_kt\nHarbour,medium,2027-12,130"}
VOYAGES["supply"] = "source,grade,min_kt,max_kt\nGulf,medium,270,270"
CARRYING = "\n[planning]\ncrude_price = 75\ninterest = 0.08"


def december(day):
    return date(2027, 12, day)


def summary(schedule, *columns):
    return schedule.schedule_summary.select(columns).row(0)


def notes(schedule):
    return schedule.schedule_notes["message"].to_list()


def runs(schedule):
    by_day = dict(schedule.daily_runs.group_by("date").agg(pl.sum("crude_kt")).rows())
    return [round(by_day.get(december(day), 0), 6) for day in range(1, 32)]


@pytest.mark.parametrize(
    ("name", "berths", "run_kt", "lost_margin", "demurrage", "note"),
    [
        ("queue", [5, 7], 310, 0, 100_000, "from 5 to 6 December: the berth is taken"),
        ("ullage", [9], 285, 0, 350_000, "from 2 to 8 December: the tanks have no room for it"),
        (
            *("dry", [11, 20], 260, 2_500_000, 0),
            "Coast is dry from 6 to 10 December: the next cargo arrives on the 11th",
        ),
    ],
)
def test_schedules_worked_out_on_paper(name, berths, run_kt, lost_margin, demurrage, note):
    schedule = crudeplan.schedule(crudeplan.load_case(CASES / "schedules" / name), as_of=AS_OF)
    assert schedule.status == "optimal"
    assert sorted(schedule.cargo_schedule["berth_date"]) == list(map(december, berths))
    figures = summary(schedule, "run_kt", "lost_margin", "demurrage", "shortfall_kt_days")
    assert figures == pytest.approx((run_kt, lost_margin, demurrage, 0))
    [message] = notes(schedule)
    assert message.endswith(note)


def test_carrying_cost_brings_ships_just_in_time_and_windows_open_earlier(scheduled):
    cargoes = scheduled(ONE_MONTH + CARRYING, **VOYAGES).cargo_schedule
    assert cargoes["arrival_date"].to_list() == [december(14), december(27)]
    assert cargoes["latest_date"].to_list() == cargoes["load_date"].to_list()
    # A day sooner still, the second ship would find the first at the berth.
    assert cargoes["earliest_date"].to_list() == [december(1), december(8)]


def test_lead_days_and_a_shut_source_put_loading_off(scheduled):
    outages = OUTAGES + "Gulf,2027-12-09,2027-12-10"
    schedule = scheduled(ONE_MONTH + "\n[planning]\nlead_days = 8", outages=outages, **VOYAGES)
    assert schedule.cargo_schedule["load_date"][0] == december(11)
    assert runs(schedule)[12:18] == [10, 0, 0, 0, 0, 10]


def test_a_source_loads_no_more_ships_than_it_has_berths(scheduled):
    sites = SITES + "Gulf,source,,,1,\nHarbour,port,450,0,,\nCoast,refinery,,,,"
    outages = OUTAGES + "Gulf,2027-12-03,2027-12-31"
    cargoes = scheduled(sites=sites, outages=outages, **VOYAGES).cargo_schedule
    assert cargoes["load_date"].to_list() == [december(1), december(2)]
    with pytest.raises(crudeplan.NoPlanError, match=r"loads 2 at Gulf in Dec 2027.*room for 1"):
        scheduled(sites=sites, outages=OUTAGES + "Gulf,2027-12-02,2027-12-31", **VOYAGES)


def test_a_shut_port_berths_no_ship_but_feeds_its_line(scheduled):
    schedule = scheduled(outages=OUTAGES + "Harbour,2027-12-19,2027-12-22")
    assert schedule.cargo_schedule["berth_date"].to_list() == [december(11), december(23)]
    assert runs(schedule)[10:] == [10] * 21
    assert notes(schedule)[-1].endswith("Harbour is shut from 19 to 22 December")


def test_a_shut_refinery_runs_its_rate_on_the_other_days(scheduled):
    schedule = scheduled(outages=OUTAGES + "Coast,2027-12-04,2027-12-10")
    assert runs(schedule) == [10] * 3 + [0] * 7 + [10] * 21
    assert notes(schedule) == []


def test_minimums_come_before_margin(scheduled):
    sites = SITES + "Gulf,source,,,,\nHarbour,port,450,,1,30\nCoast,refinery,,,,"
    schedule = scheduled(sites=sites, stocks=DRY["stocks"].replace(",50", ",60"))
    assert summary(schedule, "run_kt", "shortfall_kt_days") == pytest.approx((240, 0))


def test_a_missed_minimum_run_is_named_with_its_cause(scheduled):
    schedule = scheduled(capacities="name,period,min_kt,max_kt\nCoast,monthly,248,310")
    assert summary(schedule, "shortfall_kt_days", "relaxed_shortfall_kt_days") == (30, 30)
    assert "below its minimum run from 7 to 10 December: the next cargo" in notes(schedule)[0]


def test_a_cargo_may_still_be_waiting_at_the_end(scheduled):
    sites = SITES + "Gulf,source,,,,\nHarbour,port,140,0,1,\nCoast,refinery,,,,"
    liftings = DRY["liftings"].replace("12-11", "12-25").replace("12-20", "12-29")
    cargoes = scheduled(sites=sites, liftings=liftings).cargo_schedule
    assert cargoes.select("berth_date", "waiting_days", "demurrage").row(1) == (None, 3, 150_000)


def test_demurrage_is_converted_from_its_currency(scheduled):
    schedule = scheduled(
        vessels="vessel_class,cargo_kt,demurrage,currency\nSuezmax,135,40000,EUR",
        exchange_rates="base,quote,rate\nEUR,USD,1.25",
        liftings=DRY["liftings"].replace("12-20", "12-11"),
    )
    assert summary(schedule, "demurrage") == (50_000,)


def test_it_starts_from_the_latest_full_count_and_earlier_liftings_are_in_that(scheduled):
    stocks = STOCKS + "Harbour,medium,,2027-12-12,120\nHarbour,medium,,2027-12-16,0"
    schedule = scheduled(as_of="2027-12-15", stocks=stocks)
    assert summary(schedule, "first_date", "planned_kt", "run_kt") == (december(12), 200, 200)
    assert schedule.cargo_schedule["arrival_date"].to_list() == [december(20)]
    assert schedule.plan.product_mix["crude_kt"].sum() == pytest.approx(310)


def test_a_count_that_leaves_out_a_site_is_passed_over(scheduled):
    sites = SITES + "Gulf,source,,,,\nHarbour,port,450,0,1,\nCoast,refinery,50,0,,"
    stocks = STOCKS + "Coast,medium,2027-12,,20\nHarbour,medium,,2027-12-12,120"
    schedule = scheduled(as_of="2027-12-15", sites=sites, stocks=stocks)
    assert summary(schedule, "first_date") == (december(1),)
    assert "leaves out Coast" in schedule.warnings[0].message


def test_a_count_above_the_tanks_is_run_down_and_noted(scheduled):
    schedule = scheduled(stocks=DRY["stocks"].replace(",50", ",480"))
    assert notes(schedule)[0].startswith("The stock at Harbour is up to 20.0 kt above")


def test_overland_supply_comes_evenly_and_a_blend_limit_holds_each_day(scheduled):
    schedule = scheduled(
        sites=DRY["sites"] + "\nField,source,,,",
        grades="grade\nmedium\nheavy",
        margins="grade,margin,per\nmedium,50,t\nheavy,60,t",
        supply=DRY["supply"] + "\nField,heavy,62",
        inland_rates=DRY["inland_rates"] + "\nField,Coast,pipeline,1,t",
        quality_limits="name,property,max\nCoast,heavy,0.5",
        stocks=DRY["stocks"].replace(",50", ",14"),
    )
    assert schedule.daily_quality["value"].max() == pytest.approx(0.5)
    overland = schedule.daily_flows.filter(origin="Field")
    assert overland["flow_kt"].max() == pytest.approx(2)
    assert overland["flow_kt"].sum() == pytest.approx(56)
    assert schedule.schedule_notes.filter(kind="turned away")["amount"].sum() == pytest.approx(6)


def test_it_gains_nothing_by_keeping_its_poorest_grade(scheduled):
    """The plan must keep 100 kt of the better grade, which the schedule is not asked to."""
    schedule = scheduled(
        grades="grade\nmedium\nlight",
        margins="grade,margin,per\nmedium,50,t\nlight,60,t",
        tanks="site,grade,closing_stock_kt\nHarbour,light,100",
        stocks="site,grade,month,opening_kt\nHarbour,medium,2027-12,248\nHarbour,light,2027-12,162",
        liftings=None,
        supply="source,grade,max_kt\nGulf,medium,0",
    )
    slate = schedule.daily_runs.select("grade", pl.col("crude_kt").round(6)).unique()
    assert sorted(slate.rows()) == [("light", 2), ("medium", 8)]


def test_a_port_that_takes_ships_needs_tanks(scheduled):
    sites = "site,kind\nGulf,source\nHarbour,port\nCoast,refinery"
    with pytest.raises(crudeplan.CaseError, match="row 3, column storage_kt: Harbour takes ships"):
        scheduled(sites=sites, stocks=None)


def test_without_a_schedule_its_columns_are_notes(harbour):
    notes = {
        "sites": DRY["sites"].replace("450,0,1", "450,0,two of them"),
        "vessels": "vessel_class,cargo_kt,demurrage,currency\nSuezmax,135,see charter,XAU",
        "stocks": "site,grade,month,date,opening_kt\nHarbour,medium,2027-12,last Friday,50",
    }
    plan = crudeplan.solve(crudeplan.load_case(harbour("", **notes)), monthly=True, as_of=AS_OF)
    assert plan.product_mix["crude_kt"].sum() == pytest.approx(310)
    with pytest.raises(crudeplan.CaseError) as refused:
        crudeplan.load_case(harbour(**notes))
    assert {fault.column for fault in refused.value.faults} >= {"berths", "demurrage", "date"}


def test_what_a_late_ship_and_a_shut_port_cost(scheduled):
    schedule = scheduled(ONE_MONTH + CARRYING, **VOYAGES)
    late = schedule.what_if(late={"2712-01": 20})
    assert late.cargo_schedule.sort("cargo")["arrival_date"].to_list() == [
        date(2028, 1, 3),
        december(18),
    ]
    assert summary(late, "run_kt") == (265,)
    shut = schedule.what_if(shut={"harbour": ("2027-12-26", "2027-12-31")})
    assert shut.cargo_schedule["berth_date"].to_list() == [december(14), december(25)]
    with pytest.raises(crudeplan.CaseError, match=r"no cargo .2712-07."):
        schedule.what_if(late={"2712-07": 1})


def test_the_assumed_stock_starts_it_on_the_as_of_date_unless_there_is_a_count(scheduled):
    assumed = ONE_MONTH + "\nassumed_stock = { Harbour = { medium = 80 }, Harbor = { medium = 5 } }"
    schedule = scheduled(assumed, as_of="2027-12-12", stocks=None)
    assert summary(schedule, "first_date") == (december(12),)
    assert notes(schedule) == [
        "Harbour is assumed to hold 80 kt on 12 December: stocks has no count"
    ]
    [unused] = schedule.warnings
    assert "did you mean" in unused.message
    assert summary(scheduled(assumed, as_of="2027-12-12"), "first_date") == (december(1),)


def test_a_maximum_that_a_months_row_inherits_is_not_packed_into_the_open_days(scheduled):
    schedule = scheduled(
        capacities="name,period,min_kt,max_kt\nCoast,monthly,,310\nCoast,2027-12,100,",
        outages=OUTAGES + "Coast,2027-12-04,2027-12-10",
    )
    assert runs(schedule) == [10] * 3 + [0] * 7 + [10] * 21
