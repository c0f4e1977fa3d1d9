"""OpenDocument spreadsheets. Read from their XML, since the libraries show errors as blanks."""

import io
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from crudeplan.errors import Place
from crudeplan.reading.formats.spreadsheet import UNSAVED, Merge, Sheet, cell_text, unmerged
from crudeplan.reading.grid import Grid, rows_of
from crudeplan.reading.limits import check_extent
from crudeplan.reading.values.currencies import sign_in

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"


def ods_sheets(content: bytes, place: Place) -> list[Sheet]:
    sheets = []
    hiding = set()
    for event, element in _events(content):
        if event == "start" and element.tag == f"{_TABLE}table":
            name = element.attrib[f"{_TABLE}name"]
            read = partial(_read, content, Place(place.file, name))
            sheets.append(Sheet(name, read, element.get(f"{_TABLE}style-name", "") in hiding))
        elif event == "end" and element.tag == f"{_STYLE}style" and _hides(element):
            hiding.add(element.get(f"{_STYLE}name"))
    return sheets


def _hides(style: Element) -> bool:
    return any(child.get(f"{_TABLE}display") == "false" for child in style)


def _events(content: bytes) -> Iterator[tuple[str, Element]]:
    with ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as stream:
        for event, element in iterparse(stream, ("start", "end")):
            yield event, element
            if event == "end" and element.tag == f"{_TABLE}table-row":
                element.clear()


def _rows(content: bytes, sheet: str | None) -> Iterator[Element]:
    inside = False
    for event, element in _events(content):
        if element.tag == f"{_TABLE}table":
            if inside:
                return
            inside = event == "start" and element.get(f"{_TABLE}name") == sheet
        elif inside and event == "end" and element.tag == f"{_TABLE}table-row":
            yield element


def _read(content: bytes, place: Place) -> Grid:
    lines: list[tuple[int, list[str]]] = []
    merges = []
    number = 1
    for row in _rows(content, place.sheet):
        repeats = _count(row, "rows-repeated")
        cells: list[str] = []
        column = 0
        for cell in row:
            across = _count(cell, "columns-repeated")
            if text := _text(cell):
                rows = range(number, number + _count(cell, "rows-spanned"))
                columns = range(column, column + _count(cell, "columns-spanned"))
                check_extent(place, number + repeats - 1, columns.stop + across - 1)
                cells += [""] * (column - len(cells)) + [text] * across
                if len(rows) * len(columns) > 1:
                    merges.append(Merge(rows, columns))
            column += across
        if cells:
            lines += [(number + repeat, cells.copy()) for repeat in range(repeats)]
        number += repeats
    return Grid(place, rows_of(unmerged(lines, merges), place))


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _text(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall("{*}p")
    shown = " ".join(_words(paragraph) for paragraph in paragraphs)
    if kind is None and not paragraphs and cell.get(f"{_TABLE}formula"):
        return UNSAVED
    if shown.startswith(("#", "Err:")) and shown.strip("#"):
        return shown
    if kind in ("float", "percentage", "currency"):
        sign = "%" if kind == "percentage" else sign_in(shown)
        return cell_text(float(cell.attrib[f"{_OFFICE}value"]), sign)
    return cell.get(f"{_OFFICE}{kind}-value") or shown


def _words(element: Element) -> str:
    """Spaces, tabs and line breaks are empty elements."""
    inner = "".join((_words(child) or " ") + (child.tail or "") for child in element)
    return (element.text or "") + inner
