"""The days on which a contract's crude has an open way from its source to a refinery."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import timedelta

from crudeplan.decisions import FlowKey
from crudeplan.horizon import Period
from crudeplan.network.elements import Move, Run
from crudeplan.network.limits import Limit
from crudeplan.network.outages import Outages
from crudeplan.network.supply import Supply

_PLACES = ("port", "hub", "line", "refinery")

#: From each site: where a lane leads, and the line that it is part of.
_Lanes = Mapping[str, set[tuple[str, str | None]]]


class Ways:
    def __init__(
        self,
        sites: Mapping[str, str],
        moves: Iterable[Move],
        runs: Iterable[Run],
        limits: Iterable[Limit],
        outages: Outages,
    ) -> None:
        self._outages = outages
        self._refineries = {site for site, kind in sites.items() if kind == "refinery"}
        self._runs = {run.key for run in runs}
        self._nil = [x for x in limits if x.side == "max" and x.kind in _PLACES and not x.amount]
        self._inland: dict[tuple[str, Period], list[FlowKey]] = defaultdict(list)
        for key in (move.key for move in moves):
            self._inland[key.grade, key.period].append(key)

    def open_days(self, supply: Supply, month: Period) -> int:
        """The month's days, less those on which every way is cut.

        It has none if all that could load in it would find its port shut for the whole month.
        """
        if not self._outages.always_count:
            return month.days
        source, grade, _ = supply.contract.key
        shut = [self._outages.shut_on(month.first + timedelta(n)) for n in range(month.days)]
        loading = [sailing for sailing in supply.sailings if sailing.key.load == month]
        if loading and all(self._outages.is_shut(x.key.port, x.arrival) for x in loading):
            return 0
        if supply.sailings and not any(shut):
            return month.days
        lanes = self._lanes(supply, month)
        closed = set() if supply.sailings else self._closed(grade, month)
        is_open = {each: self._has_way(source, lanes, closed | each) for each in set(shut)}
        return sum(is_open[each] for each in shut)

    def _lanes(self, supply: Supply, month: Period) -> _Lanes:
        lanes: dict[str, set[tuple[str, str | None]]] = defaultdict(set)
        for key in (sailing.key for sailing in supply.sailings if sailing.key.load == month):
            lanes[key.source].add((key.port, None))
        for flow in self._inland[supply.contract.grade.name, month]:
            lanes[flow.origin].add((flow.destination, flow.line))
        return lanes

    def _closed(self, grade: str, month: Period) -> set[str]:
        """The places that take none of a grade all month: by a maximum of 0, or for no margin.

        These matter overland, where the flow is exactly even and one idle month would stop all.
        """
        idle = {site for site in self._refineries if (site, grade, month) not in self._runs}
        return idle | {x.name for x in self._nil if x.period == month and x.covers(grade)}

    def _has_way(self, source: str, lanes: _Lanes, shut: set[str]) -> bool:
        reached, frontier = {source} - shut, list({source} - shut)
        while frontier:
            onward = {to for to, line in lanes[frontier.pop()] if line not in shut}
            frontier += onward - reached - shut
            reached |= onward - shut
        return not self._refineries.isdisjoint(reached)
