"""files/shown.* is what `shown_workbook` writes, as LibreOffice saves it in the other formats."""

import io
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from crudeplan.reading.formats.number_format import number_text

QUANTITIES = [
    (1.2, '0.0 "MMT"'),
    (1200, '#,##0 "TMT"'),
    (1_200_000, '#,##0 "t"'),
    (1_200_000, '#,##0, "kt"'),
    (1200, '0.0, "MMTPA"'),
    (1200, '#,##0 "\'000 t"'),
    (1200, r"[>=100000]##\,##\,##0;##,##0"),
    (1200, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)'),
]
RATES = [
    (3, '"$"0.00"m"', "voyage", 3e6),
    (3e6, '[>=1000000]"$"0.0,,"m";[>=1000]"$"0,"k";"$"0', "voyage", 3e6),
    (850, '"$"0"k"', "voyage", 850e3),
    (1.5, '[$$-409]0.00"/bbl"', "bbl", 1.5),
    (62.5, '"WS "0', "worldscale", 62.5),
]


def shown_workbook(target):
    with xlsxwriter.Workbook(target, {"date_1904": True}) as book:
        book.set_calc_mode("manual")
        struck, raised = (book.add_format({key: 1}) for key in ("font_strikeout", "font_script"))

        def sheet(name, *header):
            added = book.add_worksheet(name)
            added.write_row(0, 0, header)
            return added

        limits = sheet("capacities", "name", "max_kt")
        for row, (value, code) in enumerate(QUANTITIES, start=1):
            limits.write(row, 0, f"Works {row}")
            limits.write(row, 1, value, book.add_format({"num_format": code}))
        limits.write_rich_string(row + 1, 0, "Footnoted", raised, "a")
        limits.write_rich_string(row + 1, 1, "1200", raised, "1")
        limits.write(row + 2, 0, "Corrected")
        limits.write_rich_string(row + 2, 1, struck, "900", " 1200")
        limits.write_row(row + 3, 0, ["Closed", 5], struck)

        rates = sheet("freight_rates", "source", "port", "vessel_class", "per", "rate")
        for row, (value, code, per, _) in enumerate(RATES, start=1):
            rates.write_row(row, 0, ["Gulf", "Harbour", f"Class {row}", per])
            rates.write(row, 4, value, book.add_format({"num_format": code}))
        rates.write_row(row + 1, 0, ["Gulf", "Harbour", "Withdrawn", "t"])
        rates.write(row + 1, 4, 9, struck)

        supply = sheet("supply", "source", "grade", "max_kt")
        supply.write_column(1, 0, ["Gulf", "Atlantic"])
        supply.write_column(1, 1, ["sour", "sweet"])
        supply.write(1, 2, 1_200_000, book.add_format({"num_format": "#,##0,"}))
        supply.write(2, 2, 900, struck)

        margins = sheet("margins", "grade", "valid_from", "valid_to", "margin", "per")
        margins.write_row(1, 0, ["sour", None, None, 6, "bbl"])
        for column, code in ((1, "General"), (2, "yyyy-mm-dd")):
            style = book.add_format({"num_format": code})
            margins.write_datetime(1, column, date(2027, 7, 31), style)

        vessels = sheet("vessels", "vessel_class", "cargo_kt")
        vessels.write(1, 0, "VLCC")
        vessels.write_formula(1, 1, "=2*135", None, 270)


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def table(request, read):
    if request.param == "xlsx":
        shown_workbook(content := io.BytesIO())
        content = content.getvalue()
    else:
        content = (Path(__file__).parent / "files" / f"shown.{request.param}").read_bytes()
    if request.param == "xls":
        # LibreOffice writes no record of the calculation mode, so Excel's replaces its neighbour.
        content = content.replace(b"\x0c\0\2\0\x64\0", b"\x0d\0\2\0\0\0")
    return lambda name: read(name, content, "book")


def test_quantities_are_read_as_shown(table):
    found = table("capacities")
    assert found.column("max_kt") == [1200] * (len(QUANTITIES) + 2)
    assert "Footnoted" in found.column("name")
    assert "book, sheet capacities, row 12: not read: it is struck out" in found.warnings


def test_rates_are_read_as_shown_and_a_struck_one_is_withdrawn(table):
    found = table("freight_rates")
    assert found.column("rate") == [rate for *_, rate in RATES]
    assert "book, sheet freight_rates, row 7: not read: it is struck out" in found.warnings


def test_what_could_mean_two_things_names_its_cell(table):
    scaled, struck = table("supply").errors
    assert "row 2, column max_kt: 1200000 is shown as 1200 by a number format" in scaled
    assert "row 3, column max_kt: is struck out, but its row is not" in struck


def test_dates_count_from_the_workbooks_own_epoch(table):
    assert table("margins").rows("valid_from", "valid_to") == [(date(2027, 7, 31),) * 2]


def test_formulas_that_are_not_recalculated_may_be_stale(table):
    found = table("vessels")
    assert found.column("cargo_kt") == [270]
    assert ["recalculation off" in warning for warning in found.warnings] == [True]


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (-0.25, '"$"0.00;[Red]("$"0.00)', "$-0.25"),
        (0, '0.0 "kt";-0.0;"nil"', "0"),
        (0.942, "0%", "94.2%"),
        (60, '0"%"', "60%"),
        (135, "#,##0.00\\ [$Kč-405]", "135Kč"),
        (1.5e6, "0.00E+00", "1500000"),
        (250000, '0\\.00, "lakh"', "2.5 lakh"),
        (3e6, '0,"M"', "3000000 is shown as 3000"),
    ],
)
def test_number_formats(value, code, text):
    assert number_text(value, code)[1:].replace(" ", "") == text.replace(" ", "")


def test_a_formats_unit_must_agree_with_its_row(read, xlsx):
    def per_barrel(sheet):
        sheet["B2"].number_format = '0.00"/bbl"'

    content = xlsx(per_barrel, margins=[["grade", "margin", "per"], ["sour", 6, "t"]])
    assert 'is marked "per bbl", but the row\'s per is t' in read("margins", content).error


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("$3.2m", 3.2e6),
        ("USD 850k", 850e3),
        ("2.5 mn lump sum", 2.5e6),
        ("$1.2 million/voyage", 1.2e6),
    ],
)
def test_scales_as_typed(read, cell, value):
    text = f"source,port,vessel_class,rate,per\nS,P,V,{cell},voyage\n"
    assert read("freight_rates", text).column("rate") == [value]


@pytest.mark.parametrize(
    ("cells", "message"),
    [(",270k", "write it in kt"), (",40 kb/d", "write it in kt"), ("monthly,9 MMTPA", "per year")],
)
def test_doubtful_quantities_are_refused(read, cells, message):
    assert message in read("capacities", f"name,period,max_kt\nA,{cells}\n").error
