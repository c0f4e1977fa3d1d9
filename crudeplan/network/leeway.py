"""Which limits of a monthly plan may give way to its facts and its calendar, and for what reason.

This only gives leave. A limit gives way when the solver finds no plan otherwise.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from crudeplan.case.case import Case
from crudeplan.decisions import ContractKey
from crudeplan.errors import Place
from crudeplan.horizon import Horizon, Period
from crudeplan.network.elements import Lifting
from crudeplan.network.liftings import Facts
from crudeplan.network.limits import Limit, Resort
from crudeplan.network.outages import Outages
from crudeplan.network.stock import Stock, opening_counts, stock_at
from crudeplan.network.supply import Supply
from crudeplan.tables.columns import Row

_MOST_NAMED = 3
_TOO_LATE = "since no more can load in time"


def has_facts(case: Case) -> bool:
    return any(case.tables[name].height for name in ("liftings", "receipts", "stocks"))


@dataclass(frozen=True)
class Circumstances:
    """The facts, and the contracts whose crude takes time to come."""

    case: Case
    horizon: Horizon
    supplies: Sequence[Supply]
    liftings: Sequence[Lifting]
    facts: Facts
    opening: Stock
    outages: Outages

    def with_leeway(self, limits: Iterable[Limit]) -> Iterator[Limit]:
        supplies = {supply.contract.key: supply for supply in self.supplies}
        excuses = {month: self._for_want_of_crude(month) for month in self.horizon.periods}
        for limit in limits:
            if not self.horizon.monthly:
                yield limit
            elif isinstance(contract := limit.meter.name, ContractKey):
                yield self._of_contract(limit, supplies[contract])
            elif limit.side == "min" and self._is_held_back:
                # A tank is never drawn below its minimum to keep a refinery running.
                held = stock_at(limit.name, self.opening, limit.grades)
                until = held if limit.kind == "storage" else 0.0
                yield limit.allowing(Resort.MINIMUM, until, excuses[limit.period])
            else:
                yield limit

    def _of_contract(self, limit: Limit, supply: Supply) -> Limit:
        period, first = limit.period, self.horizon.periods[0]
        named = self._facts_of(supply, period)
        if limit.side == "max":
            if not named or self.case.settings.planning.contract_maximums == "firm":
                return limit
            excuse = f"which is as near as it can come after {named}"
            return limit.allowing(Resort.CONTRACT_MAXIMUM, math.inf, excuse)
        if period.is_year and supply.contract.terms(period.year).get("shortfall_cost") is not None:
            return limit
        if named:
            return limit.allowing(Resort.MINIMUM, 0.0, f"which is out of reach after {named}")
        if period.is_year and (period.last > self.horizon.end or not supply.can_add_to(period)):
            return limit.allowing(Resort.MINIMUM, 0.0, _TOO_LATE)
        # Where the year so far is not recorded, its minimum may well have been met.
        is_recorded = not supply.moves and any(x.supply_year == period for x in self.liftings)
        if has_facts(self.case) and (period.first >= first.first or is_recorded):
            excuse = f"since no time or room is left for it beside {self._at_hand(period)}"
            return limit.allowing(Resort.COMMITMENT, 0.0, excuse)
        return limit

    def _facts_of(self, supply: Supply, period: Period) -> str:
        """The rows that count in a period, or loaded in it. The likeliest culprits come first."""
        counted = self.facts.get(supply.meter(period), ())
        own = self._by_contract[supply.contract.key]
        slipped = [x.place for x in own if x.key.load.year == period.year != x.supply_year.year]
        odd = {x.place for x in own if not x.is_full}
        ranked = sorted(counted, key=lambda fact: (fact.place in odd, fact.day), reverse=True)
        return _named([*(slipped if period.is_year else ()), *(fact.place for fact in ranked)])

    @cached_property
    def _by_contract(self) -> defaultdict[ContractKey, list[Lifting]]:
        liftings = defaultdict(list)
        for lifting in self.liftings:
            liftings[lifting.contract].append(lifting)
        return liftings

    @cached_property
    def _is_held_back(self) -> bool:
        """Whether facts, time at sea, lead days or a shut source keep any crude from a month."""
        sources = {supply.contract.key.source for supply in self.supplies}
        return (
            has_facts(self.case)
            or not sources.isdisjoint(self.outages.names)
            or any(len(supply.sailings) < len(supply.priced) for supply in self.supplies)
        )

    def _for_want_of_crude(self, month: Period) -> str:
        reason = "since the supply that is left cannot make it up in time"
        return f"{reason}, beside {named}" if (named := self._at_hand(month)) else reason

    def _at_hand(self, period: Period) -> str:
        """The period's outages, the cargoes due by its end, the latest first, and the counts."""
        due = [x for x in self.liftings if x.arrival in self.horizon.periods]
        due = [x for x in due if x.loaded <= period.last]
        due.sort(key=lambda x: (x.arrives > period.last, not x.is_full, x.arrives), reverse=True)
        counts = (Place.of(row) for row in self._counts)
        shut = (place for name in self.outages.names for place in self.outages.places(name, period))
        return _named([*shut, *(x.place for x in due), *counts]) or _named(self._past)

    @cached_property
    def _counts(self) -> list[Row]:
        return opening_counts(self.case, self.horizon)

    @cached_property
    def _past(self) -> list[Place]:
        facts = [fact for each in self.facts.values() for fact in each]
        return [fact.place for fact in sorted(facts, key=lambda fact: fact.day, reverse=True)]


def _named(places: Iterable[Place]) -> str:
    """Such as "the facts in liftings.csv, row 4; receipts.csv, row 2". Empty if there are none."""
    each = list(dict.fromkeys(places))
    more = f"; and {len(each) - _MOST_NAMED} more" if each[_MOST_NAMED:] else ""
    return f"the facts in {'; '.join(map(str, each[:_MOST_NAMED]))}{more}" if each else ""
