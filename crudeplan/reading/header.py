"""Finds a table in a grid: its header, what each heading means, and the rows below."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

import polars as pl

from crudeplan.errors import Fault, warning
from crudeplan.reading.faults import faults_at
from crudeplan.reading.grid import Grid
from crudeplan.reading.names import heading_key, quoted, tidy
from crudeplan.reading.values.words import unit_of
from crudeplan.tables.columns import PROVENANCE, Row, Table

#: Other words for those of the columns' names. They are never read as such, only suggested.
_SYNONYMS = {
    "max": "maximum capacity limit cap",
    "min": "minimum commitment",
    "kt": "t mt tmt mmt mmtpa tonnes tons",
    "from": "start effective since",
    "to": "until till end expiry expires",
    "currency": "ccy cur curr",
    "per": "unit units uom",
    "barrels": "bbl",
    "latitude": "lat",
    "longitude": "lon long lng",
    "days": "time",
    "valid": "validity date",
    "period": "month year",
    "grade": "crude",
    "line": "pipeline",
}
_USUAL_WORD = {word: usual for usual, words in _SYNONYMS.items() for word in words.split()}
_REMARK = re.compile("note|comment|remark")
_FOOTNOTE = r"(?i)^(# |\*|```|notes?\b|source:)"
_TOTAL = r"(?i)^(grand )?totals?:?$"


@dataclass(frozen=True)
class Header:
    """Which of a grid's rows is the header, and which grid column holds each of the table's."""

    index: int
    columns: Mapping[str, str]
    faults: tuple[Fault, ...] = ()


def find_header(grid: Grid, table: Table) -> Header | None:
    """The row near the top that has most of the table's column names."""
    names = {heading_key(name): name for name in table.names}
    top = grid.top()
    counts = [len(names.keys() & set(map(heading_key, row.values()))) for row in top]
    if not any(counts):
        return None
    index = counts.index(max(counts))
    place = grid.place_of(index)
    columns: dict[str, str] = {}
    strangers, faults = {}, []
    for column, heading in top[index].items():
        name = names.get(heading_key(heading))
        if name in columns:
            faults.append(Fault("two columns have this heading", place, name))
        elif name:
            columns[name] = column
        else:
            strangers[column] = heading
    ignored = []
    for column, heading in strangers.items():
        if heading_key(heading) == "remove":
            faults.append(Fault("only a scenario can remove rows", place, tidy(heading)))
        elif name := _meant(heading, table.names, columns):
            advice = f"did you mean {name}? If not, rename it, so that it is less alike"
            faults.append(Fault(f"unknown column; {advice}", place, tidy(heading)))
            columns.setdefault(name, column)  # so that its cells are checked all the same
        elif unit := _other_unit(heading, grid.rows[column], table):
            message = (
                f"quantities are read as kt, not {unit}; restate them, or write as in 15 {unit}"
            )
            faults.append(Fault(message, place, tidy(heading)))
        else:
            ignored.append(quoted(heading))
    ignored += _unheaded(grid, index)
    if ignored:
        faults.append(warning(f"ignored columns: {', '.join(ignored)}", place))
    header = Header(index, columns, tuple(faults))
    return replace(header, faults=(*faults, *_rows_above(grid, header, table)))


def missing_columns(header: Header, table: Table) -> list[str]:
    return [c.name for c in table.columns if not c.optional and c.name not in header.columns]


def rows_below(grid: Grid, header: Header) -> tuple[pl.DataFrame, list[Fault]]:
    """The table's text under its own column names, with each row's place."""
    heading = grid.rows.row(header.index, named=True)
    cells = pl.col(grid.columns)
    first, filled = pl.coalesce(cells), pl.sum_horizontal(cells.is_not_null())
    repeated = pl.all_horizontal(pl.col(c).eq_missing(heading[c]) for c in grid.columns)
    rows = (
        grid.rows.slice(header.index + 1)
        .filter(~repeated & ~((filled == 1) & first.str.contains(_FOOTNOTE)))
        .with_columns(
            input_file=pl.lit(grid.place.file), input_sheet=pl.lit(grid.place.sheet, pl.String)
        )
    )
    faults = []
    words = pl.sum_horizontal(cells.str.contains("[A-Za-z]{2}"))
    if (total := rows.tail(1).filter(first.str.contains(_TOTAL), words == 1)).height:
        faults += faults_at(total, None, lambda _: "ignored as a row of totals", "warning")
        rows = rows.head(-1)
    if grid.separator:
        rows, ragged = _even_rows(rows, grid, heading)
        faults += ragged
    named = [pl.col(column).alias(name) for name, column in header.columns.items()]
    in_table = pl.any_horizontal(pl.col(header.columns.values()).is_not_null())
    return rows.filter(in_table).select(*named, *PROVENANCE), faults


