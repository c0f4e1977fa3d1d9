"""Neighbourhoods by the calendar: a few months or ports, with every grade's flows.

A year's entitlements tie all its months together, so most gains move a cargo between months that
are far apart. Hence a part is mostly several short windows, and seldom one long one.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from crudeplan.solving.matrix import NOISE, Floats, Indices, Mask
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.exchanges import Exchanges
from crudeplan.solving.solvers.highs import Result

Focus = Literal["months", "ports"]

#: A part admits unused voyages up to one of these multiples of the median reduced cost.
_ALLOWANCES = (0.3, 1.0, 2.0)
_LONG_WINDOW = 6
#: The share of parts in which a grade may take lanes and tanks that it uses in no month so far.
_ANY_ROUTE = 0.1


class Windows:
    """Random, but the same in every run. `relaxed` is the optimum of a relaxation."""

    def __init__(self, problem: Problem, relaxed: Result) -> None:
        assert relaxed.values is not None
        network, width = problem.network, len(relaxed.values)
        self._relaxed, self._reduced_costs = relaxed.values, np.abs(relaxed.reduced_costs)
        self._random = np.random.default_rng(0)
        self._months = len(network.periods)
        self._integers, self._cargoes = problem.matrix.integers, problem.cargoes
        sites = {site: index for index, site in enumerate(network.sites)}
        numbers: dict[Hashable, int] = defaultdict(count().__next__)

        #: Each column's month, site, and contract or route. A column of no known family has −1.
        self._month, self._site, self._contract, self._route = np.full((4, width), -1)
        self._month[: problem.matrix.width] = problem.column_periods
        for x in network.sailings:
            column = problem.columns["voyages"][x.key]
            self._site[column] = sites[x.key.port]
            self._contract[column] = numbers[x.contract]
        for family, site in (("flows", "destination"), ("runs", "site"), ("stocks", "site")):
            for key, column in problem.columns[family].items():
                self._site[column] = sites[getattr(key, site)]
                self._route[column] = numbers[family, key._replace(period=None)]
        self._is_voyage = self._contract >= 0
        lanes = {(sites[x.key.origin], sites[x.key.destination]) for x in network.moves}
        self._hops, self._zones = _geography(lanes, len(sites))

    def choose(self, focus: Focus, most: int, values: Floats, seed: int) -> Mask:
        """Up to `most` voyages near the column `seed`, and the flows that they bear on."""
        wanted = self._candidates(values)
        if self._month[seed] < 0:
            seed = self._random.choice(np.flatnonzero(wanted))
        site, month = self._site[seed], self._month[seed]
        # Of voyages that are equally wanted, those to the nearest ports are taken.
        order = self._by_group(self._site) + self._hops[site, self._site]
        if focus == "months":
            wanted &= np.isin(self._month, self._short_windows(month, wanted, most))
        else:
            length = self._random.choice([_LONG_WINDOW, self._months])
            wanted &= np.isin(self._month, self._window(month, length))
        voyages = np.flatnonzero(wanted)
        return self._with_flows(voyages[np.argsort(order[voyages], kind="stable")[:most]], values)

    def exchanges_in(self, free: Mask) -> Exchanges:
        columns, sizes = self._integers[free[self._integers]], self._cargoes[free[self._integers]]
        sites = self._site[columns]
        nearby = self._zones[np.ix_(sites, sites)]
        return Exchanges(self._contract[columns], sites, self._month[columns], sizes, nearby)

    def _candidates(self, values: Floats) -> Mask:
        usual = np.median(self._reduced_costs[self._is_voyage])
        allowed = usual * self._random.choice(_ALLOWANCES) * self._random.random(len(values))
        in_use = (values > NOISE) | (self._relaxed > NOISE)
        return np.asarray(self._is_voyage & (in_use | (self._reduced_costs <= allowed)))

    def _by_group(self, groups: Indices) -> Floats:
        """A random number from 0 to 1 that is the same throughout each group."""
        return np.asarray(self._random.random(int(groups.max()) + 1)[groups])

    def _window(self, month: int | np.int64, length: int | np.int64) -> Indices:
        first = np.clip(month - self._random.integers(length), 0, max(self._months - length, 0))
        return np.arange(int(first), int(first + length))

    def _short_windows(self, month: int, wanted: Mask, most: int) -> Indices:
        months = self._window(month, self._random.integers(1, 4))
        for others in range(self._months):
            if others and np.isin(self._month[wanted], months).sum() >= most:
                break
            another = self._window(self._random.integers(self._months), self._random.integers(1, 3))
            months = np.union1d(months, another)
        return months

    def _with_flows(self, voyages: Indices, values: Floats) -> Mask:
        """The flows, runs and stocks around each voyage's port, in its month and those beside."""
        cells = np.zeros((len(self._zones), self._months + 2), bool)
        for site, month in set(zip(self._site[voyages], self._month[voyages], strict=True)):
            cells[self._zones[site], month : month + 3] = True
        free = cells[self._site, self._month + 1] & ~self._is_voyage
        if self._random.random() >= _ANY_ROUTE:
            free &= np.isin(self._route, self._route[(values > NOISE) | (self._relaxed > NOISE)])
        free |= self._month < 0
        free[voyages] = True
        return np.asarray(free)


def _geography(lanes: Iterable[tuple[int, int]], sites: int) -> tuple[Floats, Mask]:
    """The lanes between each two sites, and each one's zone: what it feeds, and what feeds that."""
    origins, destinations = np.array(list(lanes), int).reshape(-1, 2).T
    graph = sparse.csr_array((np.ones(len(origins)), (origins, destinations)), shape=(sites, sites))
    feeds = sparse.csr_array(np.isfinite(shortest_path(graph)).astype(float))
    zones = (feeds + feeds @ feeds.T).toarray() > 0
    return np.minimum(shortest_path(graph, directed=False), sites), zones
