"""Figures and findings as a planner reads them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from crudeplan.analysis.answer import RESOLVED
from crudeplan.decisions import PARTS
from crudeplan.errors import Place

OBJECTIVE_NAME = "Margin after freight"
MISSING = "–"
_PART_NAMES = {"margin": "Refining margin"}
#: Parts of the objective that most cases do not have.
_OCCASIONAL_PARTS = ("carrying_cost", "shortfall_cost", "project_cost")


def number(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    """With thousands separators and a true minus. What rounds to zero has no sign."""
    if value is None or not math.isfinite(value):
        return MISSING
    rounded = round(value, decimals)
    sign = "−" if rounded < 0 else "+" if signed and rounded > 0 else ""
    return f"{sign}{abs(rounded):,.{decimals}f}"


def short_number(value: float | None, decimals: int = 2, *, signed: bool = False) -> str:
    """With no more decimals than it needs."""
    text = number(value, decimals, signed=signed)
    return text.rstrip("0").rstrip(".") if decimals else text


def significant(value: float | None, *, signed: bool = False) -> str:
    """To three figures or two decimals, whichever shows more: for a unit that is not known."""
    decimals = 2 - math.floor(math.log10(abs(value))) if value else 0
    return short_number(value, min(max(decimals, 2), 6), signed=signed)


def percent(share: float | None, decimals: int = 0) -> str:
    if share is None or not math.isfinite(share):
        return MISSING
    return f"{number(100 * share, decimals)}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


@dataclass(frozen=True)
class MoneyScale:
    """One unit for a set of amounts, such as "USD million"."""

    divisor: float
    unit: str

    @classmethod
    def fitting(cls, amounts: Iterable[float | None], currency: str) -> Self:
        largest = max((abs(amount) for amount in amounts if amount), default=0)
        if largest >= 1e11:
            return cls(1e9, f"{currency} billion")
        return cls(1e6, f"{currency} million") if largest >= 1e6 else cls(1, currency)

    def of(self, amount: float | None) -> float | None:
        return None if amount is None else amount / self.divisor

    def text(self, amount: float | None, *, signed: bool = False) -> str:
        return number(self.of(amount), 0 if self.divisor == 1 else 1, signed=signed)


def parts_shown(*rows: Mapping[str, Any], suffix: str = "") -> dict[str, str]:
    """Each part of the objective with its name, less the occasional ones that no row has."""
    return {
        part + suffix: _PART_NAMES.get(part, part.replace("_", " ").capitalize())
        for part in PARTS
        if part not in _OCCASIONAL_PARTS or any(round(row[part + suffix] or 0, 2) for row in rows)
    }


def margin_parts(summary: Mapping[str, Any]) -> dict[str, float]:
    """What each part adds to the objective, and last the objective."""
    parts = {name: PARTS[part] * summary[part] + 0.0 for part, name in parts_shown(summary).items()}
    return parts | {OBJECTIVE_NAME: summary["objective"]}


def give_or_take(uncertainty: float | None, decimals: int = 0) -> str:
    """What follows a difference between two plans. Nothing, where both are proven best."""
    if uncertainty is None or not math.isfinite(uncertainty):
        return " (uncertainty not known)"
    return f" ± {number(uncertainty, decimals)}" if round(uncertainty, decimals) else ""


def per_barrel(amount: float, summary: Mapping[str, Any]) -> float | None:
    return amount / summary["crude_bbl"] if summary["crude_bbl"] else None


def status_in_words(summary: Mapping[str, Any]) -> str:
    optimal = summary["status"] == "optimal"
    status = "Optimal, within the gap asked" if optimal else "Stopped by the time limit"
    if summary["bound"] is None or not math.isfinite(summary["bound"]):
        return f"{status}: how much more a plan could earn is not known."
    rivals = "plan that changes as few voyages" if summary["change_cost"] else "plan"
    room = summary["bound"] - summary["objective"]
    if room < 0.5:
        return f"{status}: no {rivals} earns more."
    amount = f"{summary['currency']} {number(room)}"
    return f"{status}: no {rivals} can beat this one by more than {amount}."


def method_in_words(method: str, uncertainty: float | None, decimals: int = 0) -> str:
    """How a figure was found, and by how much it can be off."""
    words = method if method == RESOLVED else f"estimate ({method})"
    if uncertainty and round(uncertainty, decimals):
        return f"{words}, ± {number(uncertainty, decimals)}"
    return words


def place_of(row: Mapping[str, Any]) -> str:
    """The file, sheet, row and column that a published row points at."""
    if not row["input_file"]:
        return ""
    place = Place(row["input_file"], row.get("input_sheet"), row["input_row"])
    return f"{place}, column {column}" if (column := row.get("input_column")) else str(place)
