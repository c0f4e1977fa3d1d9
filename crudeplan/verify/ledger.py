"""A plan as entries in a ledger: what moves where, and what it costs."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from crudeplan.errors import Fault
from crudeplan.horizon import Period
from crudeplan.network.elements import MoveKey, SailingKey, SiteKey
from crudeplan.verify.book import Book


@dataclass(frozen=True)
class Decisions:
    """What a plan does. Liftings come from the case, so are not among the voyages."""

    voyages: Mapping[SailingKey, float]
    flows: Mapping[MoveKey, float]
    runs: Mapping[SiteKey, float]
    stocks: Mapping[SiteKey, float]


class Entry(NamedTuple):
    grade: str
    amount: float
    is_fact: bool = False


def when(period: Period) -> str:
    return f" in {period:%b %Y}" if period else ""


class Ledger:
    """Entries by account, name and period, the plan's four sums of money, and what had no price."""

    def __init__(self, book: Book, decisions: Decisions) -> None:
        self.book = book
        self.entries: dict[tuple[str, str, Period], list[Entry]] = defaultdict(list)
        #: What comes in less what goes out, by site, grade and period, stock aside.
        self.surplus: dict[SiteKey, float] = defaultdict(float)
        self.margin = self.sea_freight = self.inland_freight = self.premiums = 0.0
        self.breaches: list[Fault] = []
        self._sail(decisions.voyages)
        self._lift()
        self._move(decisions.flows)
        self._run(decisions.runs)
        for (site, grade, period), kt in decisions.stocks.items():
            self._expect_amount(kt, f"stock of {grade} at {site}", period)
            self.entries["stock", site, period].append(Entry(grade, kt))

    def _breach(self, message: str) -> None:
        self.breaches.append(Fault(message))

    def _expect_amount(self, amount: float, what: str, period: Period) -> None:
        if not (math.isfinite(amount) and amount >= -1e-6):
            self._breach(f"{what}{when(period)} is {amount}")
        if period not in self.book.periods:
            self._breach(f"{what}{when(period)} is outside the periods planned")

    def _sail(self, voyages: Mapping[SailingKey, float]) -> None:
        book = self.book
        for (source, port, vessel, grade, load), count in voyages.items():
            lane = f"{grade} from {source} to {port} by {vessel}"
            self._expect_amount(count, lane, load)
            if count % 1:
                self._breach(f"{lane}{when(load)} takes {count} voyages, which is not whole")
            rates = book.sea_rates.get((source, port, vessel), [])
            rate = book.in_force(rates, book.day_for(load), grade)
            if rate is None:
                self._breach(f"no freight rate is valid for {lane}{when(load)}")
                continue
            arrival, cargo = book.arrival(load, rate), book.vessels[vessel]["cargo_kt"]
            if arrival not in book.periods:
                self._breach(f"{lane}{when(load)} arrives outside the periods planned")
            entry = Entry(grade, count * cargo)
            self.entries["loaded", source, load].append(entry)
            self.entries["entitlement", source, None].append(entry)
            self.entries["voyages", vessel, None].append(Entry(grade, count))
            self._deliver(source, port, arrival, entry)
            self.sea_freight += count * book.voyage_cost(rate, grade, cargo)

    def _lift(self) -> None:
        book = self.book
        for row in book.table("liftings") if book.monthly else []:
            source, vessel, grade = row["source"], row["vessel_class"], row["grade"]
            load, arrival = row["loaded"].replace(day=1), row["arrives"].replace(day=1)
            entry = Entry(grade, row["cargo_kt"] or book.vessels[vessel]["cargo_kt"], True)
            self.entries["loaded", source, load].append(entry)
            if arrival in book.months:
                self.entries["entitlement", source, None].append(entry)
                self.entries["voyages", vessel, None].append(Entry(grade, 1, True))
            if arrival not in book.periods:
                continue
            self._deliver(source, row["port"], arrival, entry)
            rates = book.sea_rates.get((source, row["port"], vessel), [])
            rate = book.in_force(rates, book.day_for(load), grade)
            if row["freight"] is not None:
                self.sea_freight += row["freight"] * book.worth(row["currency"])
            elif rate := rate or book.in_force(rates, row["loaded"], grade):
                self.sea_freight += book.voyage_cost(rate, grade, entry.amount)
            else:
                self._breach(f"the lifting from {source} on {row['loaded']} has no freight")

    def _deliver(self, source: str, site: str, period: Period, entry: Entry) -> None:
        self._arrive(site, period, entry)
        self.premiums += self.book.premium(source, entry.grade, entry.amount)

    def _arrive(self, site: str, period: Period, entry: Entry) -> None:
        self.entries["arrived", site, period].append(entry)
        self.surplus[site, entry.grade, period] += entry.amount

    def _move(self, flows: Mapping[MoveKey, float]) -> None:
        book = self.book
        for (origin, destination, mode, line, grade, period), kt in flows.items():
            lane = f"{grade} from {origin} to {destination} by {mode}"
            self._expect_amount(kt, lane, period)
            rates = book.inland_rates.get((origin, destination, mode, line), [])
            if rate := book.in_force(rates, book.day_for(period), grade):
                self.inland_freight += book.charge(rate, "rate", grade, kt)
            else:
                self._breach(f"no inland rate is valid for {lane}{when(period)}")
            entry = Entry(grade, kt)
            if line:
                self.entries["carried", line, period].append(entry)
            if book.sites[origin]["kind"] == "source":
                self.entries["loaded", origin, period].append(entry)
                self.entries["entitlement", origin, None].append(entry)
                self._deliver(origin, destination, period, entry)
            else:
                self.surplus[origin, grade, period] -= kt
                self._arrive(destination, period, entry)

    def _run(self, runs: Mapping[SiteKey, float]) -> None:
        book = self.book
        for (refinery, grade, period), kt in runs.items():
            self._expect_amount(kt, f"{grade} run at {refinery}", period)
            row = book.margin_row(refinery, grade, period)
            if row and book.sites[refinery]["kind"] == "refinery":
                self.margin += book.charge(row, "margin", grade, kt * book.grades[grade]["yield"])
            else:
                self._breach(f"{grade} has no margin at {refinery}{when(period)}")
            self.entries["run", refinery, period].append(Entry(grade, kt))
            self.surplus[refinery, grade, period] -= kt
