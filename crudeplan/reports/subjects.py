"""Limits, contracts and runs of months, as a planner names them."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple, Self

from crudeplan.horizon import add_months
from crudeplan.reports.wording import short_number, significant
from crudeplan.tables.columns import Row

_KINDS = ("refinery", "quality", "port", "hub", "line", "fleet", "supply", "storage")
_PROPERTY_NAMES = {"api": "API", "tan": "TAN"}


class Subject(NamedTuple):
    """What a limit is on, whatever its period."""

    kind: str
    name: str
    grade: str | None
    contract: str | None
    property: str | None

    @classmethod
    def of(cls, row: Row) -> Self:
        return cls._make(row[field] for field in cls._fields)

    def __str__(self) -> str:
        noun = "blend" if self.kind == "quality" else self.kind
        says_it = noun in self.name.lower().split()
        return self.described(self.name if says_it else f"{self.name} {noun}")

    def described(self, name: str) -> str:
        """Such as "Ceyhan, Azeri Light (term)"."""
        detail = property_name(self.property) if self.property else self.grade
        return f"{name}, {crude_name(detail, self.contract)}" if detail else name

    def order(self) -> tuple[int, str]:
        return (*_KINDS, self.kind).index(self.kind), str(self)


def crude_name(grade: str, contract: str | None) -> str:
    return f"{grade} ({contract})" if contract else grade


def property_name(name: str) -> str:
    return _PROPERTY_NAMES.get(name, name)


def blend_value(value: float | None, *, is_share: bool, signed: bool = False) -> str:
    """In the unit of the case's limits, which is not known here, or as a percentage."""
    if is_share and value is not None:
        return f"{short_number(100 * value, 1, signed=signed)}%"
    return significant(value, signed=signed)


def amount_used(limit: Row) -> str:
    """A row of `utilization`, such as "14,990 of 15,000 kt"."""
    if limit["kind"] == "quality":
        return blend_value(limit["used"], is_share=limit["unit"] == "share")
    used = short_number(limit["used"], 1)
    if limit["binding"] == "min":
        return f"{used} {limit['unit']}"
    return f"{used} of {short_number(limit['capacity'], 1)} {limit['unit']}"


def binds(limit: Row) -> bool:
    """An empty tank is at a minimum of nothing, which holds nothing back."""
    is_trivial = limit["binding"] == "min" and limit["kind"] != "quality" and limit["minimum"] <= 0
    return bool(limit["binding"]) and not is_trivial


def month_spans(months: Sequence[date], planned: Sequence[date]) -> str:
    """Such as "Apr–Jun, Sep", with years where the plan has more than one."""
    if len(planned) > 1 and set(months) == set(planned):
        return "every month"
    form = "%b %Y" if len({month.year for month in planned}) > 1 else "%b"
    runs = groupby(enumerate(sorted(months)), key=lambda item: add_months(item[1], -item[0]))
    spans = ([f"{month:{form}}" for _, month in run] for _, run in runs)
    return ", ".join(f"{span[0]}–{span[-1]}" if span[1:] else span[0] for span in spans)
