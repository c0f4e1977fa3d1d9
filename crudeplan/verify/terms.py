"""A supply contract's terms, as the verifier reads them."""

import math
from collections.abc import Iterable
from datetime import timedelta
from functools import cached_property
from statistics import fmean

from crudeplan.decisions import ContractKey
from crudeplan.horizon import Period
from crudeplan.tables.columns import Row
from crudeplan.verify.lookup import CaseLookup, days_of


def months_at_sea(rate: Row) -> int:
    return math.floor(float(rate["voyage_days"]) / 30 + 0.5)


class Terms:
    """`lanes` are the source's freight rates by class, and its inland rates under None."""

    def __init__(
        self,
        lookup: CaseLookup,
        key: ContractKey,
        rows: Iterable[Row],
        lanes: list[tuple[str | None, list[Row]]],
    ) -> None:
        self.lookup, self.key, self._lanes = lookup, key, lanes
        self._by_period = {row["period"]: row for row in rows}
        by_month = {
            period: row
            for period, row in self._by_period.items()
            if period and not period.isdigit() and row["premium"] is not None
        }
        bare = [p for p, row in by_month.items() if row["min_kt"] is row["max_kt"] is None]
        # Zeros beside limits, and nothing else, are how release 0.1 let a blank be written.
        self._premiums = by_month if bare or any(r["premium"] for r in by_month.values()) else {}
        self.limit_rows = [row for period, row in self._by_period.items() if period not in bare]

    def of_year(self, year: int) -> Row:
        return self._by_period.get(str(year)) or self._by_period.get(None) or {}

    def on_offer(self, month: Period) -> bool:
        speaking = (None, str(month.year), "monthly", month.first.isoformat()[:7])
        return any(row["period"] in speaking for row in self.limit_rows)

    def is_shut(self, month: Period) -> bool:
        lookup = self.lookup
        if lookup.rules.outages != "always" or (self.key.source,) not in lookup.outages:
            return False
        return not lookup.open_days(self.key.source, month)

    def is_shut_to_ships(self, load: Period) -> bool:
        """Whether every day of a month on which a ship could be there is one of an outage."""
        lookup = self.lookup
        if not lookup.monthly or lookup.rules.outages != "always":
            return False
        lead = self._lead_days(load) or 0
        days = [day for day in days_of(load) if (day - lookup.as_of).days >= lead]
        return bool(days) and all(lookup.is_shut(self.key.source, day) for day in days)

    def _lead_days(self, load: Period) -> int | None:
        own: int | None = self.of_year(load.year).get("lead_days")
        return self.lookup.rules.lead_days if own is None else own

    def by_loading(self, year: int) -> bool:
        return (self.of_year(year) or self.of_year(self.lookup.year)).get("counted_on") == "loading"

    def year_counted(self, load: Period, arrival: Period) -> int:
        return load.year if self.by_loading(load.year) else arrival.year

    def premium(self, period: Period, kt: float) -> float:
        months = self.lookup.months(period)
        months = [month for month in months if self.on_offer(month)] or months
        charges = [self._premium_in(month, kt) for month in months]
        return (
            fmean(charges, [len(days_of(month)) for month in months]) if months[1:] else charges[0]
        )

    def _premium_in(self, month: Period, kt: float) -> float:
        year = month.year
        if year < self.lookup.year and not (self.by_loading(year) and self.of_year(year)):
            year = self.lookup.year
        row = self._premiums.get(month.first.isoformat()[:7]) or self._premiums.get("monthly")
        row = row or self.of_year(year)
        return self.lookup.charge(row, "premium", self.key.grade, kt) if row.get("premium") else 0.0

    def arrival(self, load: Period, rate: Row) -> Period | None:
        """When a new voyage arrives. None if there is no time to fix it."""
        lookup = self.lookup
        if not lookup.monthly:
            return load
        usual = lookup.after(load, months_at_sea(rate))
        if (lead := self._lead_days(load)) is None:
            return usual
        days = [day for day in days_of(load) if (day - lookup.as_of).days >= lead]
        at_sea = timedelta(math.ceil(rate["voyage_days"]))
        return max(usual, lookup.month(days[0] + at_sea)) if days else None

    def outlives(self, load: Period, arrival: Period) -> bool:
        """Whether a cargo would count in a year for which the contract has ended."""
        return bool(self.of_year(load.year)) and not self.of_year(self.year_counted(load, arrival))

    @cached_property
    def _priced(self) -> list[tuple[Period, str | None, Row]]:
        """Each period on offer, with each class, or None overland, that has a rate."""
        lookup = self.lookup
        periods = [p for p in lookup.periods if any(map(self.on_offer, lookup.months(p)))]
        return [
            (period, vessel, rates[0])
            for period in periods
            for vessel, rows in self._lanes
            if (rates := lookup.rates(rows, period, self.key.grade))
        ]

    @cached_property
    def _usable(self) -> list[tuple[Period, str | None, Period]]:
        """Those that can load and land, each with its month of arrival."""
        return [
            (load, vessel, arrival)
            for load, vessel, rate in self._priced
            if (arrival := self.arrival(load, rate) if vessel else load)
            and self._lands(load, arrival)
            if not (vessel and self.is_shut_to_ships(load))
            if any(self.on_offer(m) and not self.is_shut(m) for m in self.lookup.months(load))
        ]

    def can_load(self, period: Period) -> bool:
        return any(load == period for load, *_ in self._usable)

    def can_count_in(self, year: int) -> bool:
        return any(self.year_counted(load, arrival) == year for load, _, arrival in self._usable)

    @property
    def is_delayed(self) -> bool:
        """Whether its source has an outage, or some priced cargo has no time to load or arrive."""
        has_outage = (self.key.source,) in self.lookup.outages
        return has_outage or len(self._usable) < len(self._priced)

    def landings(self, load: Period) -> set[tuple[str, Period]]:
        """Where and when a new cargo that loads in a month can be landed."""
        lanes = self.lookup.sea_rates.items()
        return {
            (port, arrival)
            for (source, port, _), rows in lanes
            if source == self.key.source and not self.is_shut_to_ships(load)
            for rate in self.lookup.rates(rows, load, self.key.grade)[:1]
            if (arrival := self.arrival(load, rate)) and self._lands(load, arrival)
        }

    def _lands(self, load: Period, arrival: Period) -> bool:
        return arrival in self.lookup.periods and not self.outlives(load, arrival)

    @property
    def one_cargo(self) -> float:
        vessels = self.lookup.vessels
        return max((float(vessels[v]["cargo_kt"]) for _, v, _ in self._usable if v), default=0.0)

    @property
    def quickest(self) -> int:
        """The months at sea of its quickest lane."""
        return min((months_at_sea(rate) if v else 0 for _, v, rate in self._priced), default=0)
