"""Every statement about the planned months counts, or is named in a warning."""

import re
from dataclasses import replace
from datetime import timedelta

import polars as pl
import pytest

from crudeplan.errors import CaseError
from crudeplan.horizon import horizon_for
from crudeplan.network.pricing import price
from crudeplan.plausibility.unused import unused_statements
from crudeplan.plausibility.warnings import doubts
from crudeplan.tables import TABLES
from tests.plan.by_hand import CARGO, LIFTINGS, SITES, STOCKS, at_sea, planning
from tests.plan.mixtures import mixture

FIGURES = {
    "margins": ["margin"],
    "freight_rates": ["rate"],
    "inland_rates": ["rate"],
    "supply": ["min_kt", "max_kt", "premium", "shortfall_cost"],
    "capacities": ["min_kt", "max_kt", "max_share"],
    "quality_limits": ["min", "max"],
    "vessels": ["max_voyages"],
    "sites": ["storage_kt", "min_stock_kt", "closing_stock_kt"],
    "tanks": ["storage_kt", "min_stock_kt", "closing_stock_kt"],
    "stocks": ["opening_kt"],
    "receipts": ["received_kt"],
    "liftings": ["cargo_kt"],
    "outages": [],
    "projects": ["added_kt"],
}
DATES = ("valid_from", "valid_to", "first_day", "last_day", "loaded", "arrives")
PRICED = ("sailings", "moves", "runs", "limits", "opening", "liftings", "entitlements", "cautions")


def priced(case, horizon):
    try:
        network = price(case, horizon)
    except CaseError as error:
        return error.faults
    return [getattr(network, name) for name in PRICED]


def named_rows(case, horizon):
    network, named = price(case, horizon), set()
    for fault in (*doubts(case, horizon), *network.warnings, *unused_statements(case, network)):
        likewise = re.search(r"\(likewise rows? (.*)\)", fault.message)
        rows = map(int, re.findall(r"\d+", likewise[1] if likewise else ""))
        named |= (
            {(fault.place.file, row) for row in (fault.place.row, *rows)} if fault.place else set()
        )
        named |= {
            (file, int(row)) for file, row in re.findall(r"(\w+\.csv), row (\d+)", fault.message)
        }
    return named


def changes(table, row, horizon):
    """For each cell that speaks of the planned months, some other values."""
    first, last = max(horizon.as_of, horizon.periods[0].first), horizon.end
    periods = {None, "monthly", *(str(x) for x in horizon.years)}
    periods |= {f"{month.first:%Y-%m}" for month in horizon.periods}
    spans = [("valid_from", "valid_to"), ("first_day", "last_day"), ("ready", ""), ("arrives",) * 2]
    if row.get("period") not in periods or row.get("build") == "no":
        return
    if any((row.get(a) or first) > last or (row.get(b) or last) < first for a, b in spans):
        return
    if row.get("month") and row["month"] < horizon.periods[0].first:
        return
    # Next year's shortfall is mostly decided beyond the plan.
    beyond = ["shortfall_cost"] if row.get("period") == "2028" else []
    for column in (x for x in FIGURES[table] if row[x] and x not in beyond):
        yield column, [row[column] * 0.1, row[column] * 10]
    for column in (x for x in DATES if row.get(x) and first < row[x] < last):
        yield column, [row[column] + timedelta(days) for days in (-1, 1)]


def counts(case, horizon, table, row, column, values):
    frame, own = case.tables[table], pl.col("input_row") == row["input_row"]
    before = priced(case, horizon)
    for value in values:
        cell = pl.when(own).then(pl.lit(value).cast(frame.schema[column])).otherwise(column)
        changed = replace(
            case, tables=case.tables | {table: frame.with_columns(cell.alias(column))}
        )
        if priced(changed, horizon) != before:
            return True
    return False


def alone(case, table, row):
    """The case without the rows that could replace this one."""
    key = [name for name in TABLES[table].key if name not in ("period", "valid_from", "first_day")]
    key = [name for name in key if table != "margins" or name != "refinery"]
    alike = pl.all_horizontal(True, *(pl.col(name).eq_missing(row[name]) for name in key))
    kept = case.tables[table].filter(~alike | (pl.col("input_row") == row["input_row"]))
    return replace(case, tables=case.tables | {table: kept})


def silent_cells(folder, seed):
    mixed = mixture(seed)
    for terms in (mixed.planning, *mixed.tables["supply"]):
        terms["lead_days"] = None  # They make the first days as good as past.
    case = mixed.load(folder)
    horizon = horizon_for(case.settings, mixed.as_of, 2027, True)
    named = named_rows(case, horizon)
    return [
        (table, row["input_row"], column)
        for table in FIGURES
        for row in case.tables[table].to_dicts()
        if (row["input_file"], row["input_row"]) not in named
        for column, values in changes(table, row, horizon)
        if not counts(case, horizon, table, row, column, values)
        if not counts(alone(case, table, row), horizon, table, row, column, values)
        if (row["input_file"], row["input_row"]) not in named_rows(alone(case, table, row), horizon)
    ]


