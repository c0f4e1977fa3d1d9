from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crudeplan.reading.values.affixes import read_affix
from crudeplan.reading.values.numbers import dissect

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=25)


def margins(*cells, currency="", separator=";"):
    rows = [("grade", "margin", "currency", "per")]
    rows += [(f"g{n}", f'"{cell}"', currency, "t") for n, cell in enumerate(cells)]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("currency", "cells"),
    [
        ("", {"1,453,950": 1453950, "14,53,950": 1453950, "569,700": 569700, "1,234.5": 1234.5}),
        ("", {"1.453.950": 1453950, "7,3": 7.3, "1.234": 1234, "1\xa0234,5": 1234.5, ",5": 0.5}),
        ("", {"(0.25)": -0.25, "−0.25": -0.25, "0.25-": -0.25, "+3": 3, "1.5E+06": 1.5e6}),
        ("", {"$8": 8, "-$8.5": -8.5, "($.50)": -0.5, "US$ 8": 8, "8 USD": 8, "$8/t": 8}),
        ("INR", {"₹ 14,53,950": 1453950, "Rs.500": 500, "Rs. 500/-": 500, "INR 5 per tonne": 5}),
        ("", {"1'453'950.5": 1453950.5, "\uff11\uff12": 12, "१२३": 123}),
    ],
)
def test_numbers_as_typed(read, currency, cells):
    found = read("margins", margins(*cells, currency=currency)).column("margin")
    assert found == list(cells.values())


def test_what_is_no_number_is_an_error_at_its_cell(read):
    cells = ["POA", "TBA", "#N/A", "#DIV/0!", "inf", "NaN", "-", "1e999", "1-2", "5x", "12²", "8%"]
    cells += ["--5", "(-5)", "(5", "1,2,3", "1 2", "approx 5", "$5 EUR", "5 kt", "1_000", "0x10"]
    errors = read("margins", margins(*cells)).errors
    assert len(errors) == len(cells)
    for row, (cell, error) in enumerate(zip(cells, errors, strict=True), start=2):
        assert error.startswith(f"margins.csv, row {row}, column margin: ")
        assert cell in error


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["1,234"], ","), (["1,234"], ";"), (["15.000"], ";"), (["1.234"], "\t")],
)
def test_a_file_that_cannot_tell_its_decimal_mark_asks(read, cells, separator):
    error = read("margins", margins(*cells, *cells, separator=separator)).error
    assert f'"{cells[0]}" in row 2 is ambiguous' in error
    assert 'decimal_mark = "." or "," under [reading]' in error


@pytest.mark.parametrize(("mark", "value"), [(".", 1234), (",", 1.234)])
def test_the_setting_settles_the_mark(read, mark, value):
    assert read("margins", margins("1,234"), reading={"decimal_mark": mark}).column("margin") == [
        value
    ]


def test_a_files_own_setting_beats_the_cases(read):
    reading = {"decimal_mark": ".", "files": {"MARG*.csv": {"decimal_mark": ","}}}
    assert read("margins", margins("1,234"), reading=reading).column("margin") == [1.234]


def test_commas_between_cells_tell_the_usual_numbers(read):
    assert read("margins", margins("1.085", separator=",")).column("margin") == [1.085]
    found = read("margins", margins("569,700", "1,234", separator=",")).column("margin")
    assert found == [569700, 1234]


def test_another_column_settles_the_mark(read):
    found = read("capacities", "name;grade;max_kt;max_share\nA;;15.000;\nA;sour;;0,5\n")
    assert found.rows("max_kt", "max_share") == [(15000, None), (None, 0.5)]


def test_one_slip_does_not_turn_the_other_cells(read):
    assert "ambiguous" in read("margins", margins("15,000", "17,000", "2,00", separator=",")).error


def test_two_marks_in_one_file_are_an_error(read):
    assert read("margins", margins("7.5", "8.25", "7,3")).error == (
        'margins.csv, row 4, column margin: found "7,3", but "7.5" in the same file is written '
        "the other way"
    )


def test_a_file_that_contradicts_the_setting_is_read_only_if_nothing_is_in_doubt(read):
    reading = {"decimal_mark": ","}
    assert read("margins", margins("7.5"), reading=reading).column("margin") == [7.5]
    error = read("margins", margins("7.5", "1.085"), reading=reading).error
    assert '[reading.files."margins.csv"]' in error


