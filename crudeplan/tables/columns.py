"""Declares tables and their columns, and the columns that several tables share."""

from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

Row = dict[str, Any]

Kind = Literal[
    "name",
    "choice",
    "currency",
    "number",
    "money",
    "share",
    "integer",
    "date",
    "month",
    "period",
    "text",
    "flag",
    "timestamp",
]

DTYPES: dict[Kind, pl.DataType] = {
    "name": pl.String(),
    "choice": pl.String(),
    "currency": pl.String(),  # ISO 4217, in capitals
    "number": pl.Float64(),
    "money": pl.Float64(),  # in the row's currency
    "share": pl.Float64(),  # 0 to 1
    "integer": pl.Int64(),
    "date": pl.Date(),
    "month": pl.Date(),  # the 1st
    "period": pl.String(),  # null, "2027", "monthly" or "2027-08"
    # Published tables only:
    "text": pl.String(),
    "flag": pl.Boolean(),
    "timestamp": pl.Datetime("us"),
}

NUMBERS = ("number", "money", "share", "integer")

_SQL_TYPES: dict[pl.DataType, str] = {
    pl.String(): "VARCHAR",
    pl.Float64(): "DOUBLE",
    pl.Int64(): "BIGINT",
    pl.Boolean(): "BOOLEAN",
    pl.Date(): "DATE",
    pl.Datetime("us"): "TIMESTAMP",
}

#: Every frame of input ends with these, so that any message can point at the user's row.
PROVENANCE: dict[str, pl.DataType] = {
    "input_file": pl.String(),
    "input_sheet": pl.String(),
    "input_row": pl.Int64(),
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    description: str
    key: bool = False
    optional: bool = False
    default: float | None = None
    choices: tuple[str, ...] = ()
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    #: What a name may be: kinds of site, "grade", "family", "vessel_class" or "line".
    refers_to: tuple[str, ...] = ()
    #: Whether this is an amount that the row's `per` speaks of.
    amount: bool = False

    @property
    def is_number(self) -> bool:
        return self.kind in NUMBERS

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES[DTYPES[self.kind]]


@dataclass(frozen=True)
class Table:
    """An input table."""

    name: str
    description: str
    columns: tuple[Column, ...]
    required: bool = False

    @property
    def key(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.key)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def amount(self) -> str | None:
        return next((column.name for column in self.columns if column.amount), None)

    @property
    def amounts(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.amount)

    @property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: DTYPES[column.kind] for column in self.columns} | PROVENANCE)


@dataclass(frozen=True)
class PublishedTable:
    """A table of results. In the warehouse, its own `columns` follow `LEADING`."""

    name: str
    description: str
    columns: tuple[Column, ...]

    @property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: DTYPES[column.kind] for column in self.columns})


LEADING = (
    Column("run_id", "text", "The plan's identity, the same in every table."),
    Column("plan", "text", "annual or monthly."),
    Column("plan_year", "integer", "Named for the calendar year in which it starts."),
    Column("scenario", "text", "base, or scenarios' names joined by +."),
)


def key_name(name: str, description: str, *refers_to: str, optional: bool = False) -> Column:
    return Column(name, "name", description, key=True, optional=optional, refers_to=refers_to)


def kilotonnes(name: str, description: str) -> Column:
    return Column(name, "number", description, optional=True, at_least=0)


YES_NO = ("yes", "no")
UNITS = ("t", "kt", "bbl")
CURRENCY = Column("currency", "currency", "Blank is the case's own currency.", optional=True)
PER = Column("per", "choice", "The unit that the amount is for.", choices=UNITS)
VALIDITY = (
    Column("valid_from", "date", "First day on which the row applies.", key=True, optional=True),
    Column("valid_to", "date", "Last day on which the row applies.", optional=True),
)
PERIOD = Column(
    "period",
    "period",
    "Blank is every year, 2027 that plan year, monthly every month, 2027-08 that month.",
    key=True,
    optional=True,
)
