"""plan.xlsx: a summary, the programme, a sheet for each published table, and sweeps as grids."""

from collections.abc import Mapping, Sequence

from crudeplan.decisions import PARTS
from crudeplan.reports.period import plan_title
from crudeplan.reports.programme import Grid, lifting_programme, slates
from crudeplan.reports.schedule_wording import schedule_headline
from crudeplan.reports.spreadsheet import (
    CENTS,
    DAY,
    HEADER,
    MONTH,
    NOTE,
    TENTHS,
    TITLE,
    WHOLE,
    Book,
    Field,
    Sheet,
)
from crudeplan.reports.sweeps import Measure, Sweep, sweeps_of
from crudeplan.reports.wording import margin_parts, per_barrel, status_in_words
from crudeplan.tables import PUBLISHED
from crudeplan.tables.columns import Column
from crudeplan.tables.issues import ISSUE_TABLES
from crudeplan.warehouse.record import Record

#: Far more than a plan has, and well within what a sheet holds.
MOST_ROWS = 200_000

_FIRST_TABLES = (
    "contract_status",
    "shipping_requirements",
    "cargo_schedule",
    "schedule_notes",
    "inland_flows",
    "product_mix",
    "stock_levels",
)
_LAST_TABLES = (
    "change_causes",
    "plan_changes",
    "warnings",
    "exchange_rates_used",
    "plan_summary",
    "runs",
)

#: Columns in the case's currency. Any other unit is in a column's name, or in a column beside it.
_MONEY = {
    *PARTS,
    *(f"{part}_effect" for part in PARTS),
    *("objective", "bound", "change_cost", "cost", "premium", "objective_change", "uncertainty"),
    *("low_change", "high_change", "swing", "left_on_table", "annual_cost", "loss_if_reversed"),
    *("margin_change", "demurrage", "lost_margin"),
}
#: Money that is for a barrel: the figures of these tables, and any column that says so.
_PER_BARREL_TABLES = ("crude_values", "delivered_costs")
_SHADES = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#8CC2E3"}
_GAP = "0.000%"
_FINE = "#,##0.00####"
_FORMAT_BY_NAME = {
    "gap": _GAP,
    "utilization": "0.0%",
    **dict.fromkeys(("input_row", "contract_year", "limit_year"), "0"),
    "ship_days": TENTHS,
    **dict.fromkeys(("rate", "break_even_rate", "conversion", "x", "y", "step"), _FINE),
}
_FORMAT_BY_TYPE = {
    "DOUBLE": CENTS,
    "BIGINT": WHOLE,
    "DATE": DAY,
    "TIMESTAMP": f"{DAY} hh:mm",
    "BOOLEAN": '"TRUE";;"FALSE"',  # LibreOffice would show 1 and 0
}


def plan_workbook(record: Record) -> bytes:
    book = Book()
    summary = book.sheet("Summary")
    middle = [x for x in PUBLISHED if x not in (*_FIRST_TABLES, *_LAST_TABLES, *ISSUE_TABLES)]
    contents = [
        _by_month(
            book,
            "Lifting programme",
            "What leaves each source, by loading month.",
            lifting_programme(record),
        ),
        _by_month(book, "Slates", "What each refinery runs of each grade.", slates(record)),
    ]
    contents += [_table(book, record, name) for name in (*_FIRST_TABLES, *middle, *_LAST_TABLES)]
    contents += [_grids(book, sweep, record.summary["currency"]) for sweep in sweeps_of(record)]
    _summarise(summary, record, contents)
    return book.to_bytes()