@pytest.mark.parametrize("seed", [1, 5, 17])
def test_a_changed_cell_changes_the_priced_network_or_its_row_is_named(tmp_path, seed):
    """A row that is past, or that another replaces, needs no word."""
    assert silent_cells(tmp_path, seed) == []


OUTAGES = "name,first_day,last_day\n"
QUOTES = "source,port,vessel_class,rate,per,voyage_days,valid_from,valid_to\n"
LANE = "Field,Harbour,Tanker,"
RECEIPTS = "source,grade,month,received_kt\nField,light,"
MARCH = f"{LIFTINGS}{CARGO}2027-03-01,2027-03-06,,\n"


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({}, None),
        ({"outages": OUTAGES + "Field,2027-03-01,2027-03-09"}, None),
        ({"outages": OUTAGES + "Field,2027-11-01,2027-11-30"}, None),
        ({"outages": OUTAGES + "Field,2027-11-01,2027-12-20"}, "Field as much as ever in Dec"),
        ({"outages": OUTAGES + "Harbour,2027-11-05,2027-11-09"}, "Harbour has no max_kt"),
        (
            {"freight_rates": f"{QUOTES}{LANE}9,t,30,,\n{LANE}5,t,30,2027-12-01,"},
            "freight_rates.csv, row 3, column rate: is not used: nothing can load then",
        ),
        (
            {"freight_rates": f"{QUOTES}{LANE}9,t,3,,\n{LANE}5,t,40,2027-11-02,2027-11-20"},
            "row 3, column voyage_days: is not used",
        ),
        (
            {"margins": "grade,refinery,margin,per\nlight,Works,50,t\nlight,,70,t"},
            "margins.csv, row 3, column margin: prices nothing",
        ),
        (
            {"supply": "source,grade,max_kt,shortfall_cost,per\nField,light,900,5,t"},
            "has no min_kt to fall short of",
        ),
        (
            {"receipts": f"{RECEIPTS}2027-10,9"},
            "receipts.csv, row 2, column month: is not used",
        ),
        (
            {"sites": SITES + "Harbour,port,300,,", "stocks": STOCKS + "Harbour,light,2027-11,9"},
            "stocks.csv, row 2, column month: is not used",
        ),
        ({"projects": "project,name,added_kt\nTrain 2,Works,900"}, "does without Train 2"),
        (
            {
                "projects": "project,name,added_kt,build\nTrain 2,Works,900,yes",
                "capacities": "name,period,min_kt,max_kt\nWorks,,,3650\nWorks,2027-11,0,",
            },
            "Nov 2027 has a row of its own, so gains nothing from Train 2",
        ),
        ({"settings": planning(interest=0.08)}, "needs both crude_price and interest"),
        (
            {"liftings": f"{MARCH}{CARGO}2027-10-03,2028-10-08,,", "freight_rates": at_sea(5)},
            "row 3, column arrives: this cargo is at sea for 371 days, and its lane takes 5",
        ),
        ({"liftings": f"{MARCH}{CARGO}2026-10-03,2027-10-08,,"}, "at sea for 370 days"),
        ({"liftings": f"{MARCH}{CARGO}2028-10-03,2028-10-08,,"}, "row 3, column loaded"),
        ({"liftings": f"{MARCH}{CARGO}2026-10-03,2026-10-08,,"}, "row 3, column loaded"),
        (
            {"liftings": f"{LIFTINGS}{CARGO}2017-06-01,2017-06-06,,\n{MARCH[len(LIFTINGS) :]}"},
            "long before",
        ),
        (
            {
                "liftings": f"{MARCH}{CARGO}2028-04-01,2028-04-06,,\n"
                f"{CARGO}2027-05-01,2027-05-06,,",
                "settings": planning(horizon_months=12),
            },
            "row 3, column loaded: this cargo loads on 2028-04-01, a year out of its order",
        ),
        ({"receipts": f"{RECEIPTS}2026-02,9\nField,light,2027-03,9"}, "no receipt for Feb 2027"),
        ({"receipts": f"{RECEIPTS}2072-02,9"}, "receipts.csv, row 2, column month: is not used"),
        (
            {
                "liftings": f"{MARCH}{CARGO}2027-11-03,2027-11-08,,",
                "outages": OUTAGES + "Field,2027-11-01,2027-11-30",
            },
            "Field is shut on 2027-11-03",
        ),
        ({"liftings": f"{MARCH}{CARGO}2027-12-28,2028-01-02,,"}, None),
    ],
)
def test_what_cannot_count_gets_one_warning(plan, tables, said):
    found = map(str, plan("2027-10-01", True, **{"liftings": MARCH} | tables).warnings)
    assert [said in text for text in found] == [True] * bool(said)


def test_a_forward_exchange_rate_is_said_not_to_count(plan):
    solved = plan(
        "2127-01-01",
        inland_rates="origin,destination,mode,rate,currency,per\nHarbour,Works,pipeline,90,INR,t",
        exchange_rates="date,base,quote,rate\n2127-01-01,USD,INR,90\n2127-07-01,USD,INR,95",
    )
    [fault] = solved.warnings
    assert str(fault).startswith("exchange_rates.csv, row 3, column date: is not used")
