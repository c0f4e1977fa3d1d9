"""A grid of text: what every kind of file becomes before anything is made of its cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

import polars as pl

from crudeplan.errors import Fault, Place
from crudeplan.reading.limits import check_extent

#: Leads a number that the file stores as a number: its point is a decimal point, whatever the
#: numbers typed as text around it use. Unicode reserves this character for such private use.
STORED = "\ufdd0"
#: Leads a cell that is struck out.
STRUCK = "\ufdd1"
#: Leads the account of a number whose format scales it without saying so.
SCALED = "\ufdd2"
#: Stands, like a spreadsheet's own error values, for a formula that was never calculated.
UNSAVED = "#UNSAVED!"

#: A row's number as the user sees it, and its cells from the first column on.
Line = tuple[int, Sequence[str]]

_BATCH = 400
_TOP = 100
_PADDING = " \t\r\n\x00\x1a\xa0\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True, eq=False)
class Grid:
    """`rows` has `input_row`, `width` (the row's count of cells), then text columns "0", "1"...

    Blank cells are null. Empty rows and columns are left out.
    """

    place: Place
    rows: pl.DataFrame
    separator: str | None = None
    faults: tuple[Fault, ...] = ()
    #: Whether a workbook counts its dates' serial numbers from 1904, not 1900.
    from_1904: bool = False

    @property
    def columns(self) -> list[str]:
        return self.rows.columns[2:]

    def top(self) -> list[dict[str, str]]:
        """The filled cells of each row that might be the header."""
        rows = self.rows.head(_TOP).select(self.columns).to_dicts()
        return [{column: cell for column, cell in row.items() if cell} for row in rows]

    def place_of(self, index: int) -> Place:
        return Place(self.place.file, self.place.sheet, self.rows["input_row"][index] or None)


def rows_of(lines: Iterable[Line], place: Place) -> pl.DataFrame:
    """A grid's rows, gathered in batches so small that the garbage collector stays idle."""
    frames = [pl.DataFrame(schema={"input_row": pl.Int64, "width": pl.Int64})]
    remaining = iter(lines)
    widest = 0
    while batch := list(islice(remaining, _BATCH)):
        numbers, rows = zip(*batch, strict=True)
        widths = [len(row) for row in rows]
        widest = max(widest, *widths)
        check_extent(place, numbers[-1], widest)
        columns = {
            str(index): pl.Series(cells, dtype=pl.String)
            for index, cells in enumerate(zip_longest(*rows))
            if any(cells)
        }
        frames.append(pl.DataFrame({"input_row": numbers, "width": widths, **columns}))
    return trimmed(pl.concat(frames, how="diagonal", rechunk=True))


def trimmed(rows: pl.DataFrame) -> pl.DataFrame:
    columns = sorted(rows.columns[2:], key=int)
    if not columns:
        return rows.clear()
    cells = pl.col(columns).str.strip_chars(_PADDING)
    rows = rows.select("input_row", "width", pl.when(cells != "").then(cells))
    return rows.filter(pl.any_horizontal(pl.col(columns).is_not_null()))
