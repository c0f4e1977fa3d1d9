"""What a bank's file says of its own currencies and units counts. All rows are synthetic."""

from datetime import date

import pytest

PAIR = {"base": "USD", "quote": "NOK"}
KRONER = [("USD", "NOK", 10), ("SEK", "NOK", 0.995)]
SDMX = (
    "FREQ;BASE_CUR;QUOTE_CUR;UNIT_MULT;TIME_PERIOD;OBS_VALUE\n"
    "B;USD;NOK;0;2027-03-04;10,0\nB;SEK;NOK;2;2027-03-04;99,5\n"
)
NAMED = {"BASE_CUR": "base", "QUOTE_CUR": "quote", "TIME_PERIOD": "date", "OBS_VALUE": "rate"}


def rates(read, content, name="rates.csv", timezone="UTC", **own):
    return read("exchange_rates", content, name, timezone=timezone, reading={"files": {"*": own}})


@pytest.mark.parametrize(
    ("content", "own"),
    [
        (SDMX + "B;I44;NOK;0;2027-03-04;119,5\n", {}),
        (SDMX, PAIR),
        (SDMX, {"columns": NAMED}),
        (
            "BASE_CUR:Base,QUOTE_CUR:Quote,UNIT_MULT:Multiplier,TIME_PERIOD:Time,OBS_VALUE:Value\n"
            "USD:US dollar,NOK:Krone,0:Units,2027-03-04,10\n"
            "SEK:Krona,NOK:Krone,2:Hundreds,2027-03-04,99.5\n",
            {},
        ),
        (
            "CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE\n"
            "NOK,USD,2027-03-04,10\nNOK,SEK,2027-03-04,0.995\n",
            {},
        ),
        ("Date,From,To,Rate\n2027-03-04,USD,NOK,10\n2027-03-04,100 SEK,NOK,99.5\n", PAIR),
        ("Date,Valuta,Rate\n2027-03-04,USD,10\n2027-03-04,SEK,0.995\n", {"quote": "NOK"}),
        ("Date,USD,SEK\nUnit,1,100\n2027-03-04,10,99.5\n", {"quote": "NOK"}),
    ],
)
def test_each_row_has_its_own_currencies_and_units(read, content, own):
    assert rates(read, content, **own).rows("base", "quote", "rate") == KRONER


@pytest.mark.parametrize(
    ("content", "own", "message"),
    [
        ("Date,Valuta,Rate\n2027-03-04,GBP,13.5", PAIR, '"Valuta" has GBP'),
        ("Date,Fra,Til,Rate\n2027-03-04,NOK,USD,0.1", PAIR, '"Fra" has NOK'),
        ("Date,Currency,In,Rate\n2027-03-04,GBP,EUR,1.2", {"quote": "NOK"}, '"In" has EUR'),
        ("date,Valuta,rate\n2027-03-04,GBP,13.5", {"values": PAIR}, "Valuta: names GBP"),
        ("Date,Side,Rate\n2027-03-04,Buy,10\n2027-03-04,Sell,11", PAIR, "duplicate key"),
        ("Date,100SEK\n2027-03-04,99.5\nUnits,10", {"quote": "NOK"}, "for 100 units"),
        ("Date,USD\n2027-03-04,10.1\n,10.2", {"quote": "NOK"}, "needs its date"),
    ],
)
def test_no_setting_overrules_what_the_file_says(read, content, own, message):
    assert message in rates(read, content, **own).error


@pytest.mark.parametrize(("heading", "cell"), [("UNIT_MULT", 2), ("Množství", 100)])
def test_a_column_that_may_be_the_units_needs_a_setting(read, heading, cell):
    content = f"Date,Currency,{heading},Rate\n2027-03-04,SEK,{cell},99.5\n"
    assert f'{{ "{heading}" = "units" }}' in rates(read, content, quote="NOK").error
    found = rates(read, content, quote="NOK", columns={heading: "units"})
    assert found.rows("base", "quote", "rate") == KRONER[1:]


@pytest.mark.parametrize("heading", ["100INR", "INR"])
def test_an_archive_with_rows_of_labels(read, heading):
    content = (
        f"data;1USD;{heading};nr tabeli;\n;dolar;rupia;;\n20270304;3,6000;4,0000;252;\n\n"
        "kod ISO;USD;INR;;\nliczba jednostek;1;100;;\nśrednia;3,61;4,02;;\n"
    )
    assert rates(read, content).error.endswith('as in columns = { "data" = "date" }')
    found = rates(read, content, quote="PLN", columns={"data": "date"})
    assert found.rows("base", "rate") == [("USD", 3.6), ("INR", 0.04)]
    assert 'row 7: not read: "średnia" is no date' in found.warnings[-1]


@pytest.mark.parametrize(
    "rows",
    [
        "2027-03-05 00:00:00+09:00,10.5",  # a day's label, and no moment
        "2027-03-05T02:00Z,10.5\n2027-03-04T19:00Z,10.1",
    ],
)
def test_a_historys_stamps(read, rows):
    found = rates(read, f"Date,Close\n{rows}\n", "USDNOK.csv", "Asia/Kolkata")
    assert (found.rows("date", "rate"), found.warnings) == ([(date(2027, 3, 5), 10.5)], [])
