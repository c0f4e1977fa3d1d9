"""What the three workbook formats have in common: what a cell shows, and merged cells."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from crudeplan.errors import Place, warning
from crudeplan.reading.formats.number_format import number_text
from crudeplan.reading.grid import STORED, STRUCK, Grid, Line, rows_of

_STALE = (
    "was saved with recalculation off, so its formulas' values may be stale; recalculate it, or "
    "set calculation to automatic, and save it"
)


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


class Look(NamedTuple):
    """How a cell, or a piece of its text, is shown. `code` is its number format."""

    code: str = ""
    struck: bool = False
    raised: bool = False


class Run(NamedTuple):
    text: str
    look: Look


PLAIN = Look()


def cell_text(value: object, look: Look = PLAIN) -> str:
    """Write a cell's value as if what it shows had been typed."""
    if isinstance(value, float | int) and not isinstance(value, bool):
        text = number_text(value, look.code)
    else:
        text = value.isoformat() if isinstance(value, date) else str(value)
    return STRUCK + text if look.struck and text.strip() else text


def rich_text(runs: Sequence[Run]) -> str:
    """Join a cell's runs, without raised footnote marks and the words that are struck out."""
    level = [run for run in runs if not run.look.raised]
    if not any(run.text.strip() for run in level):
        level = list(runs)
    kept = "".join(" " if run.look.struck else run.text for run in level).strip()
    return kept or cell_text("".join(run.text for run in level), Look(struck=True))


def sheet_grid(
    place: Place,
    lines: Iterable[tuple[int, list[str]]],
    merges: Iterable[Merge],
    from_1904: bool,
    stale: bool,
) -> Grid:
    """Make a sheet's grid. `stale` says that it has formulas that are not recalculated."""
    faults = (warning(_STALE, place),) if stale else ()
    return Grid(place, rows_of(_unmerged(lines, merges), place), None, faults, from_1904)


def _unmerged(lines: Iterable[tuple[int, list[str]]], merges: Iterable[Merge]) -> Iterator[Line]:
    """Repeat a merged cell in every row that it covers, and a number in every column too."""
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
            columns = merge.columns if STORED in text else merge.columns[:1]
            cells += [""] * (columns.stop - len(cells))
            cells[columns.start : columns.stop] = [text] * len(columns)
        yield number, cells
