"""Supply is an entitlement: the year's figure and each month's both hold, and neither is spread."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from crudeplan.decisions import EntitlementKey, Side
from crudeplan.errors import Fault, warning
from crudeplan.horizon import Horizon, Period
from crudeplan.network.contracts import Contract
from crudeplan.network.elements import Entitlement, Move, Sailing
from crudeplan.network.lanes import can_load, months_at_sea
from crudeplan.network.liftings import Facts, less_facts
from crudeplan.network.limits import Limit, Meter
from crudeplan.network.periods import (
    Figure,
    ceiling_row,
    figure,
    floor_row,
    in_year,
    left_open,
    month_rows,
    months_named,
    year_rows,
)
from crudeplan.network.tariff import Tariff
from crudeplan.tables.columns import Row


@dataclass(frozen=True)
class Supply:
    """A contract, with the ways in which its crude can leave its source."""

    contract: Contract
    #: Its priced voyages, whether or not they can load, and its overland lanes.
    priced: Sequence[Sailing]
    moves: Sequence[Move]
    facts: Facts
    #: After this day nothing can be run, so nothing need be lifted.
    last_earning_day: date

    @property
    def horizon(self) -> Horizon:
        return self.contract.horizon

    @cached_property
    def sailings(self) -> list[Sailing]:
        return [sailing for sailing in self.priced if can_load(sailing, self.contract)]

    @cached_property
    def loading_periods(self) -> list[Period]:
        """Those in which something new can load that arrives within the plan."""
        return sorted({x.key.load for x in self.sailings} | {x.key.period for x in self.moves})

    @cached_property
    def cargo_kt(self) -> float:
        """One cargo: the largest that can sail, and nothing overland."""
        return max((sailing.cargo_kt for sailing in self.sailings), default=0.0)

    def meter(self, period: Period) -> Meter:
        return Meter("supply", self.contract.key, period)

    def can_add_to(self, year: Period) -> bool:
        """Whether anything new could still count in a plan year."""
        by_sea = any(sailing.supply_year == year for sailing in self.sailings)
        return by_sea or any(move.key.period.year == year.year for move in self.moves)

    def in_month(self, side: Side, month: Period) -> Figure | None:
        return _stated(side, month_rows(self.contract.rows, month))

    def month_limits(self) -> Iterator[Limit]:
        for month in self.horizon.periods if self.horizon.monthly else ():
            if month in self.loading_periods and (least := self.in_month("min", month)):
                yield self._limit("min", least, month)
            if most := self.in_month("max", month):
                yield self._limit("max", most, month)

    def entitlements(self, tariff: Tariff) -> Iterator[Entitlement]:
        for year in filter(self.contract.is_open, self.horizon.years):
            least, most, firm_kt = self._for_year(year)
            facts, terms = self.facts.get(self.meter(year), ()), self.contract.terms(year.year)
            ranked = year_rows(self.contract.rows, year.year)
            term_min, term_max = _stated("min", ranked), _stated("max", ranked)
            entitlement = Entitlement(
                EntitlementKey(*self.contract.key, year.year),
                self.meter(year),
                minimum=self._limit("min", least, year) if least else None,
                maximum=self._limit("max", most, year) if most else None,
                lifted_kt=sum(fact.amount for fact in facts if fact.day < self.horizon.as_of),
                fixed_kt=sum(fact.amount for fact in facts if fact.day >= self.horizon.as_of),
                contract_min_kt=term_min.amount if term_min else None,
                contract_max_kt=term_max.amount if term_max else None,
            )
            if least and terms.get("shortfall_cost") is not None:
                cost = tariff.per_kt(terms, "shortfall_cost", self.contract.grade)
                soft_kt = least.amount - firm_kt
                entitlement = replace(entitlement, shortfall_cost=cost, most_shortfall_kt=soft_kt)
            yield entitlement

    def faults(self) -> Iterator[Fault]:
        """Errors for years that are left open, and warnings of minimums that lapse."""
        contract, horizon = self.contract, self.horizon
        years = (year.year for year in horizon.years if contract.is_open(year))
        open_years = [year for year in years if not ceiling_row(year_rows(contract.rows, year))]
        yield from left_open(str(contract.key), contract.rows, open_years, horizon)
        lapsed = {
            month: least
            for month in horizon.periods
            if horizon.monthly and month not in self.loading_periods
            if (least := self.in_month("min", month)) and self._limit("min", least, month).left
        }
        for place in dict.fromkeys(least.places[0] for least in lapsed.values()):
            months = [month for month, least in lapsed.items() if least.places[0] == place]
            message = (
                f"the minimum on {contract.key} lapses in {months_named(months)}: nothing new can "
                "load then and arrive within the plan"
            )
            yield warning(message, place, "min_kt")
        if self._lacks_receipts and any(self._for_year(horizon.years[0])[:2]):
            message = (
                f"{contract.key} comes overland and has no receipts before {horizon.periods[0]}, "
                "so its year's supply counts as wholly unused; record them in receipts"
            )
            yield warning(
                message, next(filter(None, self._for_year(horizon.years[0])[:2])).places[0]
            )

    @property
    def _lacks_receipts(self) -> bool:
        year = self.horizon.years[0]
        is_mid_year = self.horizon.periods[0].first > year.first
        return bool(self.moves) and is_mid_year and self.meter(year) not in self.facts

    def _remedy(self, year: Period) -> str:
        if year == self.horizon.years[0] and self._lacks_receipts:
            return f"If {self.contract.key} has come overland this year, record it in receipts."
        if self.contract.terms(year.year).get("shortfall_cost") is not None:
            return ""
        return f"To let {self.contract.key} fall short at a price, give it a shortfall_cost."

    def _limit(self, side: Side, found: Figure, period: Period) -> Limit:
        key = self.contract.key
        limit = Limit(
            kind="supply",
            name=key.source,
            side=side,
            amount=found.amount,
            period=period,
            what=f"{key}{in_year(period, self.horizon) if period.is_year else ''}",
            places=found.places,
            grade=key.grade,
            contract=key.contract,
            remedy=self._remedy(period) if side == "min" and period.is_year else "",
        )
        return less_facts(limit, self.facts)

    def _for_year(self, year: Period) -> tuple[Figure | None, Figure | None, float]:
        """Its least, its most, and how much of the least no shortfall can excuse."""
        ranked = year_rows(self.contract.rows, year.year)
        least, most = _stated("min", ranked), _stated("max", ranked)
        if not self.horizon.monthly:
            return self._with_months(year, least, most)
        floor_kt, ceiling_kt = self._left_by_months(year)
        if most and (share := _share_until(self.horizon.end, year)) < 1:
            amount = max(share * most.amount + self.cargo_kt, floor_kt)
            most = replace(most, amount=min(most.amount, amount))
        last_day = min(self._last_day_counted(year), self.last_earning_day)
        if least and (share := _share_until(last_day, year)) < 1:
            amount = min(share * least.amount - self.cargo_kt, ceiling_kt)
            least = replace(least, amount=amount) if amount > 0 else None
        return least, most, 0.0

    def _left_by_months(self, year: Period) -> tuple[float, float]:
        """The least that a part-year's maximum can be, and the most that its minimum can be.

        Overland there is no cargo to spare, and 7 kt a month is not 84 kt a year spread by days.
        """
        if self.sailings or year == self.horizon.years[0]:
            return 0.0, math.inf
        months = [month for month in self.loading_periods if month.year == year.year]
        floor_kt = sum(x.amount for month in months if (x := self.in_month("min", month)))
        ceilings = [x.amount if (x := self.in_month("max", m)) else math.inf for m in months]
        is_firm = months and self.contract.terms(year.year).get("shortfall_cost") is None
        return floor_kt, sum(ceilings) if is_firm else math.inf

    def _with_months(
        self, year: Period, least: Figure | None, most: Figure | None
    ) -> tuple[Figure | None, Figure | None, float]:
        """An annual plan obeys both the year's figure and the sum of the months'."""
        offered = list(filter(self.contract.is_open, self.horizon.months_in(year)))
        months = [month for month in offered if not self.contract.is_shut(month)]
        floors = [x for m in months if self.loading_periods and (x := self.in_month("min", m))]
        ceilings = [x for month in months if (x := self.in_month("max", month))]
        floor = Figure.total(floors) if floors else None
        ceiling = Figure.total(ceilings) if months and len(ceilings) == len(months) else None
        return (
            max(filter(None, (least, floor)), key=lambda found: found.amount, default=None),
            min(filter(None, (most, ceiling)), key=lambda found: found.amount, default=None),
            floor.amount if floor else 0.0,
        )

    def _last_day_counted(self, year: Period) -> date:
        """By loading date, the plan's last months count nothing, since it would arrive too late."""
        if self.moves or not self.contract.counts_on_loading(year.year):
            return self.horizon.end
        at_sea = min((months_at_sea(sailing.voyage_days) for sailing in self.priced), default=0)
        return self.horizon.month_of(self.horizon.end, -at_sea).last


def _stated(side: Side, ranked: Sequence[Row]) -> Figure | None:
    return figure(floor_row(ranked) if side == "min" else ceiling_row(ranked), f"{side}_kt")


def _share_until(day: date, year: Period) -> float:
    return min(max(((day - year.first).days + 1) / year.days, 0.0), 1.0)


def unrecorded(supplies: Sequence[Supply], horizon: Horizon) -> Iterator[Fault]:
    """With no record of the months gone, a replan would lift a whole year's supply in the rest."""
    year = horizon.years[0]
    by_sea = [x for x in supplies if x.priced and x.contract.terms(year.year)]
    is_mid_year = horizon.periods[0].first > year.first
    if is_mid_year and by_sea and not any(x.meter(year) in x.facts for x in by_sea):
        yield warning(
            f"the plan starts in {horizon.periods[0]} with no liftings for this plan year, "
            "so each year's supply counts as wholly unused"
        )
