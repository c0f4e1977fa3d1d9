"""Lays a scenario's rows over a table."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from crudeplan.case.contracts import with_labels_of
from crudeplan.case.files.merging import comparable
from crudeplan.errors import Fault, Place, errors_in
from crudeplan.reading.faults import faults_at, valid_rows
from crudeplan.reading.names import name_keys, quoted
from crudeplan.tables.columns import PROVENANCE, Column, Table

_REMOVE = Column("remove", "choice", "yes deletes the row.", optional=True, choices=("yes", "no"))
_REMOVED = pl.col("remove").eq_missing("yes")
_ADDS_BESIDE = "adds a row and leaves {} as it is; to change that row, give its {} too"
_REMOVES_BESIDE = "removes one row, but {} still applies; to remove that too, add a row with its {}"
_NO_SUCH_ROW = "there is no such row to remove; every cell of the key must match, blanks too"


def changes_to(table: Table) -> Table:
    """The table as a scenario holds it: its key, whatever changes, and `remove`."""
    columns = (
        replace(column, optional=True, default=None) if table.key and not column.key else column
        for column in table.columns
    )
    return replace(table, columns=(*columns, _REMOVE), required=False)


def matching_labels(
    changes: pl.DataFrame, supply: pl.DataFrame
) -> tuple[pl.DataFrame, list[Fault]]:
    """Have supply rows match whatever their label, where a source and grade have one contract."""
    matched = with_labels_of(supply, changes)
    own, theirs = name_keys(changes["contract"]), name_keys(matched["contract"])
    return matched, faults_at(
        changes.filter(own.is_not_null(), own.ne_missing(theirs)),
        "contract",
        lambda row: (
            f"changes the one contract of {row['grade']} from {row['source']}; to add "
            f"{quoted(row['contract'])} beside it, name that one in the case and give both here"
        ),
        "warning",
    )


def sparing_faulty_rows(
    changes: pl.DataFrame, frame: pl.DataFrame, faults: Sequence[Fault], table: Table
) -> pl.DataFrame:
    """Leaves out changes to rows with a bad cell, which would be reported again as a blank."""
    if not (table.key and errors_in(faults)):
        return changes
    legible = valid_rows(frame, faults, table.names)
    faulty = frame.join(legible, on=list(PROVENANCE), how="anti", nulls_equal=True)
    keys = comparable(changes, table, table.key).rows()
    spared = set(comparable(faulty, table, table.key).rows())
    return changes.filter(pl.Series([key not in spared for key in keys], dtype=pl.Boolean))


def overlay(
    frame: pl.DataFrame, changes: pl.DataFrame, table: Table, base: pl.DataFrame
) -> tuple[pl.DataFrame, list[Fault]]:
    """Change, add and remove rows by their keys.

    A changed row takes the place of the scenario's row, since that is what messages are about.
    `base` is the table before any scenario: two scenarios may both remove one of its rows.
    """
    if not table.key:
        return _add_and_remove(frame, changes, table)

    def keyed(rows: pl.DataFrame) -> pl.DataFrame:
        keys = comparable(rows, table, table.key)
        return rows.hstack(keys.rename(lambda name: f"key {name}"))

    def unknown(rows: pl.DataFrame, among: pl.DataFrame) -> pl.DataFrame:
        return rows.join(among, on=key, how="anti", nulls_equal=True, maintain_order="left")

    key, columns = [f"key {name}" for name in table.key], frame.columns
    frame, changes = keyed(frame), keyed(changes)
    removed, kept = changes.filter(_REMOVED), changes.filter(~_REMOVED)
    added = unknown(kept, frame)
    missing = unknown(removed, frame)
    if missing.height:
        missing = unknown(missing, keyed(base))
    both = unknown(frame, removed).join(
        kept, on=key, how="left", nulls_equal=True, maintain_order="left", suffix=" new"
    )
    changed = both.with_columns(
        *(
            pl.coalesce(f"{name} new", name).alias(name)
            for name in table.names
            if name not in table.key
        ),
        *(
            pl.when(pl.col("input_file new").is_null())
            .then(name)
            .otherwise(f"{name} new")
            .alias(name)
            for name in PROVENANCE
        ),
    )
    faults = faults_at(missing, "remove", lambda _: _NO_SUCH_ROW)
    left = unknown(frame, removed)
    faults += _near_misses(added, left, table, ("line", "valid_from", "date"), _ADDS_BESIDE)
    faults += _near_misses(removed, left, table, ("period", "valid_from"), _REMOVES_BESIDE)
    return pl.concat([changed.select(columns), added.select(columns)]), faults


def _near_misses(
    rows: pl.DataFrame, frame: pl.DataFrame, table: Table, columns: Sequence[str], message: str
) -> list[Fault]:
    """Warn of rows that leave out these key columns, and so miss the rows that fill them."""
    blank = [n for n in columns if n in table.key and rows.height and not rows[n].count()]
    if not blank:
        return []
    rest = [f"key {name}" for name in table.key if name not in blank]
    like = frame.select(*rest, like=pl.struct(*PROVENANCE)).unique(rest, keep="last")
    return faults_at(
        rows.join(like, on=rest, nulls_equal=True, maintain_order="left"),
        None,
        lambda row: message.format(Place.of(row["like"]), " and ".join(blank)),
        "warning",
    )


def _add_and_remove(
    frame: pl.DataFrame, changes: pl.DataFrame, table: Table
) -> tuple[pl.DataFrame, list[Fault]]:
    """Change a table with no key: a row adds one, or removes one with all the cells it fills."""
    faults = []
    removed = changes.filter(_REMOVED)
    wanted = comparable(removed, table, table.names).to_dicts()
    for row, cells in zip(removed.to_dicts(), wanted, strict=True):
        filled = {name: cell for name, cell in cells.items() if cell is not None}
        rows = comparable(frame, table, table.names).with_row_index("index")
        matches = rows.filter(**filled) if filled else rows.clear()
        if matches.drop("index").n_unique() == 1:
            frame = frame.filter(pl.int_range(pl.len()) != matches["index"][0])
        else:
            message = "several different rows match" if matches.height else "no row matches"
            faults.append(Fault(f"{message} the one to remove", Place.of(row), "remove"))
    return pl.concat([frame, changes.filter(~_REMOVED).drop("remove")]), faults
