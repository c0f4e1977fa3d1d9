"""From a table's text to typed cells. Each distinct text is parsed once, however many rows."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from crudeplan.errors import Fault, Place
from crudeplan.reading.faults import faults_at
from crudeplan.reading.grid import STORED, Grid
from crudeplan.reading.names import quoted
from crudeplan.reading.values.ambiguity import (
    Question,
    half_converted,
    settle,
    usual_mark,
    usual_order,
)
from crudeplan.reading.values.column_units import Meaning, meaning_of
from crudeplan.reading.values.dates import (
    ORDERS,
    parse_date,
    parse_month,
    parse_period,
)
from crudeplan.reading.values.inline_units import InlineUnit, UnitAside
from crudeplan.reading.values.numbers import dissect
from crudeplan.reading.values.stamps import moved_midnights, with_zones
from crudeplan.reading.values.words import misfit, parse_choice, parse_currency, parse_name
from crudeplan.settings.reading import Conventions
from crudeplan.tables.columns import DTYPES, NUMBERS, PROVENANCE, Column, Kind, Row, Table

_CALENDAR: dict[Kind, Callable[[str, ZoneInfo | None], Mapping[str, Any]]] = {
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
_UNKNOWN_ZONE = "; give its time zone as an offset such as +01:00, or a name such as Europe/Oslo"
_DAYS_TO_1904 = 1462
_LARGEST = 1e15


@dataclass(frozen=True, eq=False)
class Part:
    """Typed rows of one table. A cell that could not be read is null, and has a fault."""

    frame: pl.DataFrame
    faults: tuple[Fault, ...] = ()
    inline_units: tuple[InlineUnit | UnitAside, ...] = ()
    #: The table's columns that each file or sheet has.
    headings: Mapping[Place, Collection[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Origin:
    """Where text comes from. `section` is where in settings.toml a doubt about it is settled."""

    grid: Grid
    conventions: Conventions
    section: str
    currency: str
    zone: ZoneInfo
    #: The units that the header gives, by column. That of a date is its time zone.
    units: Mapping[str, str] = field(default_factory=dict)
    #: The rows in which a figure that cannot be read is a fault, if not all.
    needed: pl.Series | None = None

    @property
    def place(self) -> Place:
        return self.grid.place


class _Typing:
    """Gathers the columns, faults and inline_units of one table."""

    def __init__(self, text: pl.DataFrame, table: Table, origin: Origin) -> None:
        self.text, self.table, self.origin = text, table, origin
        self.needed = pl.lit(True) if origin.needed is None else pl.lit(origin.needed)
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
        cells = self.text.filter(self.needed).select(
            "input_row", *(column.name for column in columns)
        )
        readings, faults = settle(question, cells, both, self.origin.place)
        self.faults += faults
        return readings

    def accept(self, column: Column, cells: pl.DataFrame, values: pl.Series) -> None:
        def message(row: Row) -> str:
            if row["objection"]:
                return f"found {quoted(row['text'])}, but {row['objection']}"
            return misfit(row["text"], _EXPECTED[column.kind]) + (row.get("advice") or "")

        self.columns[column.name] = values
        unread = values.is_null() & cells["text"].is_not_null()
        refused = cells.filter(unread, self.needed, ~pl.col("unsettled"))
        self.faults += faults_at(refused, column.name, message)


def type_cells(text: pl.DataFrame, table: Table, origin: Origin) -> Part:
    """Type `text`, which has some of the table's columns and each row's place."""
    if origin.grid.from_1904:
        text = _serials_from_1900(text, table)
    dated = [c.name for c in table.columns if c.kind in _CALENDAR and c.name in text]
    typing = _Typing(with_zones(text, dated, origin.units), table, origin)
    for column in typing.present("name", "choice", "currency"):
        _type_words(typing, column)
    if columns := typing.present(*_CALENDAR):
        _type_dates(typing, columns)
    if columns := typing.present(*NUMBERS):
        _type_numbers(typing, columns)
    _keep_marked_flat_rates(typing)
    blank = pl.repeat(None, text.height, eager=True)
    cells = {name: typing.columns.get(name, blank) for name in table.names}
    frame = pl.DataFrame(cells).hstack(text.select(*PROVENANCE)).cast(table.schema)
    return Part(frame, tuple(typing.faults), tuple(typing.inline_units))


def _serials_from_1900(text: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Restate the bare dates of a workbook that counts its days from 1904."""
    for name in (c.name for c in table.columns if c.kind in _CALENDAR and c.name in text):
        serial = pl.col(name).str.extract(rf"^{STORED}(\d{{5}})(?:\.\d+)?$").cast(pl.Int64)
        text = text.with_columns(pl.coalesce((serial + _DAYS_TO_1904).cast(pl.String), name))
    return text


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
    if column.kind == "choice":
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
        parsed = [parse(text, typing.origin.zone) for text in texts]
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
        zoned = [
            text for text, days in zip(texts, parsed, strict=True) if not days and parse(text, None)
        ]
        advice = pl.when(pl.col("text").is_in(zoned)).then(pl.lit(_UNKNOWN_ZONE))
        for column in alike:
            cells = typing.read_by(column, readings).with_columns(advice=advice)
            typing.accept(column, cells, cells["reading"])
            if kind == "date":
                typing.faults += moved_midnights(column.name, cells, origin.zone)


