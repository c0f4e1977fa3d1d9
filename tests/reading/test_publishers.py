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
        ("INR=X.csv", HISTORY.replace("83.5", "83.1") + "2027-03-04,1,2,3,83.5,4,0\n", RUPEES),
        ("BankWise.csv", "Date,USD,EURO\n04/03/2027,83.5,0.0000\n", RUPEES),
        (
            "USDINR.csv",
            "Price,Close,Close,Open,Open\nTicker,INR=X,JPY=X,INR=X,JPY=X\nDate,,,,\n"
            "2027-03-04,83.5,150,1,2\n",
            [*RUPEES, ("USD", "JPY", 150)],
        ),
        (
            "a.csv",
            "Ticker,INR=X,INR=X,JPY=X,JPY=X\nPrice,Open,Close,Open,Close\nDate,,,,\n"
            "2027-03-04,1,83.5,2,150\n",
            [*RUPEES, ("USD", "JPY", 150)],
        ),
        (
            "USDINR.csv",
            "Date,Close_INR=X,Close_JPY=X,Open_INR=X\n2027-03-04,83.5,150,1\n",
            [*RUPEES, ("USD", "JPY", 150)],
        ),
        (
            "FX_RATES_DAILY.csv",
            '"SERIES"\n"id","label"\n"FXUSDCAD","USD/CAD"\n\n"OBSERVATIONS"\n"date","FXINRCAD"\n'
            '"2027-03-04","0.015"\n',
            [("INR", "CAD", 0.015)],
        ),
        (
            "portal.csv",
            'DATE,TIME PERIOD,"Indian rupee/Euro (EXR.D.INR.EUR.SP00.A)"\n'
            "2027-03-04,04 Mar 2027,91.125\n",
            ECB_QUOTES[2:],
        ),
        (
            "data.csv",
            "KEY,FREQ,CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE,UNIT,UNIT_MULT\n"
            "EXR.D.INR.EUR.SP00.A,D,INR,EUR,2027-03-04,91.125,INR,0\n",
            ECB_QUOTES[2:],
        ),
        (
            "FRB_H10.csv",
            "Series Description,Rupee,Euro\nMultiplier:,1,1\nCurrency:,INR,USD\n"
            "Time Period,RXI_N.B.IN,RXI$US_N.B.EU\n2027-03-04,83.5,1.085\n2027-03-05,ND,ND\n",
            [*RUPEES, ("EUR", "USD", 1.085)],
        ),
        ("a.csv", "Date,Close,Open\n,INR=X,INR=X\n2027-03-04,83.5,1\n", RUPEES),
        ("USDINR.csv", "Date,Close,Currency\n2027-03-04,83.5,INR\n", RUPEES),
        ("a.csv", "Date,Close,Ticker\n2027-03-04,83,INR=X\n2027-03-04,83.5,INR=X\n", RUPEES),
        ("100JPYINR.csv", "Date,Close\n2027-03-04,50\n", [("JPY", "INR", 0.5)]),
        ("EXINUS.csv", "DATE,EXINUS\n2027-03-04,83.5\n", RUPEES),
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


@pytest.mark.parametrize(
    "content",
    [
        "Date,Pair,Nominal,Rate\n2027-03-04,JPY/INR,100,50\n",
        "Date,Currency,Units,Rate\n2027-03-04,JPY,100,50\n",
        "Date,Currency,Rate\n2027-03-04,100 JPY,50\n",
        "date,base,quote,rate,Nominal\n2027-03-04,JPY,INR,50,100\n",
        "Date,100JPY/INR\n2027-03-04,50\n",
        "Date,INR per 100 JPY\n2027-03-04,50\n",
        "Date,JPY/INR (100)\n2027-03-04,50\n",
        "Date,JPY (100)\n2027-03-04,50\n",
        "Date,JPY100\n2027-03-04,50\n",
        "Units,100\nDate,JPY\n2027-03-04,50\n",
    ],
)
def test_a_rate_for_a_hundred_units(read, content):
    found = read("exchange_rates", content, reading={"files": {"*": {"quote": "INR"}}})
    assert (found.rows("base", "quote", "rate"), found.warnings) == ([("JPY", "INR", 0.5)], [])


def test_a_title_that_speaks_of_hundreds_is_pointed_out(read):
    found = read("exchange_rates", "Yen per 100 units\nDate,JPY/INR\n2027-03-04,50\n")
    assert "every rate is read as for one unit" in found.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "DATE,TT BUY,TT SELL\n2027-03-03 09:00,0,0\n2027-03-04 15:00,8,83.5\n2027-03-04 9:00,1,2\n",
        "Date,Currency,TT BUY,TT SELL\n2027-03-04,USD,82,83.5\n2027-03-04,EUR,90,92\n",
    ],
)
def test_a_setting_picks_the_column_of_a_banks_card(read, content):
    own = {"base": "USD", "quote": "INR"}
    error = read("exchange_rates", content, reading={"files": {"*": own}}).error
    assert 'columns = { "TT SELL" = "rate" }' in error
    own["columns"] = {"TT SELL": "rate"}
    found = read("exchange_rates", content, reading={"files": {"*": own}})
    assert found.rows("base", "quote", "rate") == RUPEES


def test_a_setting_picks_one_side_of_each_currency(read):
    own = {"quote": "INR", "columns": {"USD Sell": "rate", "EUR Sell": "rate"}}
    content = "Date,USD Buy,USD Sell,EUR Buy,EUR Sell\n2027-03-04,82,83.5,90,92\n"
    found = read("exchange_rates", content, reading={"files": {"*": own}})
    assert found.rows("base", "quote", "rate") == [*RUPEES, ("EUR", "INR", 92)]


@pytest.mark.parametrize("header", ["Date,Close,Close", "Date,Close,Close.1", "Date,Volume,"])
def test_no_column_is_taken_for_the_rate_on_a_guess(read, header):
    assert read("exchange_rates", f"{header}\n2027-03-04,83.5,150\n", "USDINR.csv").error


def test_an_unknown_layout_shows_the_settings_that_read_it(read):
    content = "Datum;Kurs\n04.03.2027;83,5\n"
    assert (
        'columns = { "Datum" = "date", "Kurs" = "rate" }' in read("exchange_rates", content).error
    )
    own = {"base": "USD", "quote": "INR", "columns": {"Datum": "date", "Kurs": "rate"}}
    found = read("exchange_rates", content, reading={"files": {"*": own}})
    assert found.rows("date", "base", "quote", "rate") == [(DAY, *RUPEES[0])]


def test_an_earlier_day_that_stands_twice_is_refused(read):
    content = "Date,USD/INR\n2027-03-04,83.5\n2027-03-04,38.5\n2027-03-05,83.6\n"
    assert "duplicate key" in read("exchange_rates", content).error