def _by_month(book: Book, name: str, description: str, grid: Grid) -> tuple[Sheet, str]:
    figures = [*(f"{month:%b %Y}" for month in grid.months), "All (kt)"]
    fields = [*map(Field, grid.headings), *(Field(heading, TENTHS) for heading in figures)]
    rows = [
        (*key, *map(cells.get, grid.months), sum(cells.values()))
        for key, cells in grid.rows.items()
    ]
    sheet = book.sheet(name)
    sheet.write(0, 0, f"{name} (kt)", **TITLE)
    sheet.write(1, 0, description, **NOTE)
    sheet.table(3, fields, rows)
    sheet.worksheet.freeze_panes(4, len(grid.headings))
    totals = [*map(grid.total, grid.months), sum(sum(x.values()) for x in grid.rows.values())]
    style = {"bold": True, "top": 1, "num_format": TENTHS, "indent": 2, "align": "right"}
    # A blank row keeps the totals out of the filter.
    sheet.write(len(rows) + 5, 0, "All", bold=True, indent=1, align="left")
    for column, kt in enumerate(totals, len(grid.headings)):
        sheet.write(len(rows) + 5, column, kt, **style)
    return sheet, description


def _table(book: Book, record: Record, name: str) -> tuple[Sheet, str]:
    table, frame = PUBLISHED[name], record.tables[name]
    fields = [_field(name, column, record.summary["currency"]) for column in table.columns]
    sheet = book.sheet(name)
    sheet.table(0, fields, frame.select(table.schema.names()).head(MOST_ROWS).rows())
    if frame.height > MOST_ROWS:
        return sheet, f"Only the first {MOST_ROWS:,} of {frame.height:,} rows: see plans.duckdb."
    return sheet, table.description if frame.height else f"(Empty.) {table.description}"


def _field(table: str, column: Column, currency: str) -> Field:
    stem, _, suffix = column.name.rpartition("_")
    unit, number_format = (
        None,
        _FORMAT_BY_NAME.get(column.name, _FORMAT_BY_TYPE.get(column.sql_type)),
    )
    is_amount = column.sql_type == "DOUBLE" and suffix not in ("kt", "bbl")
    if column.name.endswith("_per_bbl") or (is_amount and table in _PER_BARREL_TABLES):
        stem, unit = column.name.removesuffix("_per_bbl"), f"{currency}/bbl"
    # A break-even rate's uncertainty is in the rate's own currency and unit.
    elif column.name in _MONEY and table != "break_even_rates":
        stem, unit, number_format = column.name, currency, WHOLE
    elif suffix in ("kt", "bbl"):
        unit, number_format = suffix, TENTHS if suffix == "kt" else WHOLE
    elif column.name.endswith("_kt_days"):
        stem, unit, number_format = column.name.removesuffix("_kt_days"), "kt-days", TENTHS
    elif column.sql_type == "TIMESTAMP":
        stem, unit = column.name, "UTC"
    else:
        stem, number_format = column.name, MONTH if suffix == "month" else number_format
    heading = stem.replace("_", " ").capitalize()
    return Field(f"{heading} ({unit})" if unit else heading, number_format, column.description)


def _summarise(sheet: Sheet, record: Record, contents: Sequence[tuple[Sheet, str]]) -> None:
    summary = record.summary
    currency = summary["currency"]
    sheet.worksheet.hide_gridlines(2)
    sheet.worksheet.fit_to_pages(1, 1)
    sheet.worksheet.set_column(0, 0, 32)
    sheet.worksheet.set_column(1, 2, 26)
    sheet.worksheet.set_column(3, 3, 58)
    sheet.write(0, 0, summary["case_name"], **TITLE)
    sheet.write(1, 0, f"{plan_title(record)}. Scenario: {record.scenario}.", **NOTE)
    sheet.write(2, 0, status_in_words(summary), **NOTE)
    if loss := schedule_headline(record.tables):
        sheet.banner(3, 3, loss)

    _heading(sheet, 4, "Result", currency, f"{currency} per bbl of crude")
    parts = margin_parts(summary)
    for row, (name, amount) in enumerate(parts.items(), 5):
        style = {"bold": True, "top": 1} if row == 4 + len(parts) else {}
        sheet.write(row, 0, name, **style)
        sheet.write(row, 1, amount, num_format=WHOLE, **style)
        sheet.write(row, 2, per_barrel(amount, summary), num_format=CENTS, **style)

    facts: Mapping[str, tuple[object, str]] = {
        "Status": (summary["status"], "General"),
        "Proven gap": (summary["gap"], _GAP),
        f"Upper bound ({currency})": (summary["bound"], WHOLE),
        "Crude run (kt)": (summary["crude_kt"], TENTHS),
        "Crude run (bbl)": (summary["crude_bbl"], WHOLE),
        "Voyages": (summary["voyages"], WHOLE),
        "Voyages changed": (summary["changed_voyages"], WHOLE),
        "Warnings": (record.tables["warnings"].height, WHOLE),
        "As of": (summary["as_of"], DAY),
        "Run": (record.run_id, "General"),
    }
    top = 6 + len(parts)
    _heading(sheet, top, "Plan", "", "")
    for row, (name, (value, number_format)) in enumerate(facts.items(), top + 1):
        sheet.write(row, 0, name)
        sheet.write(row, 1, value, num_format=number_format, align="right")

    top += 2 + len(facts)
    _heading(sheet, top, "Sheets", "", "", "")
    for row, (target, description) in enumerate(contents, top + 1):
        sheet.link(row, 0, target)
        sheet.write(row, 1, description, **NOTE)


