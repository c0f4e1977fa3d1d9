"""Which row's price applies, and what it comes to in the case's currency."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from crudeplan.case.case import Case, rows
from crudeplan.case.exchange import Conversion, find_conversion
from crudeplan.errors import CaseError, Fault, Place
from crudeplan.network.elements import Grade
from crudeplan.tables.columns import Row


def grades_of(case: Case) -> dict[str, Grade]:
    return {
        row["grade"]: Grade(row["grade"], row["family"], row["barrels_per_tonne"], row["yield"])
        for row in rows(case, "grades")
    }


def grouped(table: Iterable[Row], *columns: str) -> dict[tuple[Any, ...], list[Row]]:
    groups = defaultdict(list)
    for row in table:
        groups[tuple(row[column] for column in columns)].append(row)
    return dict(groups)


def covers(cell: str | None, grade: Grade) -> bool:
    """Whether a `grade` cell, which may be blank or name a family, takes in this grade."""
    return cell in (None, grade.name, grade.family)


def applicable(candidates: Iterable[Row], day: date, grade: Grade) -> Row | None:
    """Of the rows valid on the day, the most specific, and then the latest to start."""
    valid = (
        row
        for row in candidates
        if (row["valid_from"] or day) <= day <= (row["valid_to"] or day)
        and covers(row.get("grade"), grade)
    )
    return max(
        valid,
        key=lambda row: (
            row.get("refinery") is not None,
            row.get("grade") == grade.name,
            row.get("grade") is not None,
            row["valid_from"] or date.min,
        ),
        default=None,
    )


class Tariff:
    """Converts amounts as of one date, and remembers which exchange rates that took."""

    def __init__(self, case: Case, as_of: date) -> None:
        self._exchange_rates = case.tables["exchange_rates"]
        self._currency = case.settings.currency
        self._as_of = as_of
        self._used: dict[str, Conversion] = {}

    @property
    def conversions(self) -> tuple[Conversion, ...]:
        return tuple(self._used[currency] for currency in sorted(self._used))

    def money(self, amount: float, row: Row) -> float:
        currency = row["currency"]
        if currency == self._currency:
            return amount
        if currency not in self._used:
            found = find_conversion(self._exchange_rates, currency, self._currency, self._as_of)
            if found is None:
                message = (
                    f"no exchange rate between {currency} and {self._currency} "
                    f"on or before {self._as_of}"
                )
                raise CaseError([Fault(message, Place.of(row), "currency")])
            self._used[currency] = found
        return amount * self._used[currency].rate

    def per_kt(self, row: Row, column: str, grade: Grade) -> float:
        return self.money(row[column] * _units_in_a_kt(row["per"], grade), row)

    def per_voyage(self, row: Row, cargo_kt: float, grade: Grade) -> float:
        if row["per"] == "voyage":
            freight = row["rate"]
        elif row["per"] == "worldscale":
            freight = row["rate"] / 100 * row["flat_rate"] * cargo_kt * 1000
        else:
            freight = row["rate"] * _units_in_a_kt(row["per"], grade) * cargo_kt
        return self.money(freight + (row["extra_cost"] or 0), row)


def _units_in_a_kt(per: str, grade: Grade) -> float:
    return {"kt": 1.0, "t": 1000.0, "bbl": 1000 * grade.barrels_per_tonne}[per]
