"""A case's tables as one Excel workbook to edit, with help on each column and drop-downs."""

import io
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from crudeplan.case.checks.directory import DEFINED_BY
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.lane_facts import with_extra_costs
from crudeplan.case.loading import case_from, open_case, read_table
from crudeplan.case.reference import holds, role
from crudeplan.errors import CaseError
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Column, Table
from crudeplan.tables.inputs import FREIGHT_RATES

_LAST_ROW = 1_048_575
_LISTED_NAMES = 2_000
_TEXT = "@"  # or Excel would make a date of the period 2027-08, and a number of the name 01234
_NUMBER_FORMATS = {"date": "yyyy-mm-dd", "month": "yyyy-mm"}
_HEADING = {"bold": True, "bottom": 1}
_REQUIRED = _HEADING | {"bg_color": "#1F3864", "font_color": "white"}
_OPTIONAL = _HEADING | {"bg_color": "#D9E1F2"}
_GUIDE = (
    "Each sheet is one table of the case. Edit it, save it, and plan again.",
    "Dark headings are required and light ones optional. Click a heading for its help.",
    "No two rows of a table may have the same key. kt is a thousand tonnes.",
)


def write_workbook(case_folder: Path, target: Path) -> None:
    files = open_case(take_snapshot(case_folder))
    case_from(files)  # A cell that cannot be read must not be written out as a blank.
    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with Workbook(content, options) as book:
        _write_guide(book)
        for name, table in TABLES.items():
            frame = read_table(files, name).frame
            if table is FREIGHT_RATES:  # The sheet has the column, so a blank would drop the cost.
                frame = with_extra_costs(frame, files.settings)
            _write_table(book, table, frame)
    target.write_bytes(content.getvalue())


def _add_sheet(book: Workbook, name: str) -> Worksheet:
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet


def _write_guide(book: Workbook) -> None:
    sheet = _add_sheet(book, "Guide")
    sheet.hide_gridlines(2)
    for index, width in enumerate((20, 15, 42, 84)):
        sheet.set_column(index, index, width)
    sheet.write_column(0, 0, _GUIDE)
    row, heading = len(_GUIDE) + 1, book.add_format(_OPTIONAL)
    for table in TABLES.values():
        sheet.write_row(row, 0, ("", table.description, None, None), heading)
        sheet.write_url(row, 0, f"internal:{table.name}!A1", heading, table.name)
        for offset, column in enumerate(table.columns, start=row + 1):
            sheet.write_row(
                offset, 0, (column.name, role(column), holds(column), column.description)
            )
        row += len(table.columns) + 2


def _write_table(book: Workbook, table: Table, frame: pl.DataFrame) -> None:
    if frame.height > _LAST_ROW:
        raise CaseError(f"{table.name} has more rows than an Excel sheet can hold")
    sheet = _add_sheet(book, table.name)
    sheet.freeze_panes(1, 0)
    for index, column in enumerate(table.columns):
        cells = frame[column.name]
        is_text = cells.dtype == pl.String
        number_format = _TEXT if is_text else _NUMBER_FORMATS.get(column.kind, "General")
        layout = {"align": "left", "indent": 1} if is_text else {"align": "right"}
        style = book.add_format({"num_format": number_format, **layout})
        width = max(10, len(column.name), *(len(str(cell)) for cell in cells.unique()))
        sheet.set_column(index, index, min(width, 40) + 3, style)
        heading = _OPTIONAL if column.optional else _REQUIRED
        sheet.write_string(0, index, column.name, book.add_format(heading | layout))
        write = sheet.write_string if is_text else sheet.write
        for row, cell in enumerate(cells, start=1):
            if cell is not None:
                write(row, index, cell, style)
        advice = f"{column.description}\n\n{role(column).capitalize()}: {holds(column)}."
        prompt = {"validate": "any", "input_title": column.name, "input_message": advice}
        sheet.data_validation(0, index, 0, index, prompt)
        if drop_down := _drop_down(column):
            sheet.data_validation(1, index, _LAST_ROW, index, drop_down)


def _drop_down(column: Column) -> dict[str, Any] | None:
    """Offer a column's choices, or the names on the sheet that defines them, as it is edited."""
    if column.choices:
        return {"validate": "list", "source": list(column.choices)}
    if not column.refers_to:
        return None
    homes = list(dict.fromkeys(DEFINED_BY[kind] for kind in column.refers_to))
    table, name = homes[0]
    letter = chr(ord("A") + TABLES[table].names.index(name))
    return {
        "validate": "list",
        "source": f"={table}!${letter}$2:${letter}${_LISTED_NAMES}",
        "error_type": "warning",
        "error_message": f"This name is not in the sheet {table}.",
        "show_error": len(homes) == 1,  # A family or a line may stand here too.
    }
