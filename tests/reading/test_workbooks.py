"""files/synthetic.* is one synthetic workbook as LibreOffice saves it in each format.

Its sheet `margins` starts at B3 and has a merged currency, a formula and a formatted amount. Its
sheet `supply` has a #DIV/0! and a dollar format on a row in rupees. `old margins` is hidden.
"""

import io
import random
import struct
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

FILES = sorted((Path(__file__).parent / "files").glob("synthetic.*"))
HEADER = ["vessel_class", "cargo_kt", "max_voyages"]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.suffix)
def test_each_format_gives_values_and_the_rows_that_the_user_sees(read, path):
    found = read("margins", path.read_bytes(), path.name)
    assert found.rows("grade", "margin", "currency", "valid_from", "input_sheet", "input_row") == [
        ("Bonny Light", 1.234, "INR", date(2027, 1, 2), "margins", 4),
        ("1234", 4500, "INR", None, "margins", 5),
        ("sour", 1234.5, "EUR", None, "margins", 7),
    ]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.suffix)
def test_each_format_shows_errors_and_the_signs_of_formats(read, path):
    assert read("supply", path.read_bytes(), "a").errors == [
        "a, sheet supply, row 2, column max_kt: the cell holds the spreadsheet error #DIV/0!; "
        "expected a number",
        'a, sheet supply, row 3, column premium: is marked "$", but the row\'s currency is INR',
        'a, sheet supply, row 4, column max_kt: found "50%"; expected a number',
    ]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.suffix)
def test_damage_is_a_fault(read, path):
    content = path.read_bytes()
    assert "damaged" in read("margins", content[: len(content) // 2]).error
    chance = random.Random(1)
    for _ in range(10):
        spoilt = bytearray(content)
        spoilt[chance.randrange(len(spoilt))] ^= 0xFF
        found = read("margins", bytes(spoilt))
        assert found.errors or found.frame.height


@pytest.mark.parametrize("cell", ["#N/A", "POA", True, date(2027, 5, 1)])
def test_a_bad_cell_late_in_an_optional_column_is_never_blank(read, xlsx, cell):
    rows = [HEADER, *([f"V{n}", 1, n] for n in range(200)), ["Z", 1, cell]]
    assert "row 202, column max_voyages" in read("vessels", xlsx(vessels=rows)).error


def test_a_formula_with_no_saved_value(read, xlsx):
    rows = [HEADER, ["VLCC", 270, "=25*2"]]
    assert "no saved value" in read("vessels", xlsx(vessels=rows)).error
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:  # which saves 0 for it
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    assert "no saved value" in read("vessels", content.getvalue()).error


def test_sheets_with_the_tables_columns_are_read_together(read, xlsx):
    content = xlsx(
        Cover=[["Fleet"]],
        Large=[HEADER, ["VLCC", 270]],
        Small=[HEADER, ["MR", 40]],
        Draft=[["vessel_class", "max_voyages"], ["MR", 3]],
    )
    found = read("vessels", content, "fleet.xlsx")
    assert found.column("vessel_class") == ["VLCC", "MR"]
    assert found.warnings == ["fleet.xlsx, sheet Draft: not read: it lacks cargo_kt"]


def test_a_stray_cell_in_the_far_corner_is_refused(read, xlsx):
    content = xlsx(lambda sheet: sheet.cell(1_048_576, 16_384, "x"), vessels=[HEADER])
    assert "stray cells" in read("vessels", content).error


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(read, xlsx):
    content = bytearray(xlsx(vessels=[HEADER]))
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, 2_000_000_000)
    assert "unpacks to 2,000 MB" in read("vessels", bytes(content)).error


def test_a_web_page_with_merged_cells(read):
    page = """<table><tr><th>grade<th>currency<th>margin<th>per
        <tr><td>A &amp; B<td rowspan=2>INR<td><b>5</b><td>t<tr><td>C<td>6<td>t</table>"""
    rows = read("margins", page, "margins.xls").rows("grade", "currency", "margin")
    assert rows == [("A & B", "INR", 5), ("C", "INR", 6)]


def parquet(**columns):
    content = io.BytesIO()
    pl.DataFrame(columns).write_parquet(content)
    return content.getvalue()


def test_parquet_of_any_types(read):
    content = parquet(
        Grade=[1234.0, 7.0],
        margin=[Decimal("1.234"), Decimal("8.000")],
        per=pl.Series(["t", "bbl"], dtype=pl.Categorical),
        valid_from=[datetime.fromisoformat("2027-01-02T00:00:00Z"), None],
        tags=[["a"], []],
    )
    assert read("margins", content).rows("grade", "margin", "valid_from", "input_row") == [
        ("1234", 1.234, date(2027, 1, 2), 1),
        ("7", 8, None, 2),
    ]


def test_parquet_with_nan_or_infinity(read):
    content = parquet(name=["A", "B"], max_kt=[float("nan"), float("inf")])
    assert len(read("capacities", content).errors) == 2
