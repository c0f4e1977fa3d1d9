"""Excel's older .xls."""

import io
import struct
from functools import partial

import xlrd
from xlrd.compdoc import CompDoc

from crudeplan.errors import Place
from crudeplan.reading.formats.spreadsheet import (
    Look,
    Merge,
    Run,
    Sheet,
    cell_text,
    rich_text,
    sheet_grid,
)
from crudeplan.reading.grid import Grid

# The numbers of two records that xlrd reads past.
_FORMULA, _CALCULATION_MODE = 0x0006, 0x000D
_SUPERSCRIPT = 1


def xls_sheets(content: bytes, place: Place) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    read = partial(_read, stale=_has_manual_formulas(content))
    return [
        Sheet(sheet.name, partial(read, sheet, Place(place.file, sheet.name)), sheet.visibility > 0)
        for sheet in book.sheets()
    ]


def _has_manual_formulas(content: bytes) -> bool:
    """Whether the workbook has formulas, and is set not to recalculate them."""
    stream = CompDoc(content, logfile=io.StringIO()).get_named_stream("Workbook") or b""
    position, manual, formulas = 0, False, False
    while position + 6 <= len(stream):
        record, size, first = struct.unpack_from("<HHh", stream, position)
        manual |= record == _CALCULATION_MODE and first == 0
        formulas |= record == _FORMULA
        position += 4 + size
    return manual and formulas


def _read(sheet: xlrd.sheet.Sheet, place: Place, stale: bool) -> Grid:
    book = sheet.book
    fonts = [Look("", bool(f.struck_out), f.escapement == _SUPERSCRIPT) for f in book.font_list]
    codes = {key: form.format_str or "" for key, form in book.format_map.items()}
    looks = [
        fonts[xf.font_index]._replace(code=codes.get(xf.format_key, "")) for xf in book.xf_list
    ]

    def text(row: int, column: int) -> str:
        cell = sheet.cell(row, column)
        look = looks[cell.xf_index]
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return cell_text(bool(cell.value), look)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode), look)
        if changes := sheet.rich_text_runlist_map.get((row, column)):
            starts = [0, *(start for start, _ in changes)]
            pieces = (cell.value[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True))
            return rich_text(list(map(Run, pieces, [look, *(fonts[font] for _, font in changes)])))
        return cell_text(cell.value, look)

    lines = (
        (row + 1, [text(row, column) for column in range(sheet.row_len(row))])
        for row in range(sheet.nrows)
    )
    merges = [
        Merge(range(top + 1, bottom + 1), range(left, right))
        for top, bottom, left, right in sheet.merged_cells
    ]
    return sheet_grid(place, lines, merges, from_1904=book.datemode == 1, stale=stale)
