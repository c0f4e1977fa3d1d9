"""The schedule's model: the monthly model's flows, runs, stocks, limits and quality, and these."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import pulp

from crudeplan.decisions import LimitKey, SiteKey, VoyageKey
from crudeplan.model.expressions import Term, linear
from crudeplan.model.families.flows import Flows
from crudeplan.model.families.limits import Limits
from crudeplan.model.families.quality import Quality
from crudeplan.model.families.runs import Runs
from crudeplan.model.families.stocks import Stocks
from crudeplan.model.family import Family, Relief, Transfer, Variable, Variables
from crudeplan.network.elements import Network
from crudeplan.network.stock import stock_at
from crudeplan.scheduling.cargoes import Batch, days_between
from crudeplan.scheduling.daily_network import DailyNetwork

_Rows = Iterator[tuple[Hashable, pulp.LpConstraint]]

#: How many cargoes of each voyage the published schedule loads on each day.
PublishedDates = Mapping[tuple[VoyageKey, date], int]


class BatchDay(NamedTuple):
    batch: Batch
    day: date


class Loading(NamedTuple):
    batch: Batch
    day: date
    #: Whether the published schedule has this date.
    kept: bool


@dataclass
class _Daily(Family):
    daily: DailyNetwork


@dataclass
class Dates(_Daily):
    """Once the berthings are whole this is a network flow, so it comes out whole too."""

    name = "dates"
    label = "the days on which cargoes load"
    published: PublishedDates
    moving_cost: float

    def variables(self, network: Network) -> Iterator[Variable]:
        for batch in self.daily.batches:
            had_dates = any((batch.key, day) in self.published for day in batch.load_days)
            cost = self.moving_cost if had_dates and len(batch.load_days) > 1 else 0.0
            for day in self.daily.load_days(batch):
                yield Variable(Loading(batch, day, False), cost, upper=batch.ships)
                if cost and (count := self.published.get((batch.key, day))):
                    yield Variable(Loading(batch, day, True), upper=count)

    def rows(self, network: Network, variables: Variables) -> _Rows:
        """Every cargo loads. Liftings can use up a source's berths, but never break the limit."""
        loaded: dict[Batch, list[Term]] = {batch: [] for batch in self.daily.batches}
        loading: dict[tuple[str, date], list[Term]] = defaultdict(list)
        taken = Counter((x.key.source, x.load_days[0]) for x in self.daily.batches if x.fixed)
        for (batch, day, _), x in variables[self.name].items():
            loaded[batch].append((x, 1))
            if batch.key.source in self.daily.berths and not batch.fixed:
                loading[batch.key.source, day].append((x, 1))
        yield from ((batch, linear(terms) == batch.ships) for batch, terms in loaded.items())
        for at, terms in loading.items():
            yield at, linear(terms) <= max(self.daily.berths[at[0]] - taken[at], 0)


class Berths(_Daily):
    name = "berths"
    label = "the days on which ships berth"

    @cached_property
    def _keys(self) -> list[BatchDay]:
        daily = self.daily
        return [x for x in _days_in_port(daily) if daily.can_berth(*x)]

    def variables(self, network: Network) -> Iterator[Variable]:
        return (Variable(key, upper=key.batch.ships, is_integer=True) for key in self._keys)

    def transfers(self, network: Network) -> Iterator[Transfer]:
        days = self.daily.calendar.days
        for key in self._keys:
            batch = key.batch
            grade = self.daily.landed_as.get(batch.key.grade, batch.key.grade)
            for day in filter(days.__contains__, batch.days_at_berth(key.day)):
                at = SiteKey(batch.key.port, grade, days[day])
                yield Transfer(key, at, batch.cargo_kt / batch.discharge_days)

    def rows(self, network: Network, variables: Variables) -> _Rows:
        alongside: dict[tuple[str, date], list[Term]] = defaultdict(list)
        for (batch, first), x in variables[self.name].items():
            for day in batch.days_at_berth(first) if batch.key.port in self.daily.berths else ():
                alongside[batch.key.port, day].append((x, 1))
        for (port, day), terms in alongside.items():
            yield (port, day), linear(terms) <= self.daily.berths[port]


