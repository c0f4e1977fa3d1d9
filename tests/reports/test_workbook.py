import csv
from datetime import datetime

import pytest

from crudeplan.reports import workbook
from crudeplan.reports.carriers import carrier_sheets, carriers_workbook
from crudeplan.reports.workbook import plan_workbook
from crudeplan.tables import PUBLISHED
from crudeplan.tables.issues import ISSUE_TABLES
from tests.reports.plans import (
    AWKWARD,
    opened,
    renamed,
    table_in,
    values_in,
    with_rows,
    with_summary,
)
from tests.support import CASES

SHEETS = {name: table for name, table in PUBLISHED.items() if name not in ISSUE_TABLES}


@pytest.fixture(scope="module")
def book(example_out):
    return opened(example_out / "plan.xlsx")


def by_first_cell(sheet):
    return {row[0]: row[1:] for row in sheet.values}


def test_the_summary_comes_first_and_adds_up(book):
    assert book.sheetnames[0] == "Summary"
    summary = by_first_cell(book["Summary"])
    amount, per_barrel, *_ = summary["Margin after freight"]
    parts = ("Refining margin", "Sea freight", "Inland freight", "Premiums")
    assert amount == pytest.approx(895_988_080.36, abs=0.01)
    assert sum(summary[part][0] for part in parts) == pytest.approx(amount, abs=0.01)
    assert per_barrel == pytest.approx(amount / (35_595_000 * 7.3))
    assert summary["Status"][0] == "optimal"


@pytest.mark.parametrize("name", SHEETS)
def test_each_table_has_a_sheet_with_every_row_a_filter_and_a_frozen_header(book, example, name):
    rows = [tuple(row.values()) for row in table_in(book[name])]
    assert book[name].freeze_panes == "A2"
    assert len(rows) == example.tables[name].height
    for row, published in zip(rows, example.tables[name].rows(), strict=True):
        for cell, value in zip(row, published, strict=True):
            if isinstance(value, str | int | float):
                assert cell == pytest.approx(value)


def test_every_figure_has_a_unit_in_its_heading_or_beside_it(book):
    """A new column fails here until the workbook knows its unit."""
    beside = {"unit", "per", "x_label", "quote", "property"}
    for name, table in SHEETS.items():
        if not beside & set(table.schema):
            for column, heading in zip(table.columns, next(book[name].values), strict=True):
                plain = column.name in ("gap", "percent", "ship_days", "solve_seconds")
                assert column.sql_type != "DOUBLE" or plain or heading.endswith(")"), (
                    name,
                    heading,
                )


def test_the_summary_says_what_the_schedule_loses(replan):
    kt = {"planned_kt": 300, "run_kt": 200, "shortfall_kt_days": 0}
    money = {"margin": 1e7, "lost_margin": 4.9e6, "demurrage": 0}
    record = with_rows(replan, schedule_summary=[{"status": "feasible"} | kt | money])
    said = opened(plan_workbook(record))["Summary"]["A4"].value
    assert said.startswith("The cargo schedule loses USD 4,900,000 against the plan")


def test_months_are_dates_and_amounts_are_formatted(replan):
    sheet = opened(plan_workbook(replan))["shipping_requirements"]
    formats = {top.value: cell.number_format for top, cell in zip(sheet[1], sheet[2], strict=True)}
    assert min(row["Load month"] for row in table_in(sheet)) == datetime.fromisoformat("2027-03-01")
    assert formats["Load month"] == "mmm yyyy"
    assert formats["Cargo (kt)"] == "#,##0.0"
    assert formats["Cost (USD)"] == "#,##0"


def test_a_two_way_sweep_is_a_grid_with_x_across(book):
    (corner, *xs), *rows = list(book["Sweep margins"].values)[3:10]
    grid = {(x, y): value for y, *values in rows for x, value in zip(xs, values, strict=True)}
    with (CASES / "margin_sweep.csv").open() as file:
        _, *points = csv.reader(file)
    assert corner == "Margin after freight (USD)"
    assert grid == pytest.approx({(int(x), int(y)): float(z) for x, y, z, *_ in points}, abs=0.01)


def test_a_sweep_point_with_no_plan_says_why_and_an_unused_class_is_zero(example):
    shared = {"sweep": "s", "x_label": "supply (kt)", "status": "optimal", "measure": "objective"}
    points = [
        shared | {"x": 1, "status": "infeasible"},
        shared | {"x": 2, "value": 20},
        shared | {"x": 3, "value": 30},
        shared | {"x": 3, "value": 4, "measure": "voyages", "item": "VLCC"},
    ]
    grid = by_first_cell(opened(plan_workbook(with_rows(example, sensitivity=points)))["Sweep s"])
    assert grid["Margin after freight (USD)"] == ("infeasible", 20, 30)
    assert grid["Voyages, VLCC (number)"] == ("infeasible", 0, 4)


def test_names_stay_text(example):
    record = with_summary(renamed(example, AWKWARD), case_name="{=1+1}")
    plan = opened(plan_workbook(record))
    carriers = opened(carriers_workbook(carrier_sheets(record, record)))
    assert {*AWKWARD.values(), "{=1+1}"} <= set(values_in(plan))
    assert {AWKWARD[site] for site in ("Bombay High", "Vadinar")} <= set(values_in(carriers))
    cells = [cell for sheet in (*plan, *carriers) for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert not [cell for cell in cells if cell.hyperlink and cell.hyperlink.target]


def test_a_gap_that_is_not_known_is_blank(example):
    unproven = with_summary(example, status="feasible", gap=float("inf"), bound=float("inf"))
    assert by_first_cell(opened(plan_workbook(unproven))["Summary"])["Proven gap"][0] is None


def test_a_table_too_long_for_a_sheet_says_so(replan, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 5)
    summary = by_first_cell(opened(plan_workbook(replan))["Summary"])
    assert summary["inland_flows"][0].startswith("Only the first 5 of ")
