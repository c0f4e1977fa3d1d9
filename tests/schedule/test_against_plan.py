"""What a schedule loses against its plan, and where that is said."""

from datetime import date

import pytest

import crudeplan
from crudeplan.horizon import horizon_for
from crudeplan.reports.schedule_wording import schedule_headline
from crudeplan.scheduling.steps import verified_schedule
from crudeplan.verify.schedule.verdict import confirm_schedule
from crudeplan.verify.verdict import VerificationError
from tests.schedule.conftest import AS_OF, DRY
from tests.schedule.test_rules import OUTAGES, notes, summary

TWO_MONTHS = "[planning]\nhorizon_months = 2\n[cargo_schedule]\nmonths = 2"
#: The plan runs 310 kt in December and 10 in January, but Coast is dry for five days in December.
TWO_MARGINS = {
    "supply": "source,grade,max_kt\nGulf,medium,0",
    "margins": "grade,margin,per,valid_from\nmedium,50,t,\nmedium,40,t,2028-01-01",
}
#: While Main is shut, 10 kt a day go by barge at $7 more a tonne. The plan sees no need of that.
BARGES = {
    "stocks": DRY["stocks"].replace(",50", ",100"),
    "inland_rates": "origin,destination,mode,line,rate,per\n"
    "Harbour,Coast,pipeline,Main,2,t\nHarbour,Coast,barge,,9,t",
    "outages": OUTAGES + "Main,2027-12-10,2027-12-19",
}


def headline(schedule):
    return schedule_headline(vars(schedule.plan) | vars(schedule))


def test_runs_that_move_to_a_poorer_month_lose_the_difference(harbour):
    case = crudeplan.load_case(harbour(TWO_MONTHS, **TWO_MARGINS))
    horizon = horizon_for(case.settings, date.fromisoformat(AS_OF), monthly=True)
    plan = vars(crudeplan.solve(case, monthly=True, as_of=AS_OF))
    tables = verified_schedule(case, horizon, plan)
    assert tables["schedule_months"].drop("month").rows() == [
        (310, 260, -2_500_000, 520_000, 100_000),
        (10, 60, 2_000_000, 120_000, -100_000),
    ]
    figures = tables["schedule_summary"].select("run_kt", "moved_kt", "lost_margin")
    assert figures.row(0) == (320, 50, 500_000)
    assert "50 kt are run in another month" in schedule_headline(tables)

    spoilt = {"schedule_months": tables["schedule_months"].with_columns(margin_effect=0.0)}
    with pytest.raises(VerificationError, match="margin_effect in Dec 2027 is given as 0"):
        confirm_schedule(case, horizon, plan, tables | spoilt)


def test_dearer_inland_freight_is_margin_lost(scheduled):
    schedule = scheduled(**BARGES)
    assert summary(schedule, "run_kt", "lost_margin") == (310, 700_000)
    assert notes(schedule)[0].endswith(
        "100.0 kt go from Harbour to Coast by barge, where the plan has 0.0"
    )
    assert headline(schedule) == (
        "The cargo schedule loses USD 700,000 against the plan: "
        "inland freight is USD 700,000 dearer."
    )


def test_the_headline_names_a_dry_refinery_and_is_silent_about_a_sound_schedule(scheduled):
    assert headline(scheduled()) == (
        "The cargo schedule loses USD 2,500,000 against the plan: "
        "Coast is dry for 5 days; 50 kt are not run."
    )
    assert headline(scheduled(stocks=BARGES["stocks"])) is None


def test_a_late_start_is_set_against_its_own_days_of_the_plan(scheduled):
    stocks = "site,grade,month,date,opening_kt\nHarbour,medium,2027-12,,50\n"
    schedule = scheduled(as_of="2027-12-15", stocks=stocks + "Harbour,medium,,2027-12-12,120")
    assert summary(schedule, "inland_freight", "lost_margin", "moved_kt") == (400_000, 0, 0)


def test_a_month_is_priced_at_the_mean_of_its_days_as_in_the_plan(scheduled):
    schedule = scheduled(
        margins="grade,margin,per,valid_from\nmedium,50,t,\nmedium,81,t,2027-12-31",
        inland_rates="origin,destination,mode,rate,per,valid_from\n"
        "Harbour,Coast,pipeline,2,t,\nHarbour,Coast,pipeline,33,t,2027-12-31",
    )
    figures = summary(schedule, "margin", "inland_freight", "lost_margin")
    assert figures == pytest.approx((260 * 51_000, 260 * 3_000, 50 * 51_000))
