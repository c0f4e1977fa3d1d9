from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crudeplan.reading.values.dates import parse_date, parse_month, parse_period

seeded = settings(derandomize=True, deadline=None, database=None)


def margins(*days):
    rows = "".join(f'g{n},1,t,"{day}"\n' for n, day in enumerate(days))
    return f"grade,margin,per,valid_from\n{rows}"


@pytest.mark.parametrize(
    "text",
    [
        "2027-07-01",
        "2027/7/1",
        "20270701",
        "2027-07-01T00:00:00+05:30",
        "2027-07-01 12:00:00 AM",
        "1 July 2027",
        "01-Jul-27",
        "01JUL2027",
        "July 1st, 2027",
        "Thu, 1 Jul. 2027",
        "2027年7月1日",
        "46569",
    ],
)
def test_dates_that_have_one_meaning(text):
    assert parse_date(text) == {"day-first": date(2027, 7, 1), "month-first": date(2027, 7, 1)}


@pytest.mark.parametrize(
    "text",
    ["2027-02-30", "31/31/2027", "27-08-01", "Aug-27", "2027", "1 Julep 2027", "TBA", "15000"],
)
def test_what_is_no_date(text):
    assert parse_date(text) == {}


@pytest.mark.parametrize(
    "text", ["2027-08", "2027/8", "Aug-27", "August 2027", "aug'27", "08/2027", "2027-08-01"]
)
def test_months(text):
    assert set(parse_month(text).values()) == {date(2027, 8, 1)}
    assert set(parse_period(text).values()) == {"2027-08"}


@pytest.mark.parametrize("text", ["2027-13", "2027-28", "FY27", "27-Aug", "2026-08-27", "2027.1"])
def test_what_is_no_period(text):
    assert parse_period(text) == {}


def test_periods(read):
    text = "name,period,max_kt\nA,,1\nA,2027,1\nA,Monthly,1\nA,01/08/2027,1\n"
    assert read("capacities", text).column("period") == [None, "2027", "monthly", "2027-08"]


@pytest.mark.parametrize(
    ("telling", "meant"), [("31/10/2027", date(2027, 2, 1)), ("10/31/2027", date(2027, 1, 2))]
)
def test_one_cell_settles_the_order_for_the_file(read, telling, meant):
    text = f"grade,margin,per,valid_from,valid_to\ng,1,t,01/02/2027,{telling}\n"
    assert read("margins", text).rows("valid_from", "valid_to") == [(meant, date(2027, 10, 31))]


def test_a_file_that_cannot_tell_asks_once(read):
    text = margins("01/02/2027", "03/04/2027")
    assert read("margins", text).error == (
        'margins.csv, column valid_from: "01/02/2027" in row 2 is ambiguous: it may be 2027-02-01 '
        'or 2027-01-02, and the file does not tell which; set date_order = "day-first" or '
        '"month-first" under [reading] in settings.toml'
    )
    found = read("margins", text, reading={"date_order": "month-first"})
    assert found.column("valid_from") == [date(2027, 1, 2), date(2027, 3, 4)]


def test_points_put_the_day_first(read):
    assert read("margins", margins("01.02.2027")).column("valid_from") == [date(2027, 2, 1)]


def test_both_orders_in_one_file_are_an_error(read):
    assert "row 4" in read("margins", margins("13/01/2027", "14/01/2027", "01/15/2027")).error


def test_a_sheet_whose_dates_were_half_converted(read, xlsx):
    rows = [["grade", "margin", "per", "valid_from", "valid_to"]]
    rows += [["g", 1, "t", date(2027, 1, 7), "31/10/2027"]]
    [warning] = read("margins", xlsx(margins=rows)).warnings
    assert "swapped their day and month" in warning


@settings(seeded, max_examples=40)
@given(
    st.lists(st.dates(date(2020, 1, 1), date(2069, 1, 1)), min_size=1, max_size=3),
    st.sampled_from(
        ["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y"]
    ),
)
def test_a_column_is_read_right_or_asked_about(read, days, form):
    text = margins(*(day.strftime(form) for day in days))
    found = read("margins", text)
    if found.errors:
        assert "ambiguous" in found.error
        order = "day-first" if form.startswith("%d") else "month-first"
        found = read("margins", text, reading={"date_order": order})
    assert found.column("valid_from") == days


@settings(seeded, max_examples=300)
@given(st.text("0123456789-/.: Taugmy,'") | st.text())
def test_no_text_crashes_the_parsers(text):
    assert all(day.year >= 1900 for day in parse_date(text).values())
    assert all(month.day == 1 for month in parse_month(text).values())
    assert all(len(period) in (4, 7) for period in parse_period(text).values())
