"""Excel's .xlsx.

calamine gives the values, but it shows errors and uncalculated formulas as blanks and knows
nothing of number formats or fonts. A survey of the sheet's XML supplies those.
"""

import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook

from crudeplan.errors import Place
from crudeplan.reading.formats.number_format import is_plain
from crudeplan.reading.formats.spreadsheet import (
    PLAIN,
    Look,
    Merge,
    Run,
    Sheet,
    cell_text,
    rich_text,
    sheet_grid,
)
from crudeplan.reading.grid import UNSAVED, Grid
from crudeplan.reading.limits import check_extent

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_TRUE = ("1", "true")


@dataclass
class _Survey:
    """By row and then column: the text that replaces calamine's, and how other cells look."""

    texts: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    looks: dict[int, dict[int, Look]] = field(default_factory=lambda: defaultdict(dict))
    has_formulas: bool = False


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
        self._looks = self._looks_by_style()
        options = {
            key: value
            for tag in ("{*}workbookPr", "{*}calcPr")
            for element in self._workbook.iterfind(tag)
            for key, value in element.items()
        }
        # Programs that cannot calculate write 0 for each formula, and ask Excel to calculate.
        self._uncalculated = options.get("fullCalcOnLoad") in _TRUE
        self._manual = options.get("calcMode") == "manual"
        self._from_1904 = options.get("date1904") in _TRUE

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
        stale = self._manual and survey.has_formulas
        return sheet_grid(place, _lines(sheet, survey), merges, self._from_1904, stale)

    def _looks_by_style(self) -> dict[str, Look]:
        """The styles that show more than a cell's value."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = fromstring(self._archive.read("xl/styles.xml"))
        codes = _BUILT_IN_FORMATS | {
            element.attrib["numFmtId"]: element.attrib["formatCode"]
            for element in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        fonts = dict(enumerate(map(_font, styles.iterfind("{*}fonts/{*}font"))))
        looks = (
            Look(
                codes.get(xf.get("numFmtId", ""), ""),
                fonts.get(int(xf.get("fontId", 0)), PLAIN).struck,
            )
            for xf in styles.iterfind("{*}cellXfs/{*}xf")
        )
        return {
            str(index): look
            for index, look in enumerate(looks)
            if look.struck or not is_plain(look.code)
        }

    @cached_property
    def _rich_strings(self) -> dict[str | None, Element]:
        """The shared strings that change their font along the way, by their numbers."""
        part = "xl/sharedStrings.xml"
        if part not in self._archive.namelist() or b"rPr" not in (xml := self._archive.read(part)):
            return {}
        strings = enumerate(fromstring(xml).iterfind("{*}si"))
        return {str(index): string for index, string in strings if string.find("{*}r") is not None}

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
                survey.has_formulas |= cell[0].tag.endswith("}f")
                look = self._looks.get(cell.get("s", "0"), PLAIN)
                if text := self._error(cell) or self._rich_text(cell, look):
                    survey.texts[number][column] = text
                elif look is not PLAIN:
                    survey.looks[number][column] = look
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

    def _rich_text(self, cell: Element, look: Look) -> str | None:
        kind = cell.get("t")
        if kind == "s":
            string = self._rich_strings.get(cell[-1].text)
        else:
            string = cell.find("{*}is") if kind == "inlineStr" else None
        if string is None:
            return None
        runs = [
            Run(
                run.findtext("{*}t", ""),
                look if (font := run.find("{*}rPr")) is None else _font(font),
            )
            for run in string.iterfind("{*}r")
        ]
        # Excel writes a control character as _x000D_.
        return re.sub("_x00[01][0-9A-F]_", " ", rich_text(runs)) if runs else None

    def _error(self, cell: Element) -> str | None:
        kind = cell.get("t")
        if kind == "e":
            return cell.findtext("{*}v") or "#VALUE!"
        if not cell[0].tag.endswith("}f"):
            return None
        value = cell.findtext("{*}v")
        missing = value is None or (not value and kind != "str")
        return UNSAVED if missing or (value == "0" and self._uncalculated) else None


def _font(font: Element) -> Look:
    return Look(
        struck=any(line.get("val", "1") in _TRUE for line in font.iterfind("{*}strike")),
        raised=any(at.get("val") == "superscript" for at in font.iterfind("{*}vertAlign")),
    )


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _lines(sheet: CalamineSheet, survey: _Survey) -> Iterator[tuple[int, list[str]]]:
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    rows = sheet.iter_rows() if sheet.start else iter(())
    height = max([sheet.end[0] + 1 if sheet.end else 0, *survey.texts])
    for number in range(1, height + 1):
        values = [*margin, *next(rows, ())]
        cells = [value if type(value) is str else cell_text(value) for value in values]
        for column, look in survey.looks.get(number, {}).items():
            if column < len(values):
                cells[column] = cell_text(values[column], look)
        for column, text in survey.texts.get(number, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        yield number, cells
