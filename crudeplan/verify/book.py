"""The case as the verifier reads it: months by number, and prices row by row."""

import calendar
import math
from collections import defaultdict
from datetime import date
from functools import cached_property
from typing import Any

from crudeplan.case.case import Case
from crudeplan.horizon import Horizon, Period
from crudeplan.tables.columns import Row


def _months_from(first: date, count: int) -> date:
    for _ in range(count):
        first = date(first.year + first.month // 12, first.month % 12 + 1, 1)
    return first


class Book:
    def __init__(self, case: Case, horizon: Horizon) -> None:
        self.case = case
        self.as_of, self.year, self.monthly = horizon.as_of, horizon.year, horizon.monthly
        start = date(self.year, case.settings.year_starts, 1)
        self.months = [_months_from(start, count) for count in range(12)]
        self.days = {m: calendar.monthrange(m.year, m.month)[1] for m in self.months}
        remaining = [m for m in self.months if m.replace(day=self.days[m]) >= self.as_of]
        self.periods: list[Period] = [*remaining] if self.monthly else [None]
        self.sites = {row["site"]: row for row in self.table("sites")}
        self.grades = {row["grade"]: row for row in self.table("grades")}
        self.vessels = {row["vessel_class"]: row for row in self.table("vessels")}
        self.supply = self.index("supply", "source", "grade")
        self.sea_rates = self.index("freight_rates", "source", "port", "vessel_class")
        self.inland_rates = self.index("inland_rates", "origin", "destination", "mode", "line")
        self._margins = self.index("margins", "refinery")
        self._worth = {case.settings.currency: 1.0}

    def table(self, name: str) -> list[Row]:
        return self.case.tables[name].to_dicts()

    def index(self, name: str, *columns: str) -> dict[tuple[Any, ...], list[Row]]:
        found = defaultdict(list)
        for row in self.table(name):
            found[tuple(map(row.get, columns))].append(row)
        return dict(found)

    def names_for(self, grade: str) -> list[str | None]:
        """What a `grade` cell may say to mean this grade, the most specific first."""
        family = self.grades[grade]["family"]
        return [grade, family, None] if family else [grade, None]

    def day_for(self, period: Period) -> date:
        first = period or self.months[0]
        return first if first > self.as_of else self.as_of

    def arrival(self, load: Period, rate: Row) -> Period:
        return load and _months_from(load, math.floor(rate["voyage_days"] / 30 + 0.5))

    def in_force(self, rows: list[Row], day: date, grade: str) -> Row | None:
        for name in self.names_for(grade):
            valid = [
                row
                for row in rows
                if row.get("grade") == name
                and not (row["valid_from"] and row["valid_from"] > day)
                and not (row["valid_to"] and row["valid_to"] < day)
            ]
            if valid:
                return max(valid, key=lambda row: row["valid_from"] or date.min)
        return None

    def margin_row(self, refinery: str, grade: str, period: Period) -> Row | None:
        day = self.day_for(period)
        own = self.in_force(self._margins.get((refinery,), []), day, grade)
        return own or self.in_force(self._margins.get((None,), []), day, grade)

    def charge(self, row: Row, column: str, grade: str, kt: float) -> float:
        """A row's amount on a quantity, in the case's currency."""
        tonnes = kt * 1000
        barrels = tonnes * self.grades[grade]["barrels_per_tonne"]
        quantity = {"kt": kt, "t": tonnes, "bbl": barrels}[row["per"]]
        return float(quantity * row[column] * self.worth(row["currency"]))

    def voyage_cost(self, row: Row, grade: str, kt: float) -> float:
        extra = (row["extra_cost"] or 0.0) * self.worth(row["currency"])
        match row["per"]:
            case "voyage":
                return float(extra + row["rate"] * self.worth(row["currency"]))
            case "worldscale":
                flat = self.charge(row | {"per": "t"}, "flat_rate", grade, kt)
                return float(extra + flat * row["rate"] / 100)
        return extra + self.charge(row, "rate", grade, kt)

    def premium(self, source: str, grade: str, kt: float) -> float:
        by_period = {row["period"]: row for row in self.supply.get((source, grade), [])}
        row = by_period.get(str(self.year)) or by_period.get(None)
        return self.charge(row, "premium", grade, kt) if row and row["premium"] else 0.0

    def worth(self, currency: str) -> float:
        """One unit of a currency in the case's own: the newest way there, then the shortest."""
        if currency not in self._worth:
            home = self.case.settings.currency
            ways = []
            for (start, middle, inverted), (day, rate) in self._legs.items():
                if start == currency and middle == home:
                    ways.append(((day, True, day, not inverted), rate))
                elif start == currency:
                    for flipped in (False, True):
                        if onward := self._legs.get((middle, home, flipped)):
                            older, newer = sorted((day, onward[0]))
                            ways.append(((older, False, newer, not inverted), rate * onward[1]))
            self._worth[currency] = max(ways, key=lambda way: way[0])[1]
        return self._worth[currency]

    @cached_property
    def _legs(self) -> dict[tuple[str, str, bool], tuple[date, float]]:
        """The newest date and rate from one currency to another, as quoted and inverted."""
        newest: dict[tuple[str, str], tuple[date, float]] = {}
        quotes = self.case.tables["exchange_rates"].select("date", "base", "quote", "rate")
        for day, base, quote, rate in quotes.iter_rows():
            dated = day or date.min, rate
            if dated[0] <= self.as_of:
                newest[base, quote] = max(dated, newest.get((base, quote), dated))
        legs = {}
        for (base, quote), (day, rate) in sorted(newest.items()):
            legs[base, quote, False] = day, rate
            legs[quote, base, True] = day, 1 / rate
        return legs
