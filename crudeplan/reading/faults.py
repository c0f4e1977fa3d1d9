"""Faults for rows of a frame, and the rows that earlier faults have already spoken for."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import Literal

import polars as pl

from crudeplan.errors import Fault, Place, errors_in
from crudeplan.tables.columns import Row

#: Beyond this many rows with the same kind of fault, the rest are counted.
MOST_LISTED = 100


def faults_at(
    rows: pl.DataFrame,
    column: str | None,
    message: Callable[[Row], str],
    severity: Literal["error", "warning"] = "error",
) -> list[Fault]:
    listed = rows.head(MOST_LISTED).to_dicts()
    faults = [Fault(message(row), Place.of(row), column, severity) for row in listed]
    if rows.height > MOST_LISTED:
        rest = rows.slice(MOST_LISTED).group_by("input_file", "input_sheet", maintain_order=True)
        for (file, sheet), group in rest:
            first = group.row(0, named=True)
            summary = f"{group.height:,} more rows like row {first['input_row']}: {message(first)}"
            faults.append(Fault(summary, Place(file, sheet), column, severity))
    return faults


def is_from(place: Place) -> pl.Expr:
    """Whether a row comes from that file and sheet."""
    return (pl.col("input_file") == place.file) & pl.col("input_sheet").eq_missing(place.sheet)


def valid_rows(
    frame: pl.DataFrame, faults: Iterable[Fault], columns: Collection[str]
) -> pl.DataFrame:
    """The rows with no error in these columns, so that one bad cell gives one fault."""
    spoilt: dict[Place, list[int | None]] = defaultdict(list)
    for fault in errors_in(faults):
        if fault.place and fault.column in columns:
            spoilt[Place(fault.place.file, fault.place.sheet)].append(fault.place.row)
    for place, rows in spoilt.items():
        in_rows = pl.lit(True) if None in rows else pl.col("input_row").is_in(rows)
        frame = frame.filter(~(is_from(place) & in_rows))
    return frame


def is_whole(faults: Iterable[Fault], *columns: str) -> bool:
    """Whether every row of a table was read, and in these columns every cell."""
    return not any(fault.column in (None, *columns) for fault in errors_in(faults))
