"""The case as the verifier looks it up: its own calendar, and prices day by day."""

import calendar
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from crudeplan.case.case import Case
from crudeplan.horizon import Horizon, Period
from crudeplan.tables.columns import Row


def days_of(period: Period) -> list[date]:
    return [period.first + timedelta(n) for n in range((period.last - period.first).days + 1)]


class CaseLookup:
    def __init__(self, case: Case, horizon: Horizon) -> None:
        self.case, self.rules = case, case.settings.planning
        self.as_of, self.year, self.monthly = horizon.as_of, horizon.year, horizon.monthly
        self.periods = [self.whole_year(self.year)]
        if self.monthly:
            self.periods = [m for m in self.months(self.periods[0]) if m.last >= self.as_of]
            while len(self.periods) < (self.rules.horizon_months or 0):
                self.periods.append(self.after(self.periods[-1]))
        self.years = [self.whole_year(year) for year in sorted({p.year for p in self.periods})]
        self.sites = {row["site"]: row for row in self.table("sites")}
        self.grades = {row["grade"]: row for row in self.table("grades")}
        self.vessels = {row["vessel_class"]: row for row in self.table("vessels")}
        self.sea_rates = self.index("freight_rates", "source", "port", "vessel_class")
        self.inland_rates = self.index("inland_rates", "origin", "destination", "mode", "line")
        self.outages = self.index("outages", "name")
        self.has_facts = any(len(case.tables[x]) for x in ("liftings", "receipts", "stocks"))
        self._margins = self.index("margins", "refinery", "grade")
        self._worth = {case.settings.currency: 1.0}

    def table(self, name: str) -> list[Row]:
        return self.case.tables[name].to_dicts()

    def index(self, name: str, *columns: str) -> dict[tuple[Any, ...], list[Row]]:
        found = defaultdict(list)
        for row in self.table(name):
            found[tuple(map(row.get, columns))].append(row)
        return dict(found)

    def month(self, day: date) -> Period:
        last = day.replace(day=calendar.monthrange(day.year, day.month)[1])
        year = day.year if day.month >= self.case.settings.year_starts else day.year - 1
        return Period(day.replace(day=1), last, year, "month")

    def after(self, month: Period, count: int = 1) -> Period:
        for _ in range(count):
            month = self.month(month.last + timedelta(1))
        return month

    def whole_year(self, year: int) -> Period:
        first = date(year, self.case.settings.year_starts, 1)
        return Period(first, first.replace(year=year + 1) - timedelta(1), year, "year")

    def months(self, period: Period) -> list[Period]:
        first = self.month(period.first)
        return [self.after(first, count) for count in range(12 if period.unit == "year" else 1)]

    def is_beyond_margins(self, period: Period) -> bool:
        """Whether it lies after the plan year and after every margin, so that minimums lapse."""
        ends = [row["valid_to"] for rows in self._margins.values() for row in rows]
        return period.year > self.year and bool(ends) and all(e and e < period.first for e in ends)

    def names_for(self, grade: str) -> list[str | None]:
        """What a `grade` cell may say to mean this grade, the most specific first."""
        family = self.grades[grade]["family"]
        return [grade, family, None] if family else [grade, None]

    def day_for(self, period: Period) -> date:
        return period.first if period.first > self.as_of else self.as_of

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

    def rates(self, rows: list[Row], period: Period, grade: str) -> list[Row]:
        """The rows whose plain mean is a lane's price in a period. Empty if it is not on offer."""
        return self._each_day(lambda day: self.in_force(rows, day, grade), rows, period)

    def lifting_rates(self, lifting: Row) -> list[Row]:
        """The rows whose plain mean is the freight of a lifting that states none."""
        rows = self.sea_rates.get((lifting["source"], lifting["port"], lifting["vessel_class"]), [])
        loaded, grade = lifting["loaded"], lifting["grade"]
        then = [row] if (row := self.in_force(rows, loaded, grade)) else []
        anew = self.rates(rows, self.month(max(loaded, self.as_of)), grade)
        return (then or anew) if self.rules.monthly_prices == "average" else (anew or then)

    def margins(self, refinery: str, grade: str, period: Period) -> list[Row]:
        own, general = (
            [row for name in self.names_for(grade) for row in self._margins.get((at, name), [])]
            for at in (refinery, None)
        )

        def on(day: date) -> Row | None:
            return self.in_force(own, day, grade) or self.in_force(general, day, grade)

        return self._each_day(on, own + general, period)

    def _each_day(
        self, on: Callable[[date], Row | None], rows: list[Row], period: Period
    ) -> list[Row]:
        start = self.day_for(period)
        is_dated = any(row["valid_from"] or row["valid_to"] for row in rows)
        rule = self.rules.monthly_prices if self.monthly else self.rules.annual_prices
        if rule != "average" or not is_dated:
            return [row] if (row := on(start)) else []
        daily = {day: row for day in days_of(period) if (row := on(day))}
        if self.monthly:
            return [row for day, row in daily.items() if day >= start]
        return list(daily.values()) if on(start) or max(daily, default=start) > start else []

    def open_days(self, name: str, period: Period) -> list[date]:
        return [day for day in days_of(period) if not self.is_shut(name, day)]

    def is_shut(self, name: str | None, day: date) -> bool:
        return any(r["first_day"] <= day <= r["last_day"] for r in self.outages.get((name,), []))

    def barrels(self, grade: str, kt: float) -> float:
        return float(kt * 1000 * self.grades[grade]["barrels_per_tonne"])

    def interest(self, grade: str, kt: float, days: float) -> float:
        value = self.barrels(grade, kt) * (self.rules.crude_price or 0)
        return value * (self.rules.interest or 0) * days / 365

    def money(self, amount: float | None, currency: str) -> float:
        return amount * self.worth(currency) if amount else 0.0

    def charge(self, row: Row, column: str, grade: str, kt: float) -> float:
        """A row's amount on a quantity, in the case's currency."""
        quantity = {"kt": kt, "t": kt * 1000, "bbl": self.barrels(grade, kt)}[row["per"]]
        return quantity * self.money(row[column], row["currency"])

    def voyage_cost(self, row: Row, grade: str, kt: float) -> float:
        extra = self.money(row["extra_cost"], row["extra_cost_currency"] or row["currency"])
        match row["per"]:
            case "voyage":
                return extra + self.money(row["rate"], row["currency"])
            case "worldscale":
                flat = self.money(row["flat_rate"], row["flat_rate_currency"] or row["currency"])
                return float(extra + flat * kt * 1000 * row["rate"] / 100)
        return extra + self.charge(row, "rate", grade, kt)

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
