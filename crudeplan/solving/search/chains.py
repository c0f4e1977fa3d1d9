"""Neighbourhoods along chains of changes.

A part spreads from one column along the limits that bind, to the decisions that cost the
relaxation least to change, since a better plan is mostly a chain of such changes.
"""

import heapq
from collections.abc import Iterator
from itertools import islice
from random import Random
from typing import Literal

import numpy as np

from crudeplan.solving.matrix import NOISE, Floats, Mask, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Result

#: A part admits this share of the voyages that are not sailed, the cheapest first: one at random.
_SHARES = (0.15, 0.3, 0.5)
#: A row with more entries than this, such as a fleet's, links everything, so it is not followed.
_DENSE = 250
#: The flows, runs and stocks within this many balances of a part's voyages are free too.
_REACH = 2


#: Which voyages a part frees.
#:
#: - `any`: all that it meets.
#: - `one size`: those with one size of cargo. They trade places one for one, which is nearly a
#:   network flow, so a part can be far larger.
#: - `disputed`: those on which the plan and the relaxation disagree.
Voyages = Literal["any", "one size", "disputed"]


class Chains:
    """Random, but the same in every run. `relaxed` is the optimum of the matrix's relaxation."""

    def __init__(self, problem: Problem, matrix: Matrix, relaxed: Result) -> None:
        assert relaxed.values is not None
        graph = self._graph = problem.matrix.with_columns(matrix.cost[problem.matrix.width :])
        self._cargoes, self._relaxed = problem.cargoes, relaxed.values
        reduced_costs, smallest = np.maximum(relaxed.reduced_costs, 0), self._cargoes.min()
        #: Reduced costs by the cargo, so that voyages and flows compare.
        self._cargo_costs = reduced_costs * np.where(graph.integrality, 1, smallest)
        allowances = np.quantile(reduced_costs[graph.integers], _SHARES)
        self._allowances: list[float] = (allowances + NOISE * problem.matrix.cost_unit).tolist()

        used = graph.activity(relaxed.values)
        slack = np.minimum(graph.row_upper - used, used - graph.row_lower)
        binding = (slack < smallest) & (np.diff(graph.a.indptr) < _DENSE)
        self._binding_rows: list[list[int]] = [[] for _ in range(graph.width)]
        for entry in np.flatnonzero(binding[graph.entry_rows]):
            self._binding_rows[graph.a.indices[entry]].append(int(graph.entry_rows[entry]))
        self._balances = abs(graph.a[np.flatnonzero(graph.row_lower == graph.row_upper)])
        #: Columns that only keep count, such as the number of voyages changed.
        self._outside_balances = np.bincount(self._balances.indices, minlength=graph.width) == 0
        self._random = Random(0)

    def choose(self, voyages: Voyages, most: int, values: Floats, seed: int) -> Mask:
        """Up to `most` voyages from the column `seed` on, and the flows that they bear on."""
        graph, wanted = self._graph, self._wanted(voyages, values)
        free = np.zeros(graph.width, bool)
        free[list(islice((at for at in self._outward(seed, values) if wanted[at]), most))] = True
        for _ in range(_REACH):
            free |= (
                np.asarray(self._balances.T @ np.asarray(self._balances @ free)) > 0
            ) & ~graph.integrality
        return np.asarray(free | self._outside_balances)

    def _wanted(self, voyages: Voyages, values: Floats) -> Mask:
        wanted, cargoes = self._graph.integrality.copy(), self._cargoes
        if voyages == "one size":
            size = self._random.choice(np.unique(cargoes).tolist())
            wanted[self._graph.integers] = cargoes == size
        elif voyages == "disputed":
            wanted &= np.abs(values - self._relaxed) > NOISE
        return wanted

    def _outward(self, first: int, values: Floats) -> Iterator[int]:
        """Nearest first, where a step is as long as the column's reduced cost, plus some chance."""
        chance, starts = self._random.random, self._graph.a.indptr
        costs = self._cargo_costs / self._random.choice(self._allowances)
        steps = np.where(values > NOISE, 0, costs + NOISE)
        frontier, reached, followed = [(0.0, first)], set(), set()
        while frontier:
            distance, column = heapq.heappop(frontier)
            if column in reached:
                continue
            reached.add(column)
            yield column
            for row in self._binding_rows[column]:
                if row in followed:
                    continue
                followed.add(row)
                others = self._graph.a.indices[starts[row] : starts[row + 1]]
                at_row = distance + 2 * chance() ** 2
                for other, step in zip(others.tolist(), steps[others].tolist(), strict=True):
                    if step <= 1:
                        heapq.heappush(frontier, (at_row + (step and step + 0.3 * chance()), other))
