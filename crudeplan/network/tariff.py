"""Which row's price applies, and what it comes to in the case's currency."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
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


class Spell(NamedTuple):
    """Days on which one row is in force, or none is."""

    row: Row | None
    first: date
    days: int


class Price(NamedTuple):
    """The rows that price something in a period, each with its weight in the mean."""

    parts: tuple[tuple[Row, float], ...]
    #: The row of the first day on which it is on offer.
    first: Row
    #: The days that have no price, and a row that begins or ends beside them.
    unpriced_days: int = 0
    beside_gap: Row | None = None

    @property
    def place(self) -> Place:
        return Place.of(self.first)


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


def applicable(candidates: Iterable[Row], day: date, grade: Grade | None = None) -> Row | None:
    """Of the rows valid on the day, the most specific, and then the latest to start."""
    valid = [
        row
        for row in candidates
        if (row["valid_from"] or day) <= day <= (row["valid_to"] or day)
        and (grade is None or covers(row.get("grade"), grade))
    ]
    if len(valid) < 2:
        return next(iter(valid), None)
    return max(
        valid,
        key=lambda row: (
            row.get("refinery") is not None,
            grade is not None and row.get("grade") == grade.name,
            row.get("grade") is not None,
            row["valid_from"] or date.min,
        ),
    )


def spells(
    candidates: Sequence[Row], first: date, last: date, grade: Grade | None = None
) -> Iterator[Spell]:
    """The days from first to last, cut wherever a row starts or ends."""
    edges = {first, last + _DAY}
    for row in candidates:
        if row["valid_from"] and first < row["valid_from"] <= last:
            edges.add(row["valid_from"])
        if row["valid_to"] and first <= row["valid_to"] < last:
            edges.add(row["valid_to"] + _DAY)
    for start, beyond in pairwise(sorted(edges)):
        yield Spell(applicable(candidates, start, grade), start, (beyond - start).days)


class Tariff:
    """Prices things for one plan. It remembers the rows, rates and doubts that it met."""

    def __init__(self, case: Case, horizon: Horizon) -> None:
        self._exchange_rates = case.tables["exchange_rates"]
        self._currency = case.settings.currency
        self._planning = case.settings.planning
        self._horizon = horizon
        self._used: dict[str, Conversion] = {}
        self.cautions: dict[Hashable, list[Fault]] = defaultdict(list)
        #: The rows that have priced something.
        self.quoted: set[Place] = set()

    @property
    def conversions(self) -> tuple[Conversion, ...]:
        return tuple(self._used[currency] for currency in sorted(self._used))

    def price(self, candidates: Sequence[Row], period: Period, grade: Grade) -> Price | None:
        """The mean over the period's days or, if the settings say so, the price of one day."""
        start = self._horizon.pricing_date(period)
        rule = self._planning.annual_prices if period.is_year else self._planning.monthly_prices
        if rule != "average" or not any(x["valid_from"] or x["valid_to"] for x in candidates):
            return self.price_on(candidates, start, grade)
        ahead = list(spells(candidates, start, max(start, period.last), grade))
        if (offered := next((spell.row for spell in ahead if spell.row), None)) is None:
            return None
        if period.is_year:  # Its mean takes in the days before the as-of date too.
            return self._mean(list(spells(candidates, period.first, period.last, grade)), offered)
        return self._mean(ahead, offered)

    def price_on(self, candidates: Sequence[Row], day: date, grade: Grade) -> Price | None:
        if (row := applicable(candidates, day, grade)) is None:
            return None
        self.quoted.add(Place.of(row))
        return Price(((row, 1.0),), row)

    def caution_if_partial(self, key: Hashable, price: Price, period: Period, what: str) -> None:
        """Have the plan warn if it uses something that is priced for only part of the period."""
        if price.beside_gap:
            when = "all year" if period.is_year else f"in all of {period}"
            message = (
                f"the plan uses {what} {when}, but it has no price on "
                f"{price.unpriced_days} of the {period.unit}'s days"
            )
            self.cautions[key].append(warning(message, Place.of(price.beside_gap)))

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

    def mean_per_voyage(self, price: Price, cargo_kt: float, grade: Grade) -> float:
        return sum(weight * self.per_voyage(row, cargo_kt, grade) for row, weight in price.parts)

    def carrying(self, grade: Grade) -> float:
        """The interest on a kilotonne for a day."""
        per_barrel = (self._planning.crude_price or 0.0) * (self._planning.interest or 0.0) / 365
        return per_barrel * _units_in_a_kt("bbl", grade)

    def _mean(self, spans: Sequence[Spell], offered: Row) -> Price | None:
        rows_used = {id(spell.row): spell.row for spell in spans if spell.row}
        days: Counter[int] = Counter()
        for spell in (spell for spell in spans if spell.row):
            days[id(spell.row)] += spell.days
        if not days:
            return None
        self.quoted.update(map(Place.of, rows_used.values()))
        parts = tuple((rows_used[row], count / days.total()) for row, count in days.items())
        edges = (a.row or b.row for a, b in pairwise(spans) if not (a.row and b.row))
        unpriced_days = sum(spell.days for spell in spans) - days.total()
        return Price(parts, offered, unpriced_days, next(filter(None, edges), None))


def _units_in_a_kt(per: str, grade: Grade) -> float:
    return 1000 * grade.barrels_per_tonne if per == "bbl" else {"kt": 1.0, "t": 1000.0}[per]