def test_units_beside_quantities_and_shares(read):
    text = "name,grade,max_kt,max_share\nA,,13.7 MMT,\nB,,9000 TMT,\nC,,270000 MT,\nD,x,5kt,94.2%\n"
    assert read("capacities", text).column("max_kt") == [13700, 9000, 270, 5]
    assert read("capacities", text).column("max_share")[-1] == 0.942
    assert '"15 MT"' in read("capacities", "name,max_kt\nA,15 MT\n").error


def test_units_in_per(read):
    units = ["TMT", "MMT", "Tonne", "per MT", "/bbl", "Barrels"]
    text = "grade,margin,per\n" + "".join(f"g{n},5000,{per}\n" for n, per in enumerate(units))
    assert read("margins", text).rows("margin", "per") == [
        (5000, "kt"),
        (5, "kt"),
        (5000, "t"),
        (5000, "t"),
        (5000, "bbl"),
        (5000, "bbl"),
    ]


def test_voyages_are_whole(read):
    text = "vessel_class,cargo_kt,max_voyages\nA,1,12.0\nB,1,12.5\n"
    assert "row 3, column max_voyages" in read("vessels", text).error


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("₹500,USD,t", 'is marked "₹", but the row\'s currency is USD'),
        ("Rs. 500,,t", "currency is blank, which means USD"),
        ("$500,INR,t", "currency is INR"),
        ("WS 62.5,USD,t", 'is marked "WS", but the row\'s per is t'),
        ("2/bbl,USD,t", 'is marked "per bbl"'),
    ],
)
def test_a_sign_or_unit_that_contradicts_its_row(read, cells, message):
    text = f"source,port,vessel_class,rate,currency,per\nS,P,V,{cells}\n"
    assert message in read("freight_rates", text).error


def test_worldscale_points(read):
    text = "source,port,vessel_class,rate,per,flat_rate\n"
    text += "S,P,V,WS 62.5,WS,$20\nS,P,W,w80,Worldscale,9\n"
    assert read("freight_rates", text).rows("rate", "per") == [
        (62.5, "worldscale"),
        (80, "worldscale"),
    ]


def test_a_dollar_sign_is_no_currency_in_a_case_of_other_dollars(read):
    assert read("margins", margins("1", currency="$")).column("currency") == ["USD"]
    assert "currency code" in read("margins", margins("1", currency="$"), currency="SGD").error


def written(number, mark, grouping):
    whole, _, fraction = f"{abs(number):f}".partition(".")
    groups, size = [], 3
    while grouping and len(whole) > size:
        whole, groups = whole[:-size], [whole[-size:], *groups]
        size = 2 if grouping == "lakhs" else 3
    between = " " if grouping == "spaces" else ",."[mark == ","]
    text = between.join([whole, *groups]) + (mark + fraction if fraction else "")
    return f"({text})" if number < 0 else text


NUMBERS = st.builds(
    lambda n, places: Decimal(n).scaleb(-places), st.integers(-(10**9), 10**9), st.integers(0, 4)
)


@settings(seeded, max_examples=60)
@given(
    st.lists(NUMBERS, min_size=1, max_size=4),
    st.sampled_from(".,"),
    st.sampled_from([None, "threes", "lakhs", "spaces"]),
)
def test_a_column_is_read_right_or_asked_about(read, numbers, mark, grouping):
    text = margins(*(written(number, mark, grouping) for number in numbers))
    found = read("margins", text)
    if found.errors:
        assert "ambiguous" in found.error
        found = read("margins", text, reading={"decimal_mark": mark})
    assert found.column("margin") == [float(number) for number in numbers]


@seeded
@given(
    st.lists(
        st.text("0123456789.,' -+()eE$₹%/#Rstk", min_size=1) | st.text(min_size=1), min_size=20
    )
)
def test_no_text_crashes_the_parser_or_loses_a_digit(texts):
    for row in dissect(pl.Series(texts)).drop_nulls("affix").to_dicts():
        read_affix(row["affix"], money=True)
        for reading in filter(None, (row["."], row[","])):
            typed = "".join(str(int(c)) for c in row["text"] if c.isdecimal())
            assert reading.replace(".", "") in typed
            float(reading)
