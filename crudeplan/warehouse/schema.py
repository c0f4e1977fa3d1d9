"""The published tables, as sql/schema declares them: one file each, a comment on every column."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files

import polars as pl

from crudeplan.case.tables import PROVENANCE, TABLES, Table

_TYPES: dict[str, pl.DataType] = {
    "VARCHAR": pl.String(),
    "DOUBLE": pl.Float64(),
    "BIGINT": pl.Int64(),
    "BOOLEAN": pl.Boolean(),
    "DATE": pl.Date(),
    "TIMESTAMP": pl.Datetime("us"),
}
_COLUMN = re.compile(r"^ +(\w+) ([A-Z]+),? -- (.+)$", re.MULTILINE)


@dataclass(frozen=True)
class PublishedColumn:
    name: str
    type: str
    comment: str


@dataclass(frozen=True)
class PublishedTable:
    """`columns` are the table's own. In the warehouse they follow `LEADING`."""

    name: str
    description: str
    columns: tuple[PublishedColumn, ...]

    @property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: _TYPES[column.type] for column in self.columns})


LEADING = (
    PublishedColumn("run_id", "VARCHAR", "The plan's identity, the same in every table."),
    PublishedColumn("plan", "VARCHAR", "annual or monthly."),
    PublishedColumn("plan_year", "BIGINT", "Named for the calendar year in which it starts."),
    PublishedColumn("scenario", "VARCHAR", "base, or scenarios' names joined by +."),
)


def _declared(name: str, sql: str) -> PublishedTable:
    columns = tuple(PublishedColumn(*match) for match in _COLUMN.findall(sql))
    return PublishedTable(name, sql.splitlines()[0].removeprefix("-- "), columns)


def _stored(table: Table) -> PublishedTable:
    comments = {column.name: column.description for column in table.columns}
    comments |= {name: f"The {name.removeprefix('input_')} it came from." for name in PROVENANCE}
    sql_type = {dtype: name for name, dtype in _TYPES.items()}
    columns = (PublishedColumn(n, sql_type[t], comments[n]) for n, t in table.schema.items())
    return PublishedTable(table.name, table.description, tuple(columns))


#: The tables of schemas `main` and `history`.
PUBLISHED: Mapping[str, PublishedTable] = {
    (name := file.name.removesuffix(".sql")): _declared(name, file.read_text(encoding="utf-8"))
    for file in sorted((files("crudeplan.sql") / "schema").iterdir(), key=lambda file: file.name)
}

#: The tables of schema `inputs`.
INPUTS: Mapping[str, PublishedTable] = {name: _stored(table) for name, table in TABLES.items()}