class Waiting(_Daily):
    name = "waiting"
    label = "ships that wait for a berth"

    def variables(self, network: Network) -> Iterator[Variable]:
        for key in _days_in_port(self.daily):
            carrying = network.carrying[key.batch.key.grade] * key.batch.cargo_kt
            yield Variable(key, key.batch.demurrage + carrying)

    def rows(self, network: Network, variables: Variables) -> _Rows:
        """Those waiting tonight are last night's and today's arrivals, less those that berth."""
        waiting, dates = variables[self.name], variables[Dates.name]
        for key, x in waiting.items():
            batch, day = key
            terms = [
                (x, 1),
                (variables[Berths.name].get(key), 1),
                (waiting.get((batch, day - timedelta(1))), -1),
                *((dates.get((batch, day - batch.passage, kept)), -1) for kept in (False, True)),
            ]
            yield key, linear((v, sign) for v, sign in terms if v is not None) == 0


class Minimums(_Daily):
    name = "minimums"
    label = "kilotonnes by which a minimum stock or run is missed"

    def variables(self, network: Network) -> Iterator[Variable]:
        return (Variable(relief.key) for relief in self.relief(network))

    def relief(self, network: Network) -> Iterator[Relief]:
        least = (x for x in network.limits if x.side == "min" and x.kind != "quality")
        return (Relief(limit.key, limit.key, 1.0) for limit in least)


class Overfull(_Daily):
    name = "overfull"
    label = "stock that was counted beyond what the tanks hold"

    @cached_property
    def _excess(self) -> dict[LimitKey, float]:
        network = self.daily.network
        tanks = (x for x in network.limits if x.kind == "storage" and x.side == "max")
        excess = {x.key: stock_at(x.name, network.opening, x.grades) - x.amount for x in tanks}
        return {key: kt for key, kt in excess.items() if kt > 0}

    def variables(self, network: Network) -> Iterator[Variable]:
        return (Variable(key, upper=kt) for key, kt in self._excess.items())

    def relief(self, network: Network) -> Iterator[Relief]:
        return (Relief(key, key, 1.0) for key in self._excess)


class Overland(_Daily):
    name = "overland"
    label = "overland supply that has nowhere to go, and is turned away"

    def variables(self, network: Network) -> Iterator[Variable]:
        return map(Variable, self.daily.overland)

    def rows(self, network: Network, variables: Variables) -> _Rows:
        for key, kt in self.daily.overland.items():
            yield key, variables[Flows.name].get(key, 0) + variables[self.name][key] == kt


class PlannedRuns(_Daily):
    name = "planned_runs"
    label = "each refinery's runs in all, and how far each day's fall below the plan's rate"

    def variables(self, network: Network) -> Iterator[Variable]:
        return map(Variable, self.daily.rates)

    def rows(self, network: Network, variables: Variables) -> _Rows:
        in_all: dict[str, list[Term]] = defaultdict(list)
        on_day = {key: [(x, 1.0)] for key, x in variables[self.name].items()}
        for (site, _, day), x in variables[Runs.name].items():
            in_all[site].append((x, 1.0))
            on_day.get((site, day), []).append((x, 1.0))
        for site, terms in in_all.items():
            yield site, linear(terms) <= self.daily.plan.run_kt.get(site, 0.0)
        yield from ((key, linear(terms) >= self.daily.rates[key]) for key, terms in on_day.items())


def families_of(daily: DailyNetwork, published: PublishedDates, moving_cost: float) -> list[Family]:
    return [
        *(Flows(), Runs(), Stocks(), Limits(), Quality()),
        Dates(daily, published, moving_cost),
        *(family(daily) for family in (Berths, Waiting, Minimums, Overfull, Overland, PlannedRuns)),
    ]


def _days_in_port(daily: DailyNetwork) -> Iterator[BatchDay]:
    for batch in daily.batches:
        for day in days_between(batch.load_days[0] + batch.passage, daily.calendar.last):
            yield BatchDay(batch, day)
