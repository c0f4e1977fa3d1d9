"""A plan repaired for one change, by a small integer program over the voyages near the change.

A linear program says which voyages those are. In it any voyage may be dropped, but one may be added
only where a whole cargo still fits. The voyages that move in it because of the change are set free,
with the cheapest others, and the rest are held.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Indices, Mask, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.aggregation import aggregated
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs, Result

#: How many voyages are set free beside those that the change moves. The second is for a retry.
_SPARE = (15, 120)
#: Of the objective: a few thousand dollars in a national plan.
_GAP = 1e-6


@dataclass(frozen=True, eq=False)
class Repairer:
    """`counts` are the integers of a plan for `problem`. A changed problem has the same columns."""

    problem: Problem
    counts: Floats

    def repaired(
        self, changed: Problem, focus: Indices, clock: Clock
    ) -> tuple[Floats, Mask] | None:
        """Integers for the changed problem, and which were free. The `focus` columns always are."""
        matrix = _searched(changed)
        wanted = np.isin(changed.matrix.integers, focus)
        guide = self._guide(changed, matrix, wanted, clock)
        if guide.values is None:
            guide = self._guide(changed, matrix, np.ones_like(wanted), clock)
        if guide.values is None:
            return None
        moved = np.abs(guide.values[matrix.integers] - self._unchanged) > NOISE
        costs = np.abs(guide.reduced_costs[matrix.integers]) / changed.cargoes
        costs[(self.counts == 0) & (_room(changed.matrix, self.counts) == 0)] = np.inf
        others = np.flatnonzero(~(moved | wanted))
        for spare in _SPARE:
            free = moved | wanted
            free[others[np.argsort(costs[others], kind="stable")[:spare]]] = True
            if (counts := self._best_with(matrix, free, clock)) is not None:
                return counts, free
        return None

    def control(self, free: Mask, clock: Clock) -> Floats | None:
        """The best that the same voyages can do without the change."""
        return self._best_with(self._matrix, free, clock)

    @cached_property
    def _matrix(self) -> Matrix:
        return _searched(self.problem)

    @cached_property
    def _unchanged(self) -> Floats:
        """Where the guide goes with no change, since it fills gaps with parts of cargoes."""
        nothing = np.zeros(len(self.counts), bool)
        values = self._guide(self.problem, self._matrix, nothing, Clock()).values
        return self.counts if values is None else values[self._matrix.integers]

    def _guide(self, problem: Problem, matrix: Matrix, wanted: Mask, clock: Clock) -> Result:
        most = np.where(wanted, np.inf, self.counts + _room(problem.matrix, self.counts))
        upper = matrix.upper.copy()
        upper[matrix.integers] = most.clip(matrix.lower[matrix.integers], upper[matrix.integers])
        return Highs(matrix.within(matrix.lower, upper).relaxed()).solve(clock)

    def _best_with(self, matrix: Matrix, free: Mask, clock: Clock) -> Floats | None:
        held = np.zeros(matrix.width)
        held[matrix.integers] = self.counts
        columns = np.ones(matrix.width, bool)
        columns[matrix.integers] = free
        part = matrix.part(columns, held)
        start = Highs(part.holding(self.counts[free])).solve(clock).values
        found = Highs(part, **ROOT_ONLY).solve(clock, gap=_GAP, start=start).values
        if found is None:
            return None
        counts = self.counts.copy()
        counts[free] = part.counts_in(found)
        return counts


def _searched(problem: Problem) -> Matrix:
    return (problem if problem.is_small else aggregated(problem)).matrix


def _room(matrix: Matrix, counts: Floats) -> Floats:
    """How many more of each integer would fit in the limits, beside the integers that there are."""
    entries = matrix.by_column[matrix.integers].tocoo()
    left = np.where(matrix.packing_rows, matrix.row_upper - counts @ entries, np.inf)
    room, fills = np.full(len(counts), np.inf), entries.data > 0
    np.minimum.at(room, entries.row[fills], left[entries.col[fills]] / entries.data[fills])
    return np.asarray(np.floor(room + NOISE).clip(0), float)
