"""Parts of a plan that are worth planning again together.

A part starts where the plan gives most away against the relaxation. It spreads along the limits
that bind, to the decisions that cost the relaxation least to change, since a better plan is
mostly a chain of such changes.
"""

import heapq
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from random import Random
from typing import Literal, NamedTuple

import numpy as np

from crudeplan.solving.matrix import NOISE, Floats, Mask, Matrix
from crudeplan.solving.solvers.highs import Result

#: A part admits this share of the voyages that are not sailed, the cheapest first: one at random.
_SHARES = (0.15, 0.3, 0.5)
#: A row with more entries than this, such as a fleet's, links everything, so it is not followed.
_DENSE = 250
#: The flows, runs and stocks within this many balances of a part's voyages are free too.
_REACH = 2


class Recipe(NamedTuple):
    """Which voyages a part frees, and how many at most.

    - `any`: all that it meets.
    - `one size`: those with one size of cargo. They trade places one for one, which is nearly a
      network flow, so a part can be far larger.
    - `disputed`: those on which the plan and the relaxation disagree.
    - `at sea`: all that it meets, but no flows, so that each port receives what it did.
    """

    voyages: Literal["any", "one size", "disputed", "at sea"]
    most: int


class Neighbourhoods:
    """Random, but the same in every run. `matrix` is with its cuts, and `relaxed` its optimum."""

    def __init__(self, matrix: Matrix, uncut: Matrix, relaxed: Result, cargoes: Floats) -> None:
        assert relaxed.values is not None
        self._matrix, self._graph, self._cargoes = matrix, uncut, cargoes
        self._relaxed, self._duals = relaxed.values, relaxed.duals
        self._regret = np.maximum(relaxed.reduced_costs, 0)
        #: Reduced costs by the cargo, so that voyages and flows compare.
        self._cargo_regret = self._regret * np.where(matrix.integrality, 1, cargoes.min())
        allowances = (
            np.quantile(self._regret[matrix.integrality], _SHARES) + NOISE * matrix.cost_unit
        )
        self._allowances: list[float] = allowances.tolist()

        self._row_starts = uncut.a.indptr
        used = uncut.activity(relaxed.values)
        slack = np.minimum(uncut.row_upper - used, used - uncut.row_lower)
        binding = (slack < cargoes.min()) & (np.diff(self._row_starts) < _DENSE)
        self._binding_rows: list[list[int]] = [[] for _ in range(uncut.width)]
        for entry in np.flatnonzero(binding[uncut.entry_rows]):
            self._binding_rows[uncut.a.indices[entry]].append(int(uncut.entry_rows[entry]))
        self._random = Random(0)

    def choose(self, recipe: Recipe, values: Floats) -> Mask:
        """Some voyages, and the flows, runs and stocks that they bear on."""
        graph, wanted = self._graph, self._voyages_for(recipe, values)
        met = self._outward(self._wasteful_column(values), values)
        free = np.zeros(graph.width, bool)
        free[list(islice((column for column in met if wanted[column]), recipe.most))] = True
        for _ in range(0 if recipe.voyages == "at sea" else _REACH):
            rows = np.bincount(graph.entry_rows, free[graph.a.indices], graph.height) > 0
            balances = rows & (graph.row_lower == graph.row_upper)
            touched = np.bincount(graph.a.indices, balances[graph.entry_rows], graph.width) > 0
            free |= touched & ~graph.integrality
        return free | self._outside_balances

    def _voyages_for(self, recipe: Recipe, values: Floats) -> Mask:
        wanted, cargoes = self._graph.integrality.copy(), self._cargoes
        if recipe.voyages == "one size":
            wanted[self._graph.integers] = cargoes == self._random.choice(
                np.unique(cargoes).tolist()
            )
        elif recipe.voyages == "disputed":
            wanted &= np.abs(values - self._relaxed) > NOISE
        return wanted

    @cached_property
    def _outside_balances(self) -> Mask:
        """Columns that only keep count, such as the number of voyages changed."""
        graph = self._graph
        in_balance = (graph.row_lower == graph.row_upper)[graph.entry_rows]
        return np.logical_not(np.bincount(graph.a.indices, in_balance, graph.width))

    def _wasteful_column(self, values: Floats) -> int:
        """Drawn by its share of the gap: its reduced cost, and priced room left in its rows."""
        matrix = self._matrix
        in_use = values[matrix.a.indices] > NOISE
        bound = np.where(self._duals < 0, matrix.row_upper, matrix.row_lower)
        room = np.nan_to_num(np.abs(bound - matrix.activity(values)), posinf=0)
        users = np.maximum(np.bincount(matrix.entry_rows, in_use, len(room)), 1)
        shares = (np.abs(self._duals) * room / users)[matrix.entry_rows] * in_use
        waste = self._regret * values + np.bincount(matrix.a.indices, shares, matrix.width)
        running = np.cumsum(np.maximum(waste, NOISE))
        return int(np.searchsorted(running, self._random.random() * running[-1]))

    def _outward(self, first: int, values: Floats) -> Iterator[int]:
        """Nearest first, where a step is as long as the column's regret, plus some chance."""
        chance = self._random.random
        regret = self._cargo_regret / self._random.choice(self._allowances)
        steps = np.where(values > NOISE, 0, regret + NOISE)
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
                others = self._graph.a.indices[self._row_starts[row] : self._row_starts[row + 1]]
                at_row = distance + 2 * chance() ** 2
                for other, step in zip(others.tolist(), steps[others].tolist(), strict=True):
                    if step <= 1:
                        heapq.heappush(frontier, (at_row + (step and step + 0.3 * chance()), other))
