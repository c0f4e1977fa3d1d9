"""Rows from several files or sheets become one table, in which each key stands once."""

from collections.abc import Sequence

import polars as pl

from crudeplan.errors import Fault, Place
from crudeplan.reading.faults import faults_at, valid_rows
from crudeplan.reading.names import name_keys
from crudeplan.reading.values.cells import Part
from crudeplan.reading.values.words import MMT
from crudeplan.tables.columns import PROVENANCE, Row, Table

_SOURCE = ("input_file", "input_sheet")


def comparable(frame: pl.DataFrame, table: Table, columns: Sequence[str]) -> pl.DataFrame:
    """These columns, with names in the one form that all their spellings share."""
    names = {column.name for column in table.columns if column.kind == "name"}
    return pl.DataFrame([name_keys(frame[c]) if c in names else frame[c] for c in columns])


def with_defaults(frame: pl.DataFrame, table: Table, currency: str) -> pl.DataFrame:
    defaults = {c.name: currency if c.name == "currency" else c.default for c in table.columns}
    return frame.with_columns(
        pl.col(name).fill_null(value) for name, value in defaults.items() if value is not None
    )


def per_kt(frame: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Restates amounts that were written for a million tonnes."""
    if not table.amounts or MMT not in frame["per"]:
        return frame
    amount = pl.col(table.amounts)
    return frame.with_columns(
        pl.when(pl.col("per") == MMT).then(amount / 1000).otherwise(amount),
        pl.col("per").replace(MMT, "kt"),
    )


def together(parts: Sequence[Part], table: Table) -> Part:
    return Part(
        pl.concat([pl.DataFrame(schema=table.schema), *(part.frame for part in parts)]),
        tuple(fault for part in parts for fault in part.faults),
        tuple(unit for part in parts for unit in part.inline_units),
        {place: names for part in parts for place, names in part.headings.items()},
    )


def each_key_once(part: Part, table: Table, currency: str) -> tuple[pl.DataFrame, list[Fault]]:
    """Keep one row for each key. Twice in one source is a fault, as is two sources differing."""
    rows = valid_rows(part.frame.with_row_index("index"), part.faults, table.key or table.names)
    if not table.key:
        return part.frame, _copies(rows, table)
    rows = rows.drop_nulls([c.name for c in table.columns if c.key and not c.optional])
    rows = rows.filter(comparable(rows, table, table.key).is_duplicated())
    if rows.is_empty():
        return part.frame, []
    values = [name for name in table.names if name not in table.key]
    alike = comparable(per_kt(with_defaults(rows, table, currency), table), table, table.names)
    rows = rows.with_columns(
        key=alike.select(table.key).to_struct(),
        cells=alike.select(values).with_columns(pl.col(pl.Float64).round_sig_figs(12)).to_struct(),
    )
    twice = _after_first(rows, ["key", *_SOURCE])
    repeats = _after_first(rows, ["key"])
    differing = valid_rows(repeats, part.faults, values).filter(
        pl.col("cells").ne_missing(pl.col("first").struct.field("cells")),
        ~pl.col("index").is_in(twice["index"].implode()),
    )
    faults = [
        *faults_at(
            twice, f"{', '.join(table.key)} (the key)", lambda row: _stands_twice(row, table)
        ),
        *faults_at(differing, values[0], lambda row: _disagrees(row, table)),
    ]
    kept = part.frame.filter(~pl.int_range(pl.len()).is_in(repeats["index"].cast(int).implode()))
    return kept, faults


def _after_first(rows: pl.DataFrame, group: list[str]) -> pl.DataFrame:
    """All but the first row of each group, each with that row as `first`."""
    first = pl.struct(pl.all()).first().over(group)
    return rows.with_columns(first=first).filter(~pl.struct(group).is_first_distinct())


def _key_of(row: Row, table: Table) -> str:
    return ", ".join(f"{name} {row[name]}" for name in table.key if row[name] is not None)


def _stands_twice(row: Row, table: Table) -> str:
    return f"duplicate key: row {row['first']['input_row']} has {_key_of(row, table)} too"


def _disagrees(row: Row, table: Table) -> str:
    first = row["first"]
    differences = ", ".join(
        f"{name} is {shown(row[name])} here and {shown(first[name])} there"
        for name, cell in row["cells"].items()
        if cell != first["cells"][name]
    )
    return f"disagrees with {Place.of(first)} on {_key_of(row, table)}: {differences}"


def shown(value: object) -> str:
    if value is None:
        return "blank"
    return f"{value:,.12g}" if isinstance(value, float) else str(value)


def _copies(rows: pl.DataFrame, table: Table) -> list[Fault]:
    """Warn of twin rows in two files of a table with no key: both count, but one may be a copy."""
    if rows.is_empty():
        return []
    rows = rows.select(*PROVENANCE, key=comparable(rows, table, table.names).to_struct())
    elsewhere = pl.any_horizontal(
        pl.col(name).ne_missing(pl.col("first").struct.field(name)) for name in _SOURCE
    )
    return faults_at(
        _after_first(rows, ["key"]).filter(elsewhere),
        None,
        lambda row: f"is the same as {Place.of(row['first'])}; both count",
        "warning",
    )
