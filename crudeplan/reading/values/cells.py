"""From a table's text to typed cells. Each distinct text is parsed once, however many rows."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import polars as pl

from crudeplan.errors import Fault, Place
from crudeplan.reading.faults import faults_at
from crudeplan.reading.names import quoted
from crudeplan.reading.values.ambiguity import (
    Question,
    half_converted,
    settle,
    usual_mark,
    usual_order,
)
from crudeplan.reading.values.currencies import meanings
from crudeplan.reading.values.dates import ORDERS, parse_date, parse_month, parse_period
from crudeplan.reading.values.inline_units import InlineUnit
from crudeplan.reading.values.numbers import Affix, dissect, read_affix
from crudeplan.reading.values.words import (
    MMT,
    misfit,
    parse_choice,
    parse_currency,
    parse_name,
    parse_property,
)
from crudeplan.settings.reading import Conventions
from crudeplan.tables.columns import DTYPES, PROVENANCE, Column, Kind, Row, Table

_NUMBERS = ("number", "money", "share", "integer")
_CALENDAR: dict[Kind, Callable[[str], Mapping[str, Any]]] = {
    "date": parse_date,
    "month": parse_month,
    "period": parse_period,
}
_EXPECTED: dict[Kind, str] = {
    "number": "a number",
    "money": "an amount",
    "share": "a share such as 0.5 or 50%",
    "integer": "a whole number",
    "date": "a date such as 2027-08-31",
    "month": "a month such as 2027-08, or a date on its 1st",
    "period": "a plan year such as 2027, a month such as 2027-08, monthly, or a blank",
}
#: Powers of ten by which a unit beside a number is restated in its column's own.
_SHIFTS = {"kt": {"kt": 0, "t": -3, MMT: 3}, "days": {"days": 0}, "share": {"%": -2}}
_LARGEST = 1e15


@dataclass(frozen=True, eq=False)
class Part:
    """Typed rows of one table. A cell that could not be read is null, and has a fault."""

    frame: pl.DataFrame
    faults: tuple[Fault, ...] = ()
    inline_units: tuple[InlineUnit, ...] = ()
    #: The table's columns that each file or sheet has.
    headings: Mapping[Place, Collection[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Origin:
    """Where text comes from. `section` is where in settings.toml a doubt about it is settled."""

    place: Place
    separator: str | None
    conventions: Conventions
    section: str
    currency: str


class _Typing:
    """Gathers the columns, faults and inline_units of one table."""

    def __init__(self, text: pl.DataFrame, table: Table, origin: Origin) -> None:
        self.text, self.table, self.origin = text, table, origin
        self.columns: dict[str, pl.Series] = {}
        self.faults: list[Fault] = []
        self.inline_units: list[InlineUnit] = []

    def present(self, *kinds: str) -> list[Column]:
        return [
            column
            for column in self.table.columns
            if column.kind in kinds and column.name in self.text and self.text[column.name].count()
        ]

    def distinct(self, columns: list[Column]) -> pl.Series:
        cells = pl.concat([self.text[column.name] for column in columns])
        return cells.drop_nulls().unique(maintain_order=True)

    def read_by(self, column: Column, readings: pl.DataFrame) -> pl.DataFrame:
        cells = self.text.select(*PROVENANCE, text=column.name)
        return cells.join(readings, on="text", how="left", maintain_order="left")

    def settle(self, question: Question, columns: list[Column], both: pl.DataFrame) -> pl.DataFrame:
        cells = self.text.select("input_row", *(column.name for column in columns))
        readings, faults = settle(question, cells, both, self.origin.place)
        self.faults += faults
        return readings

    def accept(self, column: Column, cells: pl.DataFrame, values: pl.Series) -> None:
        def message(row: Row) -> str:
            if row["objection"]:
                return f"found {quoted(row['text'])}, but {row['objection']}"
            return misfit(row["text"], _EXPECTED[column.kind])

        self.columns[column.name] = values
        refused = cells.filter(values.is_null(), pl.col("text").is_not_null(), ~pl.col("unsettled"))
        self.faults += faults_at(refused, column.name, message)


def type_cells(text: pl.DataFrame, table: Table, origin: Origin) -> Part:
    """`text` has some of the table's columns, and each row's place."""
    typing = _Typing(text, table, origin)
    for column in typing.present("name", "choice", "currency"):
        _type_words(typing, column)
    if columns := typing.present(*_CALENDAR):
        _type_dates(typing, columns)
    if columns := typing.present(*_NUMBERS):
        _type_numbers(typing, columns)
    _keep_marked_flat_rates(typing)
    blank = pl.repeat(None, text.height, eager=True)
    cells = {name: typing.columns.get(name, blank) for name in table.names}
    frame = pl.DataFrame(cells).hstack(text.select(*PROVENANCE)).cast(table.schema)
    return Part(
        frame, tuple(typing.faults), tuple(typing.inline_units), {origin.place: text.columns}
    )


def _keep_marked_flat_rates(typing: _Typing) -> None:
    """Take a flat rate that is marked in the case's currency as that, not as dollars."""
    own, text = typing.origin.currency, typing.text
    blank = pl.Series([None] * text.height, dtype=pl.String)
    for unit in typing.inline_units:
        if unit.column == "flat_rate" and unit.allowed[:1] == (own,):
            stated = typing.columns.get("flat_rate_currency", blank)
            unstated = typing.columns.get("currency", blank).is_null() & stated.is_null()
            marked = text["input_row"].is_in(unit.rows.implode()) & unstated
            typing.columns["flat_rate_currency"] = stated.clone().set(marked, own)