def _even_rows(rows: pl.DataFrame, grid: Grid, heading: Row) -> tuple[pl.DataFrame, list[Fault]]:
    """A row that is longer than the header may have had its cells pushed along."""
    width = heading["width"]
    beyond = [pl.col(column).is_not_null() for column in grid.columns if int(column) >= width]
    joined = pl.concat_str(pl.col(grid.columns).fill_null(""), separator=",")
    # Spare separators at a row's end are harmless, unless a number may have been split in two.
    second_half = r"[0-9]{3}" if rows["width"].n_unique() == 1 else r"[0-9]+"
    split = joined.str.contains(rf"[0-9],{second_half}(\.[0-9]+)?\)?(,|$)") & (
        grid.separator == ","
    )
    long = rows.filter(pl.col("width") > width).filter(pl.any_horizontal(split, *beyond))
    faults = faults_at(
        long,
        None,
        lambda row: (
            f"has {row['width']} cells but the header has {width}; put quotation marks around a "
            f"number or name with {grid.separator!r} in it"
        ),
    )
    last = max(int(column) for column in grid.columns if heading[column])
    faults += faults_at(
        rows.filter(pl.col("width") <= last).head(1),
        None,
        lambda _: "has fewer cells than the header; in such rows the last columns count as blank",
        "warning",
    )
    return rows.join(long, on="input_row", how="anti", maintain_order="left"), faults


def _meant(heading: str, names: Collection[str], present: Collection[str]) -> str | None:
    """The column that a heading is nearly. One that is there already must be very near."""
    key = heading_key(heading)
    if _REMARK.search(key):
        return None
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", tidy(heading)).lower()
    words = {_USUAL_WORD.get(word, word) for word in re.findall("[a-z]+", spaced)}

    def likeness(name: str) -> float:
        spelling = SequenceMatcher(None, key, heading_key(name)).ratio()
        if name in present:
            return spelling if spelling >= 0.9 else 0
        own = {_USUAL_WORD.get(word, word) for word in name.split("_")}
        if own <= words or (words - {"kt", "valid", "per"} and words <= own):
            return 0.8 + spelling / 5
        return 0.9 if sorted(key) == sorted(heading_key(name)) else spelling

    best = max(names, key=likeness)
    return best if likeness(best) >= 0.8 else None


def _other_unit(heading: str, cells: pl.Series, table: Table) -> str | None:
    """A unit that a column of units gives for the table's quantities, if it is not theirs."""
    has_quantities = any(name.endswith("_kt") for name in table.names)
    if not has_quantities or _USUAL_WORD.get(heading_key(heading)) != "per":
        return None
    return next(
        (c for c in cells.drop_nulls().unique().sort() if unit_of(c) not in (None, "kt")), None
    )


def _unheaded(grid: Grid, index: int) -> list[str]:
    heading, below = grid.rows.row(index, named=True), grid.rows.slice(index + 1)
    return [
        f"number {int(column) + 1}, which has no heading"
        for column in grid.columns
        if heading[column] is None
        and below[column].count()
        and not (grid.separator and int(column) >= heading["width"])
    ]


def _rows_above(grid: Grid, header: Header, table: Table) -> list[Fault]:
    """Sorting a sheet can leave its header in the middle, and rows of data above it."""
    needed = [c for c in table.columns if not c.optional and c.name in header.columns]
    figures = [header.columns[c.name] for c in needed if c.kind in ("number", "money")]
    values = "|".join(["[0-9]", *(f"^{choice}$" for c in needed for choice in c.choices)])
    for index, row in enumerate(grid.top()[: header.index]):
        filled = len(row) > 1 and all(header.columns[column.name] in row for column in needed)
        valued = any(re.search(values, cell.lower()) for cell in row.values())
        if filled and valued and all(re.search("[0-9]", row[column]) for column in figures):
            message = "looks like data, but rows above the header are not read"
            return [warning(message, grid.place_of(index))]
    return []
