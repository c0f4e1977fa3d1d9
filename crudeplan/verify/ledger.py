"""A plan as entries in a ledger: what moves where, and what it costs."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

from crudeplan.decisions import PARTS, ContractKey, Decisions, LimitKey, Side, SiteKey
from crudeplan.errors import Fault, Place
from crudeplan.horizon import Period
from crudeplan.tables.columns import Row
from crudeplan.verify.lookup import CaseLookup
from crudeplan.verify.terms import Terms

#: A tenth of a tonne: solvers meet a limit only to within their own tolerance.
TOLERANCE_KT = 1e-4

Waivers = Mapping[LimitKey, float]
#: For a what-if: how far each maximum is raised, or minimum lowered, in the limit's own unit.
Easings = Mapping[LimitKey, float]


class Entry(NamedTuple):
    grade: str
    amount: float
    is_fact: bool = False


class Bounds(NamedTuple):
    least: float = 0.0
    most: float = math.inf
    least_row: Row | None = None
    most_row: Row | None = None


class Ledger:
    """The rules post their entries and their money here, for later rules to read."""

    def __init__(
        self,
        lookup: CaseLookup,
        decisions: Decisions,
        waivers: Waivers,
        easings: Easings = MappingProxyType({}),
    ) -> None:
        self.lookup, self.waivers, self.easings = lookup, waivers, easings
        self.decisions = defaultdict(dict, decisions)
        #: By account, name and period.
        self.entries: dict[tuple[str, Hashable, Period], list[Entry]] = defaultdict(list)
        #: What comes in less what goes out, stock aside.
        self.surplus: dict[SiteKey, float] = defaultdict(float)
        #: Kilotonnes that are added to a place's overall maximum, a year, from a month on.
        self.expansions: dict[str, list[Row]] = defaultdict(list)
        self.money = dict.fromkeys(PARTS, 0.0)
        self.contracts: dict[ContractKey, Terms] = {}
        self._supply = lookup.index("supply", *ContractKey._fields)
        self._lanes: dict[str, list[tuple[str | None, list[Row]]]] = defaultdict(list)
        for (source, _, vessel), rows in lookup.sea_rates.items():
            self._lanes[source].append((vessel, rows))
        for (origin, *_), rows in lookup.inland_rates.items():
            self._lanes[origin].append((None, rows))
        for cells in self._supply:
            self.terms(*cells)

    def terms(self, source: str, grade: str, contract: str | None) -> Terms:
        """A contract that supply does not have is one that offers nothing."""
        if (key := ContractKey(source, grade, contract)) not in self.contracts:
            rows = self._supply.get(key, [])
            self.contracts[key] = Terms(self.lookup, key, rows, self._lanes[source])
        return self.contracts[key]

    def eased(self, bounds: Bounds, *limit: Any) -> Bounds:
        """The bounds as a what-if has them. `limit` is a `LimitKey` less its side."""
        lower, higher = (self.easings.get(LimitKey(side, *limit), 0.0) for side in ("min", "max"))
        return bounds._replace(least=bounds.least - lower, most=bounds.most + higher)

    def waived(self, side: Side, stated: float, *limit: Any) -> float:
        """Where a limit stands if it is said to have given way. `limit` is as in `eased`."""
        return self.waivers.get(LimitKey(side, *limit), stated)

    @cached_property
    def is_held_back(self) -> bool:
        """Whether facts, or the time that crude takes to come, could keep it from a month."""
        lookup = self.lookup
        return lookup.monthly and (
            lookup.has_facts or any(terms.is_delayed for terms in self.contracts.values())
        )

    def total(self, account: str, name: Hashable, period: Period) -> float:
        return sum(entry.amount for entry in self.entries[account, name, period])

    def of_grade(self, account: str, name: str, period: Period, cell: str | None) -> list[Entry]:
        entries = self.entries[account, name, period]
        return [entry for entry in entries if cell in self.lookup.names_for(entry.grade)]

    def arrive(self, site: str, period: Period, entry: Entry) -> None:
        self.entries["arrived", site, period].append(entry)
        self.surplus[SiteKey(site, entry.grade, period)] += entry.amount


def when(period: Period) -> str:
    return "" if period.unit == "year" else f" in {period}"


def within(
    entries: Collection[Entry], bounds: Bounds, what: str, unit: str = "kt"
) -> Iterator[Fault]:
    """Facts alone may pass a maximum, but then the plan may add nothing."""
    total = sum(entry.amount for entry in entries)
    facts = sum(entry.amount for entry in entries if entry.is_fact)
    if total > max(bounds.most, facts) + TOLERANCE_KT:
        message = f"{what} is {total:,.10g} {unit}, above its limit of {bounds.most:,.10g}"
        yield Fault(message, Place.of(bounds.most_row) if bounds.most_row else None)
    if total < bounds.least - TOLERANCE_KT:
        message = f"{what} is {total:,.10g} {unit}, below its minimum of {bounds.least:,.10g}"
        yield Fault(message, Place.of(bounds.least_row) if bounds.least_row else None)


def summed(parts: list[Bounds]) -> Bounds:
    return Bounds(
        sum(part.least for part in parts),
        sum(part.most for part in parts),
        next((part.least_row for part in parts if part.least), None),
        next((part.most_row for part in parts if part.most_row), None),
    )


def in_turn(rows: list[Row], *periods: str | None) -> list[Row]:
    """The rows of these periods, in the order in which each replaces the last."""
    return [row for period in periods for row in rows if row["period"] == period]
