"""CSV and its kin, whatever the separator and line ends."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, pairwise

from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.grid import Grid, Line, rows_of
from crudeplan.reading.limits import check_extent, refusal
from crudeplan.reading.names import heading_key

_SEPARATORS = ",;\t|"
_SAMPLE = 20_000


def read_delimited(text: str, place: Place, headings: Collection[str]) -> Grid:
    """Split text into a grid. `headings`, which the header may hold, show the separator."""
    separator = _separator(text[:_SAMPLE], headings)
    height = max(text.count("\n"), text.count("\r"), 1)
    check_extent(place, height, text.count(separator) // height + 1)
    faults: list[Fault] = []
    rows = rows_of(_lines(text, separator, place, faults), place)
    widths = rows["width"].tail(3).to_list()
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


def _lines(text: str, separator: str, place: Place, faults: list[Fault]) -> Iterator[Line]:
    """Yield each row, and add to `faults` a warning for any that swallows others."""
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    mark = re.escape(separator)
    lone_quote = re.compile(rf'(?:^|(?<=[{mark}\r\n])) *" *(?=[{mark}\r\n]|$)')
    lines = (
        _dittos_quoted(stream, separator, lone_quote)
        if '"' in text and lone_quote.search(text)
        else stream
    )
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _holds_rows(cells, separator):
                message = (
                    f"quotation marks join rows {number} to {reader.line_num} into one; if they "
                    "are separate rows, remove the marks"
                )
                faults.append(warning(message, Place(place.file, row=number)))
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise refusal(
            f"a quotation mark is out of place or never closed ({error})",
            Place(place.file, row=number),
        ) from None


def _dittos_quoted(
    lines: Iterable[str], separator: str, lone_quote: re.Pattern[str]
) -> Iterator[str]:
    """Put quotation marks around each ditto mark, which would otherwise open a quoted cell.

    A lone mark is a ditto if its line is then as wide as the one before, and no cell stays open.
    """

    def is_closed(line: str) -> bool:
        return line.count('"') % 2 == 0

    def width(line: str) -> int:
        return re.sub('"[^"]*"', "", line).count(separator)

    before, inside = 0, False
    for line, following in pairwise(chain(lines, [""])):
        mended = lone_quote.sub('""""', line)
        closed = is_closed(mended) and (is_closed(line) or is_closed(lone_quote.sub("", following)))
        if not inside and closed and width(mended) == before:
            yield mended
            continue
        inside ^= not is_closed(line)
        before = max(before, width(line))
        yield line


def _holds_rows(cells: list[str], separator: str) -> bool:
    """Whether each line of a row that has several is wide enough to be a row itself."""
    lines = separator.join(cells).splitlines()
    return len(cells) > 1 and all(line.count(separator) >= len(cells) - 1 for line in lines if line)
