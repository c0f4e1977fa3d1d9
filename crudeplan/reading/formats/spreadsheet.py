"""What the three workbook formats have in common: a cell's text, and merged cells."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from crudeplan.reading.grid import STORED, Grid, Line
from crudeplan.reading.values.currencies import sign_in

#: Stands, like a spreadsheet's own error values, for a formula that was never calculated.
UNSAVED = "#UNSAVED!"


@dataclass(frozen=True)
class Sheet:
    """A sheet that is read only if asked for. A file of plain text is one sheet with no name."""

    name: str | None
    read: Callable[[], Grid]
    hidden: bool = False


class Merge(NamedTuple):
    """Rows count from 1, columns from 0."""

    rows: range
    columns: range


def sign_of_format(code: str) -> str:
    """The % or currency sign that a number format shows, which is part of what was typed."""
    code = re.sub(r"\[\$([^\]-]*)[^\]]*\]", r'"\1"', code.split(";")[0])
    code = re.sub(r"\[[^\]]*\]|[_*].", "", code)
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return "%"
    return sign_in(re.sub(r'["\\]', "", code))


def cell_text(value: object, sign: str = "") -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float | int) and not isinstance(value, bool):
        # Spreadsheets show 15 digits; the rest is the noise of binary arithmetic.
        return f"{STORED}{value * 100:.15g}%" if sign == "%" else f"{STORED}{sign}{value:.15g}"
    return value.isoformat() if isinstance(value, date) else str(value)


def unmerged(lines: Iterable[tuple[int, list[str]]], merges: Iterable[Merge]) -> Iterator[Line]:
    """A merged cell holds for every row that it covers; a merged number, for every column too."""
    starting = defaultdict(list)
    for merge in merges:
        starting[merge.rows.start].append(merge)
    running: list[tuple[Merge, str]] = []
    for number, cells in lines:
        running = [(merge, text) for merge, text in running if number in merge.rows]
        for merge in starting.get(number, ()):
            if merge.columns.start < len(cells):
                running.append((merge, cells[merge.columns.start]))
        for merge, text in running:
            columns = merge.columns if text.startswith(STORED) else merge.columns[:1]
            cells += [""] * (columns.stop - len(cells))
            cells[columns.start : columns.stop] = [text] * len(columns)
        yield number, cells
