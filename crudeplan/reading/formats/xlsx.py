"""Excel's .xlsx.

calamine gives the values, but it shows errors and uncalculated formulas as blanks and knows
nothing of number formats. A survey of the sheet's XML supplies those.
"""

import io
import posixpath
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook

from crudeplan.errors import Place
from crudeplan.reading.formats.spreadsheet import (
    UNSAVED,
    Merge,
    Sheet,
    cell_text,
    sign_of_format,
    unmerged,
)
from crudeplan.reading.grid import Grid, rows_of
from crudeplan.reading.limits import check_extent

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


@dataclass
class _Survey:
    """By row and then column: the text of cells in error, and the signs that formats show."""

    errors: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    signs: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))


def xlsx_sheets(content: bytes, place: Place) -> list[Sheet]:
    book = _Book(content)
    return [
        Sheet(name, partial(book.read, part, Place(place.file, name)), hidden)
        for name, part, hidden in book.sheets()
    ]


class _Book:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._archive = ZipFile(io.BytesIO(content))
        self._workbook = fromstring(self._archive.read("xl/workbook.xml"))
        self._signs = self._signs_by_style()
        # Programs that cannot calculate write 0 for each formula, and ask Excel to calculate.
        self._uncalculated = any(
            element.get("fullCalcOnLoad") in ("1", "true")
            for element in self._workbook.iterfind("{*}calcPr")
        )

    def sheets(self) -> Iterator[tuple[str, str, bool]]:
        links = fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        parts = {
            link.get("Id"): posixpath.join("/xl", link.attrib["Target"]).lstrip("/")
            for link in links
            if link.attrib["Type"].endswith("/worksheet")
        }
        for sheet in self._workbook.iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            if link in parts:
                yield sheet.attrib["name"], parts[link], sheet.get("state", "visible") != "visible"

    def read(self, part: str, place: Place) -> Grid:
        survey = self._survey(part, place)
        with CalamineWorkbook.from_filelike(io.BytesIO(self._content)) as workbook:
            sheet = workbook.get_sheet_by_name(place.sheet or "")
        merges = [
            Merge(range(top + 1, bottom + 2), range(left, right + 1))
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
        ]
        return Grid(place, rows_of(unmerged(_lines(sheet, survey), merges), place))

    def _signs_by_style(self) -> dict[str | None, str]:
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = fromstring(self._archive.read("xl/styles.xml"))
        codes = _BUILT_IN_FORMATS | {
            element.attrib["numFmtId"]: element.attrib["formatCode"]
            for element in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            str(index): sign
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if (sign := sign_of_format(codes.get(style.get("numFmtId", ""), "")))
        }

    def _survey(self, part: str, place: Place) -> _Survey:
        survey = _Survey()
        number = width = 0
        for row in self._rows(part):
            number, column = int(row.get("r", number + 1)), -1
            last = None
            for cell in row:
                reference = cell.get("r")
                column = _column(reference.rstrip("0123456789")) if reference else column + 1
                if not len(cell):
                    continue
                last = column
                if error := self._error(cell):
                    survey.errors[number][column] = error
                elif sign := self._signs.get(cell.get("s")):
                    survey.signs[number][column] = sign
            if last is not None:
                width = max(width, last + 1)
                check_extent(place, number, width)
        return survey

    def _rows(self, part: str) -> Iterator[Element]:
        with self._archive.open(part) as stream:
            for _, element in iterparse(stream):
                if element.tag.endswith("}row"):
                    yield element
                    element.clear()

    def _error(self, cell: Element) -> str | None:
        kind = cell.get("t")
        if kind == "e":
            return cell.findtext("{*}v") or "#VALUE!"
        if not cell[0].tag.endswith("}f"):
            return None
        value = cell.findtext("{*}v")
        missing = value is None or (not value and kind != "str")
        return UNSAVED if missing or (value == "0" and self._uncalculated) else None


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _lines(sheet: CalamineSheet, survey: _Survey) -> Iterator[tuple[int, list[str]]]:
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    rows = sheet.iter_rows() if sheet.start else iter(())
    height = max([sheet.end[0] + 1 if sheet.end else 0, *survey.errors])
    for number in range(1, height + 1):
        values = [*margin, *next(rows, ())]
        cells = [value if type(value) is str else cell_text(value) for value in values]
        for column, sign in survey.signs.get(number, {}).items():
            if column < len(values):
                cells[column] = cell_text(values[column], sign)
        for column, error in survey.errors.get(number, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = error
        yield number, cells
