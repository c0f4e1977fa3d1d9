"""CSV and its kin, whatever the separator and line ends."""

import csv
import io
import re
from collections.abc import Collection, Iterator

from crudeplan.errors import Fault, Place
from crudeplan.reading.grid import Grid, Line, rows_of
from crudeplan.reading.limits import check_extent, refusal
from crudeplan.reading.names import heading_key

_SEPARATORS = ",;\t|"
_SAMPLE = 20_000


def read_delimited(text: str, place: Place, headings: Collection[str]) -> Grid:
    """`headings` are keys of names that the header may hold: they show what separates them."""
    separator = _separator(text[:_SAMPLE], headings)
    height = max(text.count("\n"), text.count("\r"), 1)
    check_extent(place, height, text.count(separator) // height + 1)
    rows = rows_of(_lines(text, separator, place), place)
    widths = rows["width"].tail(3).to_list()
    faults = []
    if len(widths) == 3 and widths[0] == widths[1] > widths[2] and text[-1] not in "\r\n":
        last = Place(place.file, row=rows["input_row"][-1])
        faults.append(Fault("the file stops in the middle of this row: was it cut off?", last))
        rows = rows.head(-1)
    return Grid(place, rows, separator, tuple(faults))


def _separator(sample: str, headings: Collection[str]) -> str:
    if stated := re.match(r'"?sep=([,;\t|])', sample, re.IGNORECASE):
        return stated[1]
    lines = [line for line in sample.splitlines() if line.strip()][:30]

    def merit(separator: str) -> tuple[int, int]:
        rows = [line.split(separator) for line in lines if separator in line]
        known = (sum(heading_key(cell) in headings for cell in row if cell) for row in rows)
        return max(known, default=0), len(rows)

    return max(_SEPARATORS, key=merit)


def _lines(text: str, separator: str, place: Place) -> Iterator[Line]:
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise refusal(
            f"a quotation mark is out of place or never closed ({error})",
            Place(place.file, row=number),
        ) from None
