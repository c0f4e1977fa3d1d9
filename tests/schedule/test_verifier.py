"""The verifier refuses a schedule that breaks any one rule."""

from dataclasses import replace
from datetime import date, timedelta

import polars as pl
import pytest

import crudeplan
from crudeplan.horizon import horizon_for
from crudeplan.verify.schedule.verdict import confirm_schedule
from crudeplan.verify.verdict import VerificationError
from tests.schedule.conftest import AS_OF, DRY, ONE_MONTH
from tests.support import write_case

TABLES = DRY | {
    "liftings": "\n".join(DRY["liftings"].splitlines()[:2]),
    "inland_rates": "origin,destination,mode,line,rate,per\nHarbour,Coast,pipeline,Main,2,t",
    "capacities": "name,period,max_kt\nCoast,monthly,310\nMain,monthly,400",
    "assays": "grade,property,value\nmedium,sulphur,1",
    "quality_limits": "name,property,max\nCoast,sulphur,1.5",
    "outages": "name,first_day,last_day\nGulf,2027-12-31,2027-12-31",
}
DAY = timedelta(1)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    case = crudeplan.load_case(write_case(tmp_path_factory.mktemp("case"), ONE_MONTH, **TABLES))
    return case, crudeplan.schedule(case, as_of=AS_OF)


def confirm(case, schedule, **changed):
    horizon = horizon_for(case.settings, date.fromisoformat(AS_OF), monthly=True)
    confirm_schedule(case, horizon, vars(schedule.plan), vars(schedule) | changed)


@pytest.mark.parametrize(
    ("table", "change", "finding"),
    [
        ("cargo_schedule", lambda x: x.filter("fixed"), "1 too few"),
        ("cargo_schedule", {"load_date": pl.col("load_date") - DAY}, "too many"),
        ("cargo_schedule", {"arrival_date": pl.col("arrival_date") - DAY}, "voyage_days"),
        ("cargo_schedule", {"berth_date": pl.col("arrival_date") - DAY}, "before it arrives"),
        ("cargo_schedule", {"berth_date": date(2027, 12, 31)}, "2 ships on 2027-12-31"),
        ("cargo_schedule", {"earliest_date": date(2027, 11, 1)}, "before its lead days"),
        ("cargo_schedule", {"demurrage": 5.0}, "not as its row says"),
        ("daily_flows", {"mode": pl.lit("rail")}, "no inland rate"),
        ("daily_runs", {"crude_kt": pl.col("crude_kt") * 1.3}, "and the plan only 310"),
        ("daily_stocks", {"closing_kt": pl.col("closing_kt") + 1}, "out of balance"),
        ("daily_stocks", {"closing_kt": -pl.col("closing_kt")}, "daily_stocks has -"),
        ("schedule_summary", {"lost_margin": 0.0}, "lost_margin is given as 0"),
        ("schedule_summary", {"first_date": date(2027, 12, 2)}, "should run from 2027-12-01"),
    ],
)
def test_a_spoilt_table_is_refused(sound, table, change, finding):
    case, schedule = sound
    frame = getattr(schedule, table)
    spoilt = change(frame) if callable(change) else frame.with_columns(**change)
    with pytest.raises(VerificationError, match=finding):
        confirm(case, schedule, **{table: spoilt})


@pytest.mark.parametrize(
    ("table", "change", "finding"),
    [
        ("sites", {"storage_kt": 100.0}, "above its limit of 100"),
        ("sites", {"min_stock_kt": 10.0}, "shortfall_kt_days is given as 0"),
        ("capacities", {"max_kt": pl.col("max_kt").replace(400, 279)}, "Main passes 10 kt"),
        ("capacities", {"max_kt": pl.col("max_kt").replace(310, 279)}, "Coast passes 10 kt"),
        ("assays", {"value": 2.0}, "on 2027-12-01, the sulphur at Coast"),
        ("vessels", {"discharge_days": 2}, "out of balance"),
        ("outages", {"first_day": date(2027, 12, 1)}, "when Gulf is shut"),
        ("outages", {"name": pl.lit("Harbour"), "first_day": date(2027, 12, 1)}, "is at berth"),
        ("outages", {"name": pl.lit("Main")}, "Main passes medium on 2027-12-31"),
        ("outages", {"name": pl.lit("Coast")}, "Coast runs on 2027-12-31"),
    ],
)
def test_a_schedule_is_refused_for_a_case_that_it_does_not_fit(sound, table, change, finding):
    case, schedule = sound
    confirm(case, schedule)
    other = replace(case, tables={**case.tables, table: case.tables[table].with_columns(**change)})
    with pytest.raises(VerificationError, match=finding):
        confirm(other, schedule)
