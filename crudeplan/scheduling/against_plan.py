"""A schedule beside its plan, month by month: what it runs, and what it pays to move it inland."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from crudeplan.decisions import Decisions
from crudeplan.horizon import Period
from crudeplan.network.elements import Move
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.tables.columns import Row

#: An amount for each refinery and month.
_Monthly = dict[tuple[str, Period], float]
_Lane = tuple[str, str, str, str | None]
_ByLane = dict[_Lane, float]
#: A lane is named if it adds at least this share of what the dearest adds to inland freight.
_LEAST_SHARE = 0.25


class DearLane(NamedTuple):
    """A lane that carries more than planned."""

    lane: _Lane
    planned_kt: float
    kt: float


class AgainstPlan:
    def __init__(self, daily: DailyNetwork, decisions: Decisions) -> None:
        self._daily, self._flows = daily, decisions["flows"]
        self._run: _Monthly = defaultdict(float)
        self._due: _Monthly = defaultdict(float)
        #: The margin of all that is run.
        self._earned: _Monthly = defaultdict(float)
        for key, kt in decisions["runs"].items():
            month = daily.calendar.month_of(key.period.first)
            self._run[key.site, month] += kt
            self._earned[key.site, month] += kt * daily.plan.margins[key._replace(period=month)]
        for (site, day), kt in daily.rates.items():
            self._due[site, daily.calendar.month_of(day.first)] += kt
        # Days before a late start are taken to have run their share, or what the schedule leaves.
        for site in daily.plan.run_kt:
            self._due[site, daily.calendar.months[0]] += max(sum(self._ahead(site)), 0.0)

    def months(self) -> Iterator[Row]:
        """The rows of schedule_months."""
        sites, calendar = self._daily.plan.run_kt, self._daily.calendar
        paid: dict[Period, float] = defaultdict(float)
        for move in self._daily.network.moves:
            if kt := self._flows.get(move.key):
                paid[calendar.month_of(move.key.period.first)] += kt * move.freight
        for month in calendar.months:
            saved = math.fsum(x.freight * kt for x, kt in self._planned_flows(month)) - paid[month]
            yield {
                "month": month.first,
                "planned_kt": round(self._planned_kt(month), 6),
                "run_kt": round(math.fsum(self._run[site, month] for site in sites), 6),
                "margin_effect": _cents(math.fsum(self._gained(site, month) for site in sites)),
                "inland_freight": _cents(paid[month]),
                "inland_freight_effect": _cents(saved),
            }

    def totals(self) -> Row:
        """Its columns of schedule_summary. A gain on runs or freight offsets no other loss."""
        months, sites = list(self.months()), self._daily.plan.run_kt
        effects = {
            column: min(_cents(math.fsum(month[column] for month in months)), 0.0)
            for column in ("margin_effect", "inland_freight_effect")
        }
        return {
            "planned_kt": round(math.fsum(self._due.values()), 6),
            "moved_kt": round(math.fsum(max(kt, 0) for x in sites for kt in self._ahead(x)), 6),
            "margin": math.fsum(self._earned.values()),
            "inland_freight": math.fsum(month["inland_freight"] for month in months),
            "lost_margin": _cents(-sum(effects.values())),
            **effects,
        }

    def dear_lanes(self) -> list[DearLane]:
        """If inland freight is above the plan's, the lanes that add most to it."""
        months, moves = self._daily.calendar.months, self._daily.network.moves
        planned = [flow for month in months for flow in self._planned_flows(month)]
        found = [(move, kt) for move in moves if (kt := self._flows.get(move.key))]
        (kt_before, cost_before), (kt_now, cost_now) = _by_lane(planned), _by_lane(found)
        extra = {lane: cost - cost_before[lane] for lane, cost in cost_now.items()}
        if round(sum(cost_now.values()) - sum(cost_before.values())) <= 0:
            return []
        least = _LEAST_SHARE * max(extra.values())
        return [DearLane(x, kt_before[x], kt_now[x]) for x, cost in extra.items() if cost >= least]

    def _ahead(self, site: str) -> list[float]:
        """By how much a refinery runs more than planned in each month."""
        return [self._run[site, x] - self._due[site, x] for x in self._daily.calendar.months]

    def _gained(self, site: str, month: Period) -> float:
        """At the plan's mean margin, since the grades that are left in the tanks are not lost."""
        ahead_kt, plan = self._run[site, month] - self._due[site, month], self._daily.plan
        planned = {key: kt for key, kt in plan.runs.items() if key[::2] == (site, month) and kt}
        if not planned:
            return self._earned[site, month]
        margin = math.fsum(kt * plan.margins[key] for key, kt in planned.items())
        return round(ahead_kt, 7) * margin / math.fsum(planned.values())

    def _planned_flows(self, month: Period) -> Iterator[tuple[Move, float]]:
        """After a late start, the overland supply still due, and the rest by the share of runs."""
        daily, days = self._daily, self._daily.calendar.days_in[month]
        whole_kt = sum(kt for key, kt in daily.plan.runs.items() if key.period == month)
        share = self._planned_kt(month) / whole_kt if whole_kt else len(days) / month.days
        for move in (x for x in daily.monthly.moves if x.key.period == month):
            if move.key in daily.plan.overland:
                yield move, sum(daily.overland.get(move.key._replace(period=x), 0) for x in days)
            else:
                yield move, share * daily.plan.flows.get(move.key, 0.0)

    def _planned_kt(self, month: Period) -> float:
        return math.fsum(self._due[site, month] for site in self._daily.plan.run_kt)


def _by_lane(flows: Iterable[tuple[Move, float]]) -> tuple[_ByLane, _ByLane]:
    """Kilotonnes, and what they cost."""
    tonnage: _ByLane = defaultdict(float)
    cost: _ByLane = defaultdict(float)
    for move, kt in flows:
        tonnage[move.key.lane] += kt
        cost[move.key.lane] += kt * move.freight
    return tonnage, cost


def _cents(amount: float) -> float:
    return round(amount, 2) + 0.0
