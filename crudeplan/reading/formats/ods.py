"""OpenDocument spreadsheets. Read from their XML, since the libraries show errors as blanks."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from crudeplan.errors import Place
from crudeplan.reading.formats.ods_styles import Styles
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
from crudeplan.reading.limits import MAX_COLUMNS, check_extent
from crudeplan.reading.values.currencies import sign_in

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CELL_STYLE = f"{_TABLE}default-cell-style-name"


@dataclass
class _Book:
    content: bytes
    styles: Styles = field(default_factory=Styles)
    from_1904: bool = False
    manual: bool = False


def ods_sheets(content: bytes, place: Place) -> list[Sheet]:
    book, sheets = _Book(content), []
    for part in ("settings.xml", "styles.xml", "content.xml"):
        for event, element in _events(content, part):
            if event == "start" and element.tag == f"{_TABLE}table":
                name = element.attrib[f"{_TABLE}name"]
                hidden = book.styles.hides(element.get(f"{_TABLE}style-name"))
                sheets.append(Sheet(name, partial(_read, book, Place(place.file, name)), hidden))
            elif event == "end" and element.tag == f"{_TABLE}null-date":
                book.from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
            elif event == "end" and element.tag.endswith("}config-item"):
                book.manual |= (
                    "AutoCalculate" in element.attrib.values() and element.text == "false"
                )
            elif event == "end":
                book.styles.add(element)
    return sheets


def _events(content: bytes, part: str) -> Iterator[tuple[str, Element]]:
    with ZipFile(io.BytesIO(content)) as archive:
        if part not in archive.namelist():
            return
        with archive.open(part) as stream:
            for event, element in iterparse(stream, ("start", "end")):
                yield event, element
                if event == "end" and element.tag == f"{_TABLE}table-row":
                    element.clear()


def _rows(content: bytes, sheet: str | None) -> Iterator[tuple[Element, list[str | None]]]:
    """Yield each row of a sheet, with the style that each column gives its cells."""
    inside = False
    styles: list[str | None] = []
    for event, element in _events(content, "content.xml"):
        if element.tag == f"{_TABLE}table":
            if inside:
                return
            inside = event == "start" and element.get(f"{_TABLE}name") == sheet
        elif inside and event == "end" and element.tag == f"{_TABLE}table-column":
            room = MAX_COLUMNS - len(styles)
            styles += [element.get(_CELL_STYLE)] * min(_count(element, "columns-repeated"), room)
        elif inside and event == "end" and element.tag == f"{_TABLE}table-row":
            yield element, styles


def _read(book: _Book, place: Place) -> Grid:
    lines: list[tuple[int, list[str]]] = []
    merges = []
    number, has_formulas = 1, False
    for row, column_styles in _rows(book.content, place.sheet):
        repeats = _count(row, "rows-repeated")
        cells: list[str] = []
        column = 0
        for cell in row:
            across = _count(cell, "columns-repeated")
            has_formulas |= f"{_TABLE}formula" in cell.attrib
            own = cell.get(f"{_TABLE}style-name") or row.get(_CELL_STYLE)
            if _text(cell, PLAIN, book.styles):
                rows = range(number, number + _count(cell, "rows-spanned"))
                columns = range(column, column + _count(cell, "columns-spanned"))
                check_extent(place, number + repeats - 1, columns.stop + across - 1)
                cells += [""] * (column - len(cells))
                for index in range(column, column + across):
                    style = own or (column_styles[index] if index < len(column_styles) else None)
                    cells.append(_text(cell, book.styles.look(style, PLAIN), book.styles))
                if len(rows) * len(columns) > 1:
                    merges.append(Merge(rows, columns))
            column += across
        if cells:
            lines += [(number + repeat, cells.copy()) for repeat in range(repeats)]
        number += repeats
    return sheet_grid(place, lines, merges, book.from_1904, stale=book.manual and has_formulas)


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _text(cell: Element, look: Look, styles: Styles) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall("{*}p")
    if kind is None and not paragraphs:
        return UNSAVED if cell.get(f"{_TABLE}formula") else ""
    runs = [run for each in paragraphs for run in (Run(" ", look), *_runs(each, look, styles))][1:]
    shown = "".join(run.text for run in runs)
    if shown.startswith(("#", "Err:")) and shown.strip("#"):
        return shown
    if kind in ("float", "percentage", "currency"):
        # Programs that write no styles still show a sign.
        code = look.code or ("0%" if kind == "percentage" else f'"{sign_in(shown)}"0')
        return cell_text(float(cell.attrib[f"{_OFFICE}value"]), look._replace(code=code))
    value = cell.get(f"{_OFFICE}{kind}-value")
    return cell_text(value, look) if value else rich_text(runs)


def _runs(element: Element, around: Look, styles: Styles) -> Iterator[Run]:
    """Yield a paragraph's text, run by run. Spaces, tabs and line breaks are empty elements."""
    look = styles.look(element.get(f"{_TEXT}style-name"), around)
    yield Run(element.text or "", look)
    for child in element:
        yield from _runs(child, look, styles) if child.text or len(child) else [Run(" ", look)]
        yield Run(child.tail or "", look)
