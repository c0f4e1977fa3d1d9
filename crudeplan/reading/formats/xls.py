"""Excel's older .xls."""

import io
from functools import partial

import xlrd

from crudeplan.errors import Place
from crudeplan.reading.formats.spreadsheet import Merge, Sheet, cell_text, sign_of_format, unmerged
from crudeplan.reading.grid import Grid, rows_of


def xls_sheets(content: bytes, place: Place) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [
        Sheet(
            sheet.name, partial(_read, sheet, Place(place.file, sheet.name)), sheet.visibility > 0
        )
        for sheet in book.sheets()
    ]


def _read(sheet: xlrd.sheet.Sheet, place: Place) -> Grid:
    book = sheet.book
    signs = {key: sign_of_format(form.format_str or "") for key, form in book.format_map.items()}

    def text(cell: xlrd.sheet.Cell) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return cell_text(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return cell_text(cell.value, signs.get(book.xf_list[cell.xf_index].format_key, ""))

    lines = enumerate(([text(cell) for cell in row] for row in sheet.get_rows()), start=1)
    merges = [
        Merge(range(top + 1, bottom + 1), range(left, right))
        for top, bottom, left, right in sheet.merged_cells
    ]
    return Grid(place, rows_of(unmerged(lines, merges), place))
