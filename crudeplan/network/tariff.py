"""Which row's price applies, and what it comes to in the case's currency."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from crudeplan.case.case import Case, rows
from crudeplan.case.exchange import Conversion, find_conversion
from crudeplan.errors import CaseError, Fault, Place, warning
from crudeplan.horizon import Horizon, Period
from crudeplan.tables.columns import Row

_DAY = timedelta(1)


@dataclass(frozen=True, slots=True)
class Grade:
    name: str
    family: str | None
    barrels_per_tonne: float
    product_yield: float


class Price(NamedTuple):
    """The rows that price something in a period, each with its weight in the mean."""

    parts: tuple[tuple[Row, float], ...]
    #: The row of the first day on which it is on offer.
    place: Place
    unpriced_days: int = 0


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


def members(cell: str | None, grades: Iterable[Grade]) -> frozenset[str] | None:
    """The grades that a `grade` cell stands for. None, for a blank, is all of them."""
    return frozenset(grade.name for grade in grades if covers(cell, grade)) if cell else None


def applicable(candidates: Iterable[Row], day: date, grade: Grade) -> Row | None:
    """Of the rows valid on the day, the most specific, and then the latest to start."""
    valid = [
        row
        for row in candidates
        if (row["valid_from"] or day) <= day <= (row["valid_to"] or day)
        and covers(row.get("grade"), grade)
    ]
    if len(valid) < 2:
        return next(iter(valid), None)
    return max(
        valid,
        key=lambda row: (
            row.get("refinery") is not None,
            row.get("grade") == grade.name,
            row.get("grade") is not None,
            row["valid_from"] or date.min,
        ),
    )


class Tariff:
    """Prices things for one plan. It remembers the exchange rates and the doubts that it met."""

    def __init__(self, case: Case, horizon: Horizon) -> None:
        self._exchange_rates = case.tables["exchange_rates"]
        self._currency = case.settings.currency
        self._planning = case.settings.planning
        self._horizon = horizon
        self._used: dict[str, Conversion] = {}
        self.cautions: dict[Hashable, Fault] = {}

    @property
    def conversions(self) -> tuple[Conversion, ...]:
        return tuple(self._used[currency] for currency in sorted(self._used))

    def price(self, candidates: Sequence[Row], period: Period, grade: Grade) -> Price | None:
        """A month has the price of one day. A year has the mean, unless the settings say not."""
        if period.is_year and self._planning.annual_prices == "average":
            return self._mean_price(candidates, period, grade)
        row = applicable(candidates, self._horizon.pricing_date(period), grade)
        return Price(((row, 1.0),), Place.of(row)) if row else None

    def caution_if_partial(self, key: Hashable, price: Price, what: str) -> None:
        """Have the plan warn if it uses something that is priced for only part of the year."""
        if price.unpriced_days:
            message = (
                f"the plan uses {what} all year, but it has no price on "
                f"{price.unpriced_days} of the year's days"
            )
            self.cautions[key] = warning(message, price.place)

    def money(self, amount: float, row: Row, column: str = "currency") -> float:
        """An amount in the currency that `column` names, or else in its row's."""
        currency, as_of = row.get(column) or row["currency"], self._horizon.as_of
        if currency == self._currency or not amount:
            return amount
        if currency not in self._used:
            found = find_conversion(self._exchange_rates, currency, self._currency, as_of)
            if found is None:
                message = (
                    f"no exchange rate between {currency} and {self._currency} on or before {as_of}"
                )
                raise CaseError([Fault(message, Place.of(row), "currency")])
            self._used[currency] = found
        return amount * self._used[currency].rate

    def per_kt(self, row: Row, column: str, grade: Grade) -> float:
        return self.money(row[column] * _units_in_a_kt(row["per"], grade), row)

    def mean_per_kt(self, price: Price, column: str, grade: Grade) -> float:
        return sum(weight * self.per_kt(row, column, grade) for row, weight in price.parts)

    def per_voyage(self, row: Row, cargo_kt: float, grade: Grade) -> float:
        extra = self.money(row["extra_cost"] or 0.0, row, "extra_cost_currency")
        if row["per"] == "voyage":
            return extra + self.money(row["rate"], row)
        if row["per"] == "worldscale":
            freight = row["rate"] / 100 * row["flat_rate"] * cargo_kt * 1000
            return extra + self.money(freight, row, "flat_rate_currency")
        return extra + self.per_kt(row, "rate", grade) * cargo_kt

    def carrying(self, grade: Grade) -> float:
        """The interest on a kilotonne for a day."""
        per_barrel = (self._planning.crude_price or 0.0) * (self._planning.interest or 0.0) / 365
        return per_barrel * _units_in_a_kt("bbl", grade)

    def _mean_price(self, candidates: Sequence[Row], year: Period, grade: Grade) -> Price | None:
        """The row in force changes only where one starts or ends, so each span is priced once."""
        start, end = self._horizon.pricing_date(year), year.last + _DAY
        changes = {row["valid_from"] for row in candidates if row["valid_from"]}
        changes |= {r["valid_to"] + _DAY for r in candidates if (r["valid_to"] or end) < end}
        edges = sorted({year.first, end} | {day for day in changes if year.first < day < end})
        ahead = [start, *(day for day in edges if start < day < end)]
        offered = next(filter(None, (applicable(candidates, day, grade) for day in ahead)), None)
        days: Counter[int] = Counter()
        for first, beyond in pairwise(edges):
            if row := applicable(candidates, first, grade):
                days[candidates.index(row)] += (beyond - first).days
        if not offered or not days:
            return None
        parts = tuple((candidates[index], count / days.total()) for index, count in days.items())
        return Price(parts, Place.of(offered), year.days - days.total())


def _units_in_a_kt(per: str, grade: Grade) -> float:
    return 1000 * grade.barrels_per_tonne if per == "bbl" else {"kt": 1.0, "t": 1000.0}[per]
