"""The rows of a table under its header: without footers and totals, and as they are shown."""

from collections.abc import Collection

import polars as pl

from crudeplan.errors import Fault
from crudeplan.reading.faults import faults_at
from crudeplan.reading.grid import STRUCK, Grid
from crudeplan.reading.header import Header
from crudeplan.tables.columns import PROVENANCE, Row

_FOOTNOTE = r"(?i)^(# |\*|```|notes?\b|source:|[¹²³⁴†‡])"
_TOTAL = r"(?i)^(grand )?totals?:?$"
_DITTO = ('"', "''", "\u201d", "\u201c", "\u3003", "-do-", "ditto", "Ditto")


def rows_below(
    grid: Grid, header: Header, quotes: Collection[str] = ()
) -> tuple[pl.DataFrame, list[Fault]]:
    """Return the table's text under its own column names, with each row's place.

    `quotes` are columns in which one struck-out cell withdraws its whole row.
    """
    heading = grid.rows.row(header.index, named=True)
    cells = pl.col(grid.columns)
    first, filled = pl.coalesce(cells), pl.sum_horizontal(cells.is_not_null())
    repeated = pl.all_horizontal(pl.col(c).eq_missing(heading[c]) for c in grid.columns)
    rows = (
        grid.rows.slice(header.index + header.height)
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
    rows = _dittos_filled(rows.filter(in_table).select(*named, *PROVENANCE), header.columns)
    if grid.place.sheet:
        rows, struck = _without_struck(rows, header.columns, quotes)
        faults += struck
    supplied = {name: pl.repeat(text, pl.len()) for name, text in header.supplied.items()}
    return rows.with_columns(**supplied), faults


def _dittos_filled(rows: pl.DataFrame, columns: Collection[str]) -> pl.DataFrame:
    """Replace each ditto mark by the cell above it."""
    for name in columns:
        if (is_ditto := rows[name].is_in(_DITTO).fill_null(False)).any():
            above = pl.when(~is_ditto).then(pl.int_range(pl.len())).forward_fill().fill_null(0)
            rows = rows.with_columns(rows[name].gather(rows.select(above).to_series()))
    return rows


def _without_struck(
    rows: pl.DataFrame, columns: Collection[str], quotes: Collection[str]
) -> tuple[pl.DataFrame, list[Fault]]:
    """Leave out the rows that are struck out. One cell may mean its row, or only itself."""
    struck = {name: rows[name].str.starts_with(STRUCK) for name in columns}
    struck = {name: cells for name, cells in struck.items() if cells.any()}
    if not struck:
        return rows, []
    whole = pl.all_horizontal(
        pl.lit(rows[name].str.starts_with(STRUCK).fill_null(True)) for name in columns
    )
    gone = pl.any_horizontal(whole, *(struck[n].fill_null(False) for n in quotes if n in struck))
    faults = faults_at(rows.filter(gone), None, lambda _: "not read: it is struck out", "warning")
    message = "is struck out, but its row is not; clear the cell, or strike out the whole row"
    for name, cells in struck.items():
        faults += faults_at(rows.filter(~gone & cells), name, lambda _: message)
    restored = (rows[name].str.strip_prefix(STRUCK) for name in struck)
    return rows.with_columns(restored).filter(~gone), faults


def _even_rows(rows: pl.DataFrame, grid: Grid, heading: Row) -> tuple[pl.DataFrame, list[Fault]]:
    """Refuse rows longer than the header, whose cells may have been pushed along."""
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