def _type_words(typing: _Typing, column: Column) -> None:
    parse: Callable[[str], str] = parse_name
    if column.name == "property":
        parse = parse_property
    elif column.kind == "choice":
        parse = partial(parse_choice, choices=column.choices)
    elif column.kind == "currency":
        parse = partial(parse_currency, own=typing.origin.currency)
    cells = typing.text[column.name]
    words: dict[str, str | None] = {}
    refused = {}
    for text in cells.drop_nulls().unique():
        try:
            words[text] = parse(text)
        except ValueError as error:
            words[text], refused[text] = None, str(error)
    typing.columns[column.name] = cells.replace(words)
    if refused:
        rows = typing.text.filter(cells.is_in(list(refused)))
        typing.faults += faults_at(rows, column.name, lambda row: refused[row[column.name]])


def _type_dates(typing: _Typing, columns: list[Column]) -> None:
    for kind, parse in _CALENDAR.items():
        if not (alike := [column for column in columns if column.kind == kind]):
            continue
        texts = typing.distinct(alike)
        parsed = [parse(text) for text in texts]
        both = pl.DataFrame(
            {"text": texts} | {order: [days.get(order) for days in parsed] for order in ORDERS},
            schema={"text": pl.String()} | dict.fromkeys(ORDERS, DTYPES[kind]),
        )
        origin = typing.origin
        question = Question(
            "date_order", origin.section, origin.conventions.date_order, usual_order(texts)
        )
        if origin.place.sheet:
            typing.faults += half_converted(both, origin.place)
        readings = typing.settle(question, alike, both)
        for column in alike:
            cells = typing.read_by(column, readings)
            typing.accept(column, cells, cells["reading"])


def _type_numbers(typing: _Typing, columns: list[Column]) -> None:
    origin = typing.origin
    both = dissect(typing.distinct(columns))
    usual = usual_mark(both, origin.separator)
    question = Question("decimal_mark", origin.section, origin.conventions.decimal_mark, usual)
    readings = typing.settle(question, columns, both).drop(".", ",")
    for column in columns:
        cells = typing.read_by(column, readings)
        typing.accept(column, cells, _values(typing, column, cells))


def _values(typing: _Typing, column: Column, cells: pl.DataFrame) -> pl.Series:
    signs, shifts = {}, {}
    for text in cells["affix"].drop_nulls().unique(maintain_order=True):
        affix = read_affix(text, money=column.kind == "money")
        shift = _shift(affix, column, typing.table) if affix else None
        if affix and shift is not None:
            signs[text], shifts[text] = "-" if affix.negative else "", shift
            for written, about, allowed in _inline_units(affix, column, typing.table):
                rows = cells.filter(pl.col("affix") == text)["input_row"]
                place = typing.origin.place
                typing.inline_units.append(
                    InlineUnit(place, rows, column.name, written, about, allowed)
                )
    affixes = pl.col("affix")
    power = affixes.replace_strict(shifts, default=None, return_dtype=pl.Int64)
    # Shifting the exponent in the text is exact: 94.2% is the very number that 0.942 is.
    value = pl.concat_str(
        affixes.replace_strict(signs, default=None, return_dtype=pl.String),
        "reading",
        pl.lit("e"),
        pl.col("exponent") + power,
    ).cast(pl.Float64, strict=False)
    fits = pl.col("value").abs() < _LARGEST
    if column.kind == "integer":
        fits &= pl.col("value") == pl.col("value").round()
    # A few "MT" are more likely millions of tonnes than metric tonnes.
    fits &= (power != _SHIFTS["kt"]["t"]) | (pl.col("value") >= 1)
    return cells.with_columns(value=value).select(pl.when(fits).then("value")).to_series()


def _shift(affix: Affix, column: Column, table: Table) -> int | None:
    """The power of ten that an affix stands for, or None if it has no place in the column."""
    if affix.sign and _currency_column(column) not in table.names:
        return None
    if (affix.per or affix.unit == "worldscale") and not column.amount:
        return None
    if affix.unit is None or affix.unit == "worldscale":
        return 0
    if "property" in table.names:
        return 0 if affix.unit == "%" else None
    own_unit = "share" if column.kind == "share" else column.name.rpartition("_")[2]
    return _SHIFTS.get(own_unit, {}).get(affix.unit)


def _inline_units(
    affix: Affix, column: Column, table: Table
) -> Iterator[tuple[str, str | None, tuple[str, ...]]]:
    if affix.unit == "%" and "property" in table.names:
        yield "%", None, ()
    if affix.sign:
        yield affix.sign, _currency_column(column), meanings(affix.sign)
    if affix.unit == "worldscale":
        yield "WS", "per", ("worldscale",)
    if affix.per:
        yield f"per {affix.per}", "per", (affix.per,)


def _currency_column(column: Column) -> str:
    return "currency" if column.kind == "money" else "quote"
