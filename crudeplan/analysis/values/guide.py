"""Which voyages a change should move, as a linear program and a short dive find them.

Left to itself, the relaxation fills every limit with parts of cargoes, and moves everything. So
here a cargo may be dropped, but added only where a whole one still fits, and room that no cargo
could fill is closed. A guide that also sends cargoes to other ports charges a toll on each new
voyage, to keep such moves few.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Indices, Mask, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs

#: The toll on a kilotonne, as a share of the usual margin on one.
_TOLL = 0.06
#: How many part cargoes the dive makes whole, to see what else must then move.
_DEPTH = 8
#: How many voyages are named for being the cheapest to move.
_SPARE = 20


@dataclass(frozen=True, eq=False)
class Guide:
    """`counts` are a plan's integers for `problem`, and `matrix` is what is searched for it."""

    problem: Problem
    matrix: Matrix
    counts: Floats
    reroutes: bool

    def moved(self, changed: Matrix, wanted: Mask, clock: Clock) -> Mask | None:
        """The integers that the change moves, and a few cheap ones. `wanted` ones have no cap."""
        confined = self._confined(changed, wanted)
        highs = Highs(confined)
        result = highs.solve(clock)
        if (values := result.values) is None:
            return None
        costs = np.abs(result.reduced_costs[changed.integers]) / self.problem.cargoes
        costs[confined.upper[changed.integers] == 0] = np.inf
        moved = np.zeros_like(wanted)
        moved[np.argsort(costs, kind="stable")[: 0 if self.reroutes else _SPARE]] = True
        for depth in range(_DEPTH + 1):
            counts = values[changed.integers]
            differs = np.abs(counts - self._unchanged) > NOISE
            moved |= differs
            split = differs & (np.abs(counts - counts.round()) > NOISE)
            if not depth and (split & wanted).any():
                split &= wanted
            if depth == _DEPTH or not split.any():
                break
            index = np.argmax(split * (counts % 1) * self.problem.cargoes)
            column, count = changed.integers[[index]], counts[[index]]
            highs.set_bounds(column, np.ceil(count), changed.upper[column])
            if (values := highs.solve(clock).values) is None:
                highs.set_bounds(column, changed.lower[column], np.floor(count))
                if (values := highs.solve(clock).values) is None:
                    break
        return moved

    @property
    def restless(self) -> Mask:
        """The integers that move with no change at all, where the plan may have left a gain."""
        return np.asarray(np.abs(self._unchanged - self.counts) > NOISE)

    @cached_property
    def _unchanged(self) -> Floats:
        """Where the linear program goes with no change at all."""
        confined = self._confined(self.matrix, np.zeros(len(self.counts), bool))
        values = Highs(confined).solve(Clock()).values
        return self.counts if values is None else values[self.matrix.integers]

    @cached_property
    def _cargo_of(self) -> Indices:
        """For each integer, a number that it shares with the voyages that could replace it."""
        voyages = self.problem.columns["voyages"] if self.reroutes else {}
        labels = {column: key._replace(port="") for key, column in voyages.items()}
        numbers: dict[Hashable, int] = {}
        columns = self.problem.matrix.integers.tolist()
        return np.array(
            [numbers.setdefault(labels.get(x, x), len(numbers)) for x in columns], np.intp
        )

    @cached_property
    def _tolls(self) -> Floats:
        margin = np.median([abs(run.margin) for run in self.problem.network.runs] or [0.0])
        toll = _TOLL * margin if self.reroutes else 0.0
        return np.asarray(toll * self.problem.cargoes * (self.counts == 0), float)

    def _confined(self, matrix: Matrix, wanted: Mask) -> Matrix:
        integers, cargo_of = matrix.integers, self._cargo_of
        entries = matrix.by_column[integers].tocoo()
        used = np.asarray(entries.T @ self.counts, float)
        left = np.where(matrix.packing_rows, matrix.row_upper - used, np.inf)
        fills = entries.data > 0
        columns, rows, sizes = entries.row[fills], entries.col[fills], entries.data[fills]
        room, smallest = np.full(len(integers), np.inf), np.full(matrix.height, np.inf)
        np.minimum.at(room, columns, np.floor(left[rows] / sizes + NOISE).clip(0))
        np.minimum.at(smallest, rows, sizes)
        # A row that flows share is not closed, since they can fill any room.
        has_flows = np.bincount(
            matrix.entry_rows, ~matrix.integrality[matrix.a.indices], matrix.height
        )
        is_full = (has_flows == 0) & (left >= 0) & (left < smallest - NOISE)

        planned = np.bincount(cargo_of, self.counts)
        more = np.zeros(len(planned))
        np.maximum.at(more, cargo_of, np.where(wanted, np.inf, room))
        most, cost, upper = planned + more, matrix.cost.copy(), matrix.upper.copy()
        cost[integers] += self._tolls
        upper[integers] = most[cargo_of].clip(matrix.lower[integers], upper[integers])
        totals = sparse.csr_array(
            (np.ones(len(integers)), (cargo_of, integers)), shape=(len(most), matrix.width)
        )
        capped = np.flatnonzero((most > 0) & (most < np.inf) & (np.bincount(cargo_of) > 1))
        row_upper = np.where(is_full, used, matrix.row_upper)
        matrix = replace(matrix.relaxed(), cost=cost, upper=upper, row_upper=row_upper)
        return matrix.with_block(totals[capped], -np.inf, most[capped])
