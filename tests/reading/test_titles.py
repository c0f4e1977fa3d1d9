"""A unit in a title, a footer or an ignored column gets a warning, unless the figures are in it."""

import pytest

TEXTS = {
    "margins": "grade,margin,per\nlight,50,t",
    "capacities": "name,max_kt\nWorks,160",
    "supply": "source,grade,max_kt,premium,per\nField,light,900,2,bbl",
    "vessels": "vessel_class,cargo_kt,demurrage\nShip,100,30000",
    "freight_rates": "source,port,size,rate,per,flat_rate,days\na,b,c,80,ws,20,5\na,b,d,9,t,,5",
}


@pytest.mark.parametrize(
    ("table", "line", "unit"),
    [
        ("margins", "Margins in EUR per tonne", "EUR per tonne"),
        ("margins", "Margins 2027 ($/bbl)", "$/bbl"),
        ("margins", "Margins per barrel", "per barrel"),
        ("margins", "Unit: bbl", "bbl"),
        ("margins", "All in euros", "euros"),
        ("margins", "₹/MT", "₹/MT"),
        ("margins", "USD '000", "USD '000"),
        ("margins", "US cents/gal", "cents/gal"),
        ("capacities", "Capacities in million tonnes", "million tonnes"),
        ("capacities", "all figures in kb/d", "kb/d"),
        ("capacities", "Capacity MMTPA", "MMTPA"),
        ("capacities", "Thousand Barrels Daily", "Thousand Barrels"),
        ("capacities", "kt per month", "kt per month"),
        ("capacities", "Daily capacities", "per day"),
        ("capacities", "figures are daily", "per day"),
        ("capacities", "Plan 2027-28 MMT", "MMT"),
        ("capacities", "in thousands", "thousands"),
        ("supply", "Quantities in kt; premiums in $/t", "$/t"),
        ("vessels", "Sizes in m³", "m3"),
        ("freight_rates", "Transit in hours", "hours"),
        ("freight_rates", "Rates in $/bbl", "$/bbl"),
    ],
)
def test_a_line_that_differs_is_named(read, table, line, unit):
    for text in (f"{line}\n{TEXTS[table]}\n", f"{TEXTS[table]}\nNote: {line}\n"):
        found = read(table, text)
        assert (found.errors, len(found.warnings)) == ([], 1)
        assert f'is not read in "{unit}"' in found.warnings[0]


@pytest.mark.parametrize(
    "line",
    [
        "IOCL supply 2027",
        "Source: Baltic Exchange",
        "Kt Smith's notes",
        "Barrel Creek weekly report",
        "ALL FIGURES ARE DRAFT",
        "Updated daily by M. Rao as per contract",
        "Brent at $80/bbl and 83 INR/USD; Works runs 160 kb/d",
        "Converted from kb/d at 7.3 bbl/t",
        "Quantities in thousand metric tonnes; money in US dollars",
    ],
)
def test_prose_is_silent(read, line):
    for table in TEXTS:
        assert read(table, f"{line}\n{TEXTS[table]}\nNote: {line}\n").warnings == []


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("margins", "In EUR per tonne\ngrade,margin,per,currency\nx,5,t,EUR\ny,5,t,USD"),
        ("margins", "In EUR per barrel\ngrade,margin (€/bbl)\nx,5"),
        ("capacities", "In million tonnes\nname,max_kt\nW,3.6 MMT"),
        ("capacities", "In million tonnes\nname,max_kt\n,MMT\nW,3.6"),
        ("capacities", "In kt/month\nname,period,max_kt\nW,2027-01,300"),
        ("capacities", f"In '000 t per year\n{TEXTS['capacities']}"),
        ("supply", f"Quantities in TMT; premiums in $/bbl\n{TEXTS['supply']}"),
        ("vessels", f"Demurrage in $/day\n{TEXTS['vessels']}"),
        ("freight_rates", f"Rates in WS or USD/t\n{TEXTS['freight_rates']}"),
    ],
)
def test_a_line_that_agrees_is_silent(read, table, text):
    found = read(table, text + "\n")
    assert (found.errors, found.warnings) == ([], [])


def test_an_ignored_column_of_units_is_held_against_its_own_rows(read):
    found = read("margins", "grade,margin,per,unit\nx,5,bbl,$/bbl\ny,5,bbl,$/t\n")
    (named,) = [warning for warning in found.warnings if "says" in warning]
    assert 'row 3: says "$/t"' in named


def test_a_unit_that_repeats_the_columns_own_is_named_once(read):
    assert "kt kt" not in read("capacities", "name,max_kt (kt/month)\nW,300\n").error


def test_exchange_rates_under_a_title_per_100(read):
    found = read("exchange_rates", "Per 100 yen\ndate,base,quote,rate\n2027-01-01,JPY,INR,56\n")
    assert 'says "Per 100 yen"' in found.warnings[0]
    found = read(
        "exchange_rates", "Per 100 yen\ndate,base,quote,rate,units\n2027-01-01,JPY,INR,56,100\n"
    )
    assert (found.column("rate"), found.warnings) == ([pytest.approx(0.56)], [])