def _type_numbers(typing: _Typing, columns: list[Column]) -> None:
    origin = typing.origin
    both = dissect(typing.distinct(columns))
    usual = usual_mark(both, origin.grid.separator)
    question = Question("decimal_mark", origin.section, origin.conventions.decimal_mark, usual)
    readings = typing.settle(question, columns, both).drop(".", ",")
    for column in columns:
        cells = typing.read_by(column, readings)
        cells = _valued(typing, column, cells)
        typing.accept(column, cells, cells["value"])


def _valued(typing: _Typing, column: Column, cells: pl.DataFrame) -> pl.DataFrame:
    """Add each cell's `value` in the column's own unit, and `advice` for one that has none."""
    heading = typing.origin.units.get(column.name)
    meant: dict[str, Meaning] = {}
    for text in cells["affix"].drop_nulls().unique(maintain_order=True):
        if meaning := meaning_of(text, heading, column, typing.table):
            meant[text] = meaning
            rows = cells.filter(pl.col("affix") == text)["input_row"]
            typing.inline_units += [
                InlineUnit(typing.origin.place, rows, column.name, *statement)
                for statement in meaning.statements
            ]

    def of_affix(part: Callable[[Meaning], object], dtype: type[pl.DataType]) -> pl.Expr:
        parts = {text: part(meaning) for text, meaning in meant.items()}
        return pl.col("affix").replace_strict(parts, default=None, return_dtype=dtype)

    # Shifting the exponent in the text is exact: 94.2% is the very number that 0.942 is.
    cells = cells.with_columns(
        value=pl.concat_str(
            of_affix(lambda meaning: "-" if meaning.negative else "", pl.String),
            "reading",
            pl.lit("e"),
            pl.col("exponent") + of_affix(lambda meaning: meaning.power, pl.Int64),
        ).cast(pl.Float64, strict=False),
        unit=of_affix(lambda meaning: meaning.unit, pl.String),
    )
    value, doubt = pl.col("value"), _doubt(column, heading)
    fits = (value.abs() < _LARGEST) & doubt.is_null()
    if column.kind == "integer":
        fits &= value == value.round()
    advice = pl.coalesce(doubt, pl.lit(""))
    if "property" in typing.text:  # In wide assays, the row and `value` do not name the cell.
        advice = pl.format(" for {}{}", pl.lit(typing.text["property"]), advice)
    return cells.with_columns(value=pl.when(fits).then(value), advice=advice)


def _doubt(column: Column, heading: str | None) -> pl.Expr:
    """Say why a number with a unit could be misread, and how to write it. Null if it could not."""
    value, unit = pl.col("value"), pl.col("unit")
    if column.name.endswith("_kt"):
        unsized = pl.col("affix").str.contains(r"^#[^#]*\p{L}[^#]*$") & value.is_null()
        unsized &= pl.col("reading").is_not_null()
        doubtful = unsized | ((unit == "t") & value.is_between(0, 1, closed="none"))
        advice = "write it in kt, or as in 270,000 t or 15 MMT (a few MT may mean millions)"
    else:
        bare = (pl.col("affix") == "#") & (heading is not None)
        doubtful = bare & (unit == "%") & value.is_between(0, 0.01, closed="right")
        advice = "under a heading in % it may be a fraction; write its % sign"
    return pl.when(doubtful).then(pl.lit(f"; {advice}"))
