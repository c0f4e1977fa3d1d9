"""A unit or a time zone that a file states is converted, or refused by name."""

import io
from datetime import UTC, date, datetime

import polars as pl
import pytest


def mapped(heading, column):
    return {"files": {"*": {"columns": {heading: column}}}}


def capacity(read, heading, figure=8000):
    return read("capacities", f"name;{heading}\nW;{figure}\n", reading=mapped(heading, "max_kt"))


@pytest.mark.parametrize(
    ("heading", "kt"),
    [
        ("Tonnes", 8),
        ("Capacity (t/y)", 8),
        ("capacity_mmtpa", 8e6),
        ("Capacity ('000 t)", 8000),
        ("Capacity in k tonnes per year", 8000),
        ("Capacity (2027)", 8000),
        ("LT contract min/max", 8000),
    ],
)
def test_a_mapped_headings_weight_is_converted(read, heading, kt):
    found = capacity(read, heading)
    assert (found.column("max_kt"), found.warnings) == ([kt], [])


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Capacity (kb/d)", "kb/d"),
        ("Capacity (bbl/d)", "bbl/d"),
        ("capacity_bpd", "bpd"),
        ("CapacityKBD", "KBD"),
        ("Barrels per day", "Barrels per day"),
        ("Pumping m³/h", "m3/h"),
        ("Capacity (t/d)", "t/d"),
        ("Daily capacity", "per day"),
        ("Capacity, long tons", "long tons"),
    ],
)
def test_any_other_is_refused_by_name(read, heading, unit):
    assert f'max_kt cannot be read in "{unit}"' in capacity(read, heading).error


def test_what_may_be_a_unit_is_pointed_out(read):
    assert '"тыс. т" in' in capacity(read, "Capacity (тыс. т)").warnings[0]
    titled = read("capacities", "All in kb/d\nname,Cap\nW,160\n", reading=mapped("Cap", "max_kt"))
    assert 'row 1: says "All in kb/d"' in titled.warnings[0]


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("grm_usd_per_bbl", (8, "USD", "bbl")),
        ("GRM EUR/t", (8, "EUR", "t")),
        ("GRM R$/t", (8, "BRL", "t")),
        ("GRM USD k (per kt)", (8000, "USD", "kt")),
    ],
)
def test_a_mapped_headings_money(read, heading, row):
    found = read("margins", f"grade,{heading}\nx,8\n", reading=mapped(heading, "margin"))
    assert found.rows("margin", "currency", "per") == [row]


def test_a_sign_alone_gives_the_currency(read):
    assert read("margins", "grade,margin (€),per\nx,8,t\n").column("currency") == ["EUR"]


@pytest.mark.parametrize(
    ("table", "text", "column"),
    [
        ("margins", "grade,per,Netback cents/bbl\nx,bbl,8", "margin"),
        ("grades", "grade,Factor (t/bbl)\nx,0.137", "barrels_per_tonne"),
        ("vessels", "vessel_class,Cargo kb\nx,2000", "cargo_kt"),
        ("freight_rates", "source,port,size,rate,per,Transit hrs\na,b,c,3,t,48", "voyage_days"),
    ],
)
def test_other_columns_refuse_their_own_strangers(read, table, text, column):
    heading = text.split("\n")[0].split(",")[-1]
    assert f"{column} cannot be read in" in read(table, text, reading=mapped(heading, column)).error


@pytest.mark.parametrize(
    "text",
    [
        "name,Capacity (kb/d)\nW,160",
        "name,Throughput (kb/d)\nW,160",
        "name,min_kt,Max kb/d\nW,5,160",
        "name,max_kt,Unit\nW,160,kb/d",
    ],
)
def test_no_setting_is_advised_for_a_volume(read, text):
    error = read("capacities", text).error
    assert 'cannot be read in "kb/d"' in error
    assert "columns =" not in error


def test_the_advice_for_a_heading_in_tonnes_keeps_its_unit(read):
    assert 'columns = { "Max (t)" = "max_kt" }' in read("capacities", "name,Max (t)\nW,9").error


def test_a_row_of_units_adds_to_the_heading_and_may_not_contradict_it(read):
    found = read("margins", "grade,margin (€)\n,per bbl\nx,8\n")
    assert found.rows("currency", "per") == [("EUR", "bbl")]
    assert "row of units" in read("margins", "grade,per,margin (€)\n,,USD\nx,t,8\n").error


def last_day(read, stamp, header="last_day", timezone="Asia/Kolkata"):
    return read("outages", f"name,first_day,{header}\nW,2027-01-01,{stamp}\n", timezone=timezone)


@pytest.mark.parametrize(
    ("stamp", "header", "day"),
    [
        ("2027-06-30T18:30:00.000Z", "last_day", 1),
        ("2027-07-01T18:29:00Z", "last_day", 1),
        ("30/06/2027 2:30 pm -04:00", "last_day", 1),
        ("2027-06-30 20:30 Europe/Oslo", "last_day", 1),
        ("2027-07-01 23:30 IST", "last_day", 1),
        ("2027-07-01 23:30", "last_day", 1),
        ("2027-07-01 18:30", "last_day (UTC)", 2),
        ("2027-07-01 18:30,UTC", "last_day,Time zone", 2),
        ("2027-07-01", "last_day (UTC)", 1),
    ],
)
def test_a_stamp_is_the_day_that_it_is_in_the_cases_zone(read, stamp, header, day):
    found = last_day(read, stamp, header)
    assert (found.column("last_day"), found.warnings) == ([date(2027, 7, day)], [])


def test_a_midnight_that_moves_to_another_day_is_pointed_out(read):
    found = last_day(read, "2027-07-01T00:00:00Z", timezone="America/Chicago")
    assert found.column("last_day") == [date(2027, 6, 30)]
    assert "in the case's time zone, America/Chicago" in found.warnings[0]


def test_letters_that_may_be_any_of_several_zones_are_refused(read):
    assert "as an offset" in last_day(read, "2027-07-01 23:30 CST").error


def test_a_month_in_a_parquet_file_of_utc_stamps(read):
    content, stamp = io.BytesIO(), datetime(2027, 6, 30, 18, 30, tzinfo=UTC)
    stocks = pl.DataFrame({"site": "Q", "grade": "x", "month": stamp, "opening_kt": 5})
    stocks.write_parquet(content)
    found = read("stocks", content.getvalue(), "stocks.parquet", timezone="Asia/Kolkata")
    assert found.column("month") == [date(2027, 7, 1)]
