"""A few synthetic rows in each publisher's layout."""

from datetime import date

import pytest

DAY = date(2027, 3, 4)
ECB = "Date,USD,JPY,CYP,INR,\n2027-03-04,1.085,160.5,N/A,91.125,\n"
ECB_QUOTES = [("EUR", "USD", 1.085), ("EUR", "JPY", 160.5), ("EUR", "INR", 91.125)]
RUPEES = [("USD", "INR", 83.5)]
HISTORY = "Date,Open,High,Low,Close,Adj Close,Volume\n2027-03-04,1,2,3,83.5,4,0\n"


def page(*rows):
    cells = ("".join(f"<td>{cell}</td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"


@pytest.mark.parametrize(
    ("name", "content", "quotes"),
    [
        ("eurofxref-hist.csv", ECB, ECB_QUOTES),
        ("renamed.csv", ECB, ECB_QUOTES),
        ("eurofxref (1).csv", "Date, INR, \n04 March 2027, 91.125, \n", ECB_QUOTES[2:]),
        ("DEXINUS.csv", "DATE,DEXINUS\n2027-03-04,83.5\n2027-03-05,.\n", RUPEES),
        (
            "fredgraph.csv",
            "observation_date,DEXINUS,DEXUSEU\n2027-03-04,83.5,1.085\n2027-03-05,,\n",
            [*RUPEES, ("EUR", "USD", 1.085)],
        ),
        (
            "Reference_Rates.csv",
            "A publisher\nReference Rates\nDate,Time,Currency Pairs,Rate,Comments\n"
            "04 Mar 2027,1:00:00 PM,INR/1 USD,83.5,\n04 Mar 2027,1:00:00 PM,INR / 100 JPY,50,\n",
            [*RUPEES, ("JPY", "INR", 0.5)],
        ),
        ("BankWise.xls", page(["Date", "USD"], ["04/03/2027", "83.5000"]), RUPEES),
        ("BankWise.xls", page(["Date", "YEN"], ["04/03/2027", "50.0000"]), [("JPY", "INR", 0.5)]),
        ("a.csv", "Date,USD (INR / 1 USD)\n2027-03-04,83.5\n", RUPEES),
        ("USDINR=X.csv", HISTORY + "2027-03-05,null,null,null,null,null,null\n", RUPEES),
        ("INR=X.csv", HISTORY + "2027-03-04,1,2,3,83.5,4,0\n", RUPEES),
        ("usdinr_d.csv", HISTORY, RUPEES),
        ("INR=X.csv", "Price,Close,Open\nTicker,INR=X,INR=X\nDate,,\n2027-03-04,83.5,1\n", RUPEES),
        (
            "USD_KRW Historical Data.csv",
            '\ufeff"Date","Price","Open","Vol.","Change %"\n'
            '"Mar 04, 2027","1,350.25","1","","0.1%"\n',
            [("USD", "KRW", 1350.25)],
        ),
    ],
)
def test_layouts_as_published(read, name, content, quotes):
    # The case's own conventions are not the publishers'.
    reading = {"decimal_mark": ",", "date_order": "month-first"}
    found = read("exchange_rates", content, name, reading=reading)
    assert found.rows("date", "base", "quote", "rate") == [(DAY, *quote) for quote in quotes]
    assert found.warnings == []


@pytest.mark.parametrize(
    ("content", "setting"),
    [
        ("Date,USD\n2027-03-04,83.5\n", {"quote": "INR"}),
        ("Date,INR\n2027-03-04,83.5\n", {"base": "USD"}),
        (HISTORY, {"base": "USD", "quote": "INR"}),
    ],
)
def test_a_setting_gives_the_pair_that_a_file_does_not_state(read, content, setting):
    assert (
        '[reading.files."fx/export.csv"]' in read("exchange_rates", content, "fx/export.csv").error
    )
    found = read(
        "exchange_rates", content, "fx/export.csv", reading={"files": {"export.csv": setting}}
    )
    assert found.rows("base", "quote", "rate") == RUPEES


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2027-03-04,USD/INR,POA", "row 2, column rate"),
        (",USD/INR,83.5", "needs its date"),
        ("2027-03-04,Dollar,83.5", "expected a pair such as USD/INR"),
        ("03/04/2027,USD/INR,83.5", 'under [reading.files."exchange_rates.csv"]'),
    ],
)
def test_bad_published_rows(read, row, message):
    assert message in read("exchange_rates", f"Date,Pair,Rate\n{row}\n").error


def test_a_gap_in_the_cases_own_table_is_an_error(read):
    assert "column rate" in read("exchange_rates", "base,quote,rate\nUSD,INR,N/A\n").error
