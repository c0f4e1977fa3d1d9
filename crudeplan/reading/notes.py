"""Tells a table from a user's own notes that happen to have its name."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

from crudeplan.reading.grid import Grid
from crudeplan.reading.header import Header, missing_columns
from crudeplan.reading.headings import is_remark
from crudeplan.reading.known import Known
from crudeplan.reading.names import either, heading_key, nearest, tidy, unaccented_key
from crudeplan.reading.quality.figures import holds_results
from crudeplan.reading.unknown_columns import LIMITS
from crudeplan.reading.values.dates import parse_date, parse_period
from crudeplan.tables.columns import Table

#: Release 0.1 had no tables of these names, so a case may keep notes under them.
MAY_BE_NOTES = ("receipts", "tanks", "outages", "assays", "quality_limits", "projects")

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
#: Days as a planner jots them down: 1-10 Aug, Aug 1 to 10, Q3 2027, 2027-08-01 to 2027-08-10.
_DAYS = re.compile(rf"(?i)(?=.*\d)(\d+(st|nd|rd|th)?+|{_MONTH}|to|q|\W)++")
#: A figure, perhaps with a sign before it or a unit after it.
_FIGURE = r"^([A-Z]{3} )?\W*\d[\d.,' ]*(\D{0,10}|m3)$"
_MOST_ROWS = 5_000
_NUMBERING = ("", "no", "nr", "sno", "slno", "id", "item", "ref", "row", "index")


def lacking_as_notes(header: Header | None, table: Table) -> str | None:
    """Say what a sheet's headings lack, if they do not show that the table was meant.

    A column with a name of ours, such as `added_kt`, does show it.
    """
    if header is None:
        return ", ".join(missing_columns(header, table))
    if any("_" in name or name in ("property", "remove") for name in header.named):
        return None
    # The trade's headings do not: anyone's diary has a Start and an End.
    own = replace(header, columns={name: header.columns[name] for name in header.named})
    lacking = [*missing_columns(own, table), limits_lacking(header, table)]
    return ", ".join(filter(None, lacking)) or None


def limits_lacking(header: Header, table: Table) -> str | None:
    limits = LIMITS.get(table.name, ())
    return (
        either(limits) if limits and not {*header.columns, *header.supplied} & {*limits} else None
    )


def row_of_data(grid: Grid, header: Header | None, table: Table, known: Known) -> int | None:
    """Find a row that has a date or a figure against one of the case's names, by its index.

    A row is about something else if it has a stranger where the table has a grade: diesel, say.
    """
    kinds = {kind for column in table.columns for kind in column.refers_to}
    is_ours = cache(lambda cell: _is_like(cell, kinds, known))
    is_crude = cache(lambda cell: _is_like(cell, ("grade", "family"), known))
    headings = next(iter(grid.top()[header.index if header else 0 :]), {})
    asides = {
        at
        for at, heading in headings.items()
        if is_remark(heading) or heading_key(heading) in _NUMBERING
    }
    grade = header.columns.get("grade") if header and "grade" in header.named else None
    for index, row in enumerate(
        grid.rows.head(_MOST_ROWS).select(grid.columns).iter_rows(named=True)
    ):
        cells = {at: cell for at, cell in row.items() if cell and at not in asides}
        names = [at for at, cell in cells.items() if is_ours(cell)]
        if not names or (grade in cells and not is_crude(cells[grade])):
            continue
        if any(_is_datum(cell) for at, cell in cells.items() if at not in names):
            return index
    return None


def _is_like(cell: str, kinds: Collection[str], known: Known) -> bool:
    """Whether a cell is a known name, a slip for one, or one with a word more: `Works CDU`."""
    words = cell.split()
    if len(words) > 6 or known.has(cell, *kinds):
        return known.has(cell, *kinds)
    names = [name for kind in kinds for name in known.names.get(kind, ())]
    is_slip = nearest(unaccented_key(cell), names, cutoff=0.8) is not None
    return is_slip or any(known.has(" ".join(part), *kinds) for part in (words[:-1], words[1:]))


def _is_datum(cell: str) -> bool:
    cell = tidy(cell)
    is_date = parse_date(cell) or parse_period(cell) or _DAYS.fullmatch(cell)
    return bool(is_date or holds_results([cell]) or re.search(_FIGURE, cell))
