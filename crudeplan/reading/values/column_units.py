"""Which signs and units have a place in which column, and what they do to its numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from crudeplan.reading.values.affixes import Affix, read_affix, under_heading
from crudeplan.reading.values.currencies import meanings
from crudeplan.reading.values.words import MMT
from crudeplan.tables.columns import Column, Table

#: By the last word of a column's name: the power of ten that restates each unit in its own.
_SHIFTS = {
    "kt": {"kt": 0, "t": -3, MMT: 3},
    "days": {"days": 0},
    "share": {"%": -2},
    "voyages": {"voyage": 0},
    "tonne": {"bbl": 0},
    "latitude": {"degrees": 0},
    "longitude": {"degrees": 0},
}
#: What the columns that are always per the same thing are per.
_FIXED_PER = {
    "barrels_per_tonne": "t",
    "flat_rate": "t",
    "extra_cost": "voyage",
    "freight": "voyage",
    "cargo_kt": "voyage",
    "voyage_days": "voyage",
    "discharge_days": "voyage",
    "received_kt": "month",
    "demurrage": "day",
    "max_voyages": "year",
    "added_kt": "year",
    "annual_cost": "year",
}

#: What is written, the cell of the row that it speaks of, and what that cell may then hold.
Statement = tuple[str, str, tuple[str, ...]]


@dataclass(frozen=True)
class Meaning:
    """What the text around a number does to it, in one column."""

    negative: bool
    power: int
    unit: str | None
    statements: tuple[Statement, ...] = ()


def heading_affix(unit: str, column: Column) -> Affix | None:
    """Read a unit that stands in a heading, or under it."""
    words = re.sub(r"(?<![\d,])'?(?:1,?)?000s?\b", " thousand ", unit.strip("()[] "))
    return read_affix(f"# {words.replace('.', ' ')}", money=column.kind == "money")


def meaning_of(text: str, heading: str | None, column: Column, table: Table) -> Meaning | None:
    """Interpret an affix under a heading's unit. Return None if it has no place in the column."""
    affix = read_affix(text, money=column.kind == "money")
    if affix and heading:
        above = heading_affix(heading, column)
        affix = under_heading(affix, above) if above else None
    if affix is None or (power := _power(affix, column, table)) is None:
        return None
    return Meaning(affix.negative, power, affix.unit, tuple(_statements(affix, column)))


def _power(affix: Affix, column: Column, table: Table) -> int | None:
    if affix.sign and _currency_column(column) not in table.names:
        return None
    if affix.per and affix.per not in _pers(column, table):
        return None
    if affix.unit == "worldscale":
        return 0 if column.amount and not affix.scale else None
    if affix.unit is None:
        # Under max_kt, 270k may be 270 kt as well as 270,000.
        return affix.scale if column.kind == "money" or not affix.scale else None
    own = "share" if column.kind == "share" else column.name.rpartition("_")[2]
    shift = _SHIFTS.get(own, {}).get(affix.unit)
    return None if shift is None else shift + affix.scale


def _pers(column: Column, table: Table) -> tuple[str | None, ...]:
    if column.amount:
        return "t", "kt", MMT, "bbl", "voyage"
    if re.fullmatch("(min|max)_kt", column.name) and "period" in table.names:
        return "year", "month"
    return (_FIXED_PER.get(column.name),)


def _statements(affix: Affix, column: Column) -> Iterator[Statement]:
    if affix.sign:
        yield affix.sign, _currency_column(column), meanings(affix.sign)
    if affix.unit == "worldscale":
        yield "WS", "per", ("worldscale",)
    if affix.per and column.name not in _FIXED_PER:
        yield f"per {affix.per}", "per" if column.amount else "period", (affix.per,)


def _currency_column(column: Column) -> str:
    return "currency" if column.kind == "money" else "quote"