def _heading(sheet: Sheet, row: int, *headings: str) -> None:
    for column, heading in enumerate(headings):
        sheet.write(row, column, heading, **HEADER, align="right" if column else "left")


def _grids(book: Book, sweep: Sweep, currency: str) -> tuple[Sheet, str]:
    """One grid under another, with x across. A one-way sweep is one grid, a measure to a row."""
    sheet = book.sheet(f"Sweep {sweep.name}")
    sheet.worksheet.set_column(0, 0, 38)
    sheet.worksheet.set_column(1, len(sweep.xs), 17)
    sheet.worksheet.freeze_panes(0, 1)
    sheet.write(0, 0, f"Sweep: {sweep.name}", **TITLE)
    axes = f"Across: {sweep.x_label}." + (f" Down: {sweep.y_label}." if sweep.ys else "")
    sheet.write(1, 0, axes, **NOTE)
    if "feasible" in sweep.statuses.values():
        sheet.write(2, 0, "A figure in italics was stopped by the time limit.", **NOTE)
    if not sweep.ys:
        _across(sheet, 3, "Measure", sweep)
        for row, measure in enumerate(sweep.measures, 4):
            sheet.write(row, 0, measure.title(currency), bold=True)
            _values(sheet, row, sweep, measure, None)
        return sheet, axes
    for index, measure in enumerate(sweep.measures):
        top = 3 + index * (len(sweep.ys) + 2)
        _across(sheet, top, measure.title(currency), sweep)
        for row, y in enumerate(sweep.ys, top + 1):
            sheet.write(row, 0, y, bold=True, num_format=_axis_format(sweep.ys))
            _values(sheet, row, sweep, measure, y)
        if measure.name != "gap":
            bottom, right = top + len(sweep.ys), len(sweep.xs)
            sheet.worksheet.conditional_format(top + 1, 1, bottom, right, _SHADES)
    return sheet, axes


def _across(sheet: Sheet, row: int, corner: str, sweep: Sweep) -> None:
    sheet.write(row, 0, corner, **HEADER)
    for column, x in enumerate(sweep.xs, 1):
        sheet.write(row, column, x, **HEADER, num_format=_axis_format(sweep.xs))


def _axis_format(values: Sequence[float]) -> str:
    return WHOLE if all(value.is_integer() for value in values) else _FINE


def _values(sheet: Sheet, row: int, sweep: Sweep, measure: Measure, y: float | None) -> None:
    """A point with no plan shows why."""
    number_format = {"gap": _GAP, "crude_kt": TENTHS, "product_kt": TENTHS}.get(measure.name, WHOLE)
    for column, x in enumerate(sweep.xs, 1):
        status = sweep.statuses.get((x, y))
        value = sweep.value(measure, (x, y))
        sheet.write(
            row,
            column,
            status if value is None else value,
            num_format=number_format,
            align="right",
            italic=status == "feasible",
        )
