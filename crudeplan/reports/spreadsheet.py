"""Writing a workbook in which numbers are numbers, dates are dates and text is never a formula."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import xlsxwriter

from crudeplan.reports.names import sheet_name

WHOLE = "#,##0"
TENTHS = "#,##0.0"
CENTS = "#,##0.00"
SIGNED = "+#,##0;-#,##0;0"
MONTH = "mmm yyyy"
DAY = "d mmm yyyy"

TITLE = {"bold": True, "font_size": 15, "font_color": "#12344D"}
NOTE = {"font_color": "#55636E"}
HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#12344D", "valign": "vcenter"}

_WIDEST_COLUMN = 70
_ROWS_MEASURED = 200


@dataclass(frozen=True)
class Field:
    """A column of a table. One with no number format holds text."""

    heading: str
    number_format: str | None = None
    help: str | None = None


class Book:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._workbook = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def sheet(self, name: str) -> "Sheet":
        worksheet = self._workbook.add_worksheet(sheet_name(name, self._workbook.sheetnames))
        return Sheet(self, worksheet)

    def format(self, **style: Any) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(style)
        return self._formats[key]

    def to_bytes(self) -> bytes:
        self._workbook.close()
        return self._buffer.getvalue()


class Sheet:
    """Prints on landscape A4, one page wide."""

    def __init__(self, book: Book, worksheet: Any) -> None:
        self._book = book
        self.worksheet = worksheet
        worksheet.set_landscape()
        worksheet.set_paper(9)
        worksheet.fit_to_pages(1, 0)
        worksheet.set_footer("&L&A&RPage &P of &N")

    def write(self, row: int, column: int, value: object, **style: Any) -> None:
        self._write(row, column, value, self._book.format(**style))

    def banner(self, row: int, last_column: int, text: str) -> None:
        """A warning across the columns, with room for three lines."""
        style = {"bold": True, "font_color": "#A33F00", "text_wrap": True, "valign": "vcenter"}
        self.worksheet.merge_range(row, 0, row, last_column, "", self._book.format(**style))
        self.worksheet.set_row(row, 48)
        self.write(row, 0, text, **style)

    def link(self, row: int, column: int, target: "Sheet") -> None:
        name = target.worksheet.name
        self.worksheet.write_url(row, column, f"internal:'{name}'!A1")
        self.write(row, column, name, font_color="#0072B2", underline=1)

    def table(self, top: int, fields: Sequence[Field], rows: Sequence[Sequence[object]]) -> None:
        """The sheet's one table, with a filter and a header that stays in view."""
        for column, field in enumerate(fields):
            values = [row[column] for row in rows]
            self._column(top, column, field, values)
        self.worksheet.set_row(top, 21)
        self.worksheet.freeze_panes(top + 1, 0)
        self.worksheet.repeat_rows(top)
        self.worksheet.autofilter(top, 0, top + len(rows), len(fields) - 1)

    def _column(self, top: int, column: int, field: Field, values: Sequence[object]) -> None:
        widest = max(map(_width, values[:_ROWS_MEASURED]), default=0)
        # A heading leaves room for its filter's button.
        width = min(max(widest + 4, len(field.heading) + 6), _WIDEST_COLUMN)
        self.worksheet.set_column(column, column, width)
        if field.number_format:
            heading = {"align": "right", "indent": 2}
            style = {**heading, "num_format": field.number_format}
        else:
            heading = {"align": "left", "indent": 1}
            style = {**heading, "text_wrap": widest > _WIDEST_COLUMN}
        self.write(top, column, field.heading, **HEADER, **heading)
        if field.help:
            tip = {"validate": "any", "input_message": field.help}
            self.worksheet.data_validation(top, column, top, column, tip)
        cell_format = self._book.format(**style, valign="top")
        for row, value in enumerate(values, top + 1):
            self._write(row, column, value, cell_format)

    def _write(self, row: int, column: int, value: object, cell_format: Any) -> None:
        match value:
            case str() if value.startswith("<r>"):
                # XlsxWriter would take this for its own XML. In pieces, it is escaped.
                self.worksheet.write_rich_string(row, column, "<", "r", value[2:], cell_format)
            case str():
                self.worksheet.write_string(row, column, value, cell_format)
            case bool():
                self.worksheet.write_boolean(row, column, value, cell_format)
            case int() | float() if math.isfinite(value):
                self.worksheet.write_number(row, column, value, cell_format)
            case date():
                self.worksheet.write_datetime(row, column, value, cell_format)


def _width(value: object) -> int:
    """About how many characters the value takes when it is shown."""
    return len(f"{value:,.2f}" if isinstance(value, float) else str(value)) + 1
