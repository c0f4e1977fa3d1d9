"""Parts of a plan that are worth planning again together.

A part starts where the plan gives most away against the relaxation. It spreads along the limits
that bind, to the decisions that cost the relaxation least to change, since a better plan is
mostly a chain of such changes.
"""

import heapq
from collections.abc import Iterator
from functools import cached_property
from random import Random

import numpy as np

from crudeplan.solving.highs import Result
from crudeplan.solving.matrix import NOISE, Floats, Mask, Matrix

#: A part admits this share of the voyages that are not sailed, the cheapest first: one at random.
_SHARES = (0.15, 0.3, 0.5)
#: A row with more entries than this, such as a fleet's, links everything, so it is not followed.
_DENSE = 250
#: The flows, runs and stocks within this many balances of a part's voyages are free too.
_REACH = 2


class Neighbourhoods:
    """Random, but the same in every run. `matrix` is with its cuts, and `relaxed` its optimum."""

    def __init__(self, matrix: Matrix, uncut: Matrix, relaxed: Result, cargo_kt: float) -> None:
        assert relaxed.values is not None
        self._matrix, self._graph, self._duals = matrix, uncut, relaxed.duals
        self._regret = np.maximum(relaxed.reduced_costs, 0)
        #: Reduced costs by the cargo, so that voyages and flows compare.
        self._cargo_regret = self._regret * np.where(matrix.whole, 1, cargo_kt)
        self._allowances = (
            np.quantile(self._regret[matrix.whole], _SHARES) + NOISE * matrix.cost_unit
        )

        self._row_starts = np.searchsorted(uncut.rows, np.arange(len(uncut.most) + 1))
        used = uncut.activity(relaxed.values)
        slack = np.minimum(uncut.most - used, used - uncut.least)
        binding = (slack < cargo_kt) & (np.diff(self._row_starts) < _DENSE)
        self._binding_rows: list[list[int]] = [[] for _ in range(uncut.width)]
        for entry in np.flatnonzero(binding[uncut.rows]):
            self._binding_rows[uncut.columns[entry]].append(int(uncut.rows[entry]))
        self._random = Random(0)

    def choose(self, size: int, values: Floats) -> Mask:
        """Up to `size` voyages, and the flows, runs and stocks that they bear on."""
        graph = self._graph
        free = np.zeros(graph.width, bool)
        for column in self._outward(self._wasteful_column(values), values):
            free[column] = True
            size -= graph.whole[column]
            if not size:
                break
        for _ in range(_REACH):
            rows = np.bincount(graph.rows, free[graph.columns], len(graph.most)) > 0
            balances = rows & (graph.least == graph.most)
            free |= (
                np.bincount(graph.columns, balances[graph.rows], graph.width) > 0
            ) & ~graph.whole
        return free | self._outside_balances

    @cached_property
    def _outside_balances(self) -> Mask:
        """Columns that only keep count, such as the number of voyages changed."""
        graph = self._graph
        in_balance = (graph.least == graph.most)[graph.rows]
        return np.bincount(graph.columns, in_balance, graph.width) == 0

    def _wasteful_column(self, values: Floats) -> int:
        """Drawn by its share of the gap: its reduced cost, and priced room left in its rows."""
        matrix = self._matrix
        in_use = values[matrix.columns] > NOISE
        bound = np.where(self._duals < 0, matrix.most, matrix.least)
        room = np.nan_to_num(np.abs(bound - matrix.activity(values)), posinf=0)
        each = (
            np.abs(self._duals) * room / np.maximum(np.bincount(matrix.rows, in_use, len(room)), 1)
        )
        waste = self._regret * values + np.bincount(
            matrix.columns, each[matrix.rows] * in_use, matrix.width
        )
        running = np.cumsum(np.maximum(waste, NOISE))
        return int(np.searchsorted(running, self._random.random() * running[-1]))

    def _outward(self, first: int, values: Floats) -> Iterator[int]:
        """Nearest first, where a step is as long as the column's regret, plus some chance."""
        chance = self._random.random
        regret = self._cargo_regret / self._random.choice(self._allowances.tolist())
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
                others = self._graph.columns[self._row_starts[row] : self._row_starts[row + 1]]
                at_row = distance + 2 * chance() ** 2
                for other, step in zip(others.tolist(), steps[others].tolist(), strict=True):
                    if step <= 1:
                        heapq.heappush(frontier, (at_row + (step and step + 0.3 * chance()), other))
