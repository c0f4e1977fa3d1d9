"""Opens a file by what it holds, whatever its name says, as sheets of text."""

import io
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from zipfile import ZipFile

from polars.exceptions import PanicException

from crudeplan.errors import CaseError, Place
from crudeplan.reading.formats.decoding import decode
from crudeplan.reading.formats.delimited import read_delimited
from crudeplan.reading.formats.ods import ods_sheets
from crudeplan.reading.formats.parquet import read_parquet
from crudeplan.reading.formats.spreadsheet import Sheet
from crudeplan.reading.formats.web_page import is_web_page, read_web_page
from crudeplan.reading.formats.xls import xls_sheets
from crudeplan.reading.formats.xlsx import xlsx_sheets
from crudeplan.reading.grid import Grid
from crudeplan.reading.limits import check_unpacked, refusal
from crudeplan.reading.names import quoted

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOK_SUFFIXES)

_ZIP = b"PK\x03\x04"
_COMPOUND_DOCUMENT = b"\xd0\xcf\x11\xe0"
_PARQUET = b"PAR1"


def open_sheets(
    content: bytes, path: str, encoding: str | None, headings: Collection[str] = ()
) -> list[Sheet]:
    """List a file's sheets. This, like reading one, raises CaseError if it cannot be read."""
    place = Place(path)
    if not content.strip():
        raise refusal("is empty", place)
    with _damage_refused(place):
        if content.startswith(_ZIP):
            with ZipFile(io.BytesIO(content)) as archive:
                check_unpacked(place, sum(member.file_size for member in archive.infolist()))
                is_ods = "content.xml" in archive.namelist()
            sheets = ods_sheets(content, place) if is_ods else xlsx_sheets(content, place)
        elif content.startswith(_COMPOUND_DOCUMENT):
            sheets = xls_sheets(content, place)
        elif content.startswith(_PARQUET):
            sheets = [Sheet(None, partial(read_parquet, content, place))]
        else:
            sheets = [Sheet(None, partial(_read_text, content, place, encoding, headings))]
    return [replace(sheet, read=partial(_read, sheet, place)) for sheet in sheets]


def _read(sheet: Sheet, place: Place) -> Grid:
    with _damage_refused(replace(place, sheet=sheet.name)):
        return sheet.read()


def _read_text(
    content: bytes, place: Place, encoding: str | None, headings: Collection[str]
) -> Grid:
    text, warnings = decode(content, place, encoding)
    grid = (
        read_web_page(text, place) if is_web_page(text) else read_delimited(text, place, headings)
    )
    return replace(grid, faults=(*warnings, *grid.faults))


@contextmanager
def _damage_refused(place: Place) -> Iterator[None]:
    """Refuse a damaged file, which the libraries answer with almost any exception."""
    try:
        yield
    except CaseError:
        raise
    except (Exception, PanicException) as error:
        raise refusal(
            "cannot be read: it is damaged, half saved or protected by a password "
            f"({quoted(str(error))})",
            place,
        ) from error
