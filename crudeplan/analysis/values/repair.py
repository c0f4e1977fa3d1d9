"""A plan repaired for one change, by a small integer program over the voyages near the change."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crudeplan.analysis.values.guide import Guide
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Indices, Mask, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.aggregation import aggregated
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs

#: Of the objective: about ten thousand dollars in a national plan.
_GAP = 4e-6
#: A plan that uses no more integers than this has them all set free.
_FEW = 30
#: From this many columns, one heuristic at the root finds about as much as two, in half the time.
_WIDE = 1_000


class Repair(NamedTuple):
    counts: Floats
    #: The integers that were free to move.
    free: Mask
    #: In the searched model, which may flatter it.
    cost: float


@dataclass(frozen=True, eq=False)
class Repairer:
    """`counts` are the integers of a plan for `problem`. A changed problem has the same columns."""

    problem: Problem
    counts: Floats

    def repaired(
        self, changed: Problem, focus: Indices, clock: Clock, enough: float = np.inf
    ) -> Repair | None:
        """A plan for the changed problem. The `focus` columns are always free.

        The first guide's few voyages give a plan. Unless that gains `enough`, the second's improve
        on it. If neither's give a plan, the plan's own voyages are set free too.
        """
        matrix, wanted = _searched(changed), np.isin(changed.matrix.integers, focus)
        free, best = wanted | self._rivals(focus), None
        for guide in self._guides:
            if best and self._cost - best.cost >= enough:
                break
            moved = guide.moved(matrix, wanted, clock)
            if moved is not None and (best is None or (moved & ~free).any()):
                free = free | moved
                best = _best_with(matrix, best.counts if best else self.counts, free, clock) or best
        return best or _best_with(matrix, self.counts, free | (self.counts > 0), clock)

    def unchanged(self, clock: Clock, free: Mask | None = None) -> Repair | None:
        """The best that the `free` voyages can do with no change. By default, the likeliest."""
        if free is None:
            free = np.logical_or.reduce([guide.restless for guide in self._guides])
        return _best_with(self._matrix, self.counts, free, clock)

    def crossed(self, changed: Problem, counts: Floats, other: Floats, clock: Clock) -> Floats:
        """A plan for the changed problem, with what it can use of another plan's moves."""
        free = (counts != self.counts) | (other != self.counts)
        found = _best_with(_searched(changed), counts, free, clock)
        return found.counts if found else counts

    def _rivals(self, focus: Indices) -> Mask:
        """The plan's own voyages from the sources in focus or, if it has few, from anywhere."""
        planned, voyages = self.counts > 0, self.problem.columns["voyages"]
        if planned.sum() <= _FEW:
            return planned
        in_focus = set(focus.tolist())
        sources = {key.source for key, column in voyages.items() if column in in_focus}
        rivals = [column for key, column in voyages.items() if key.source in sources]
        return planned & np.isin(self.problem.matrix.integers, rivals)

    @cached_property
    def _matrix(self) -> Matrix:
        return _searched(self.problem)

    @cached_property
    def _cost(self) -> float:
        return Highs(self._matrix.holding(self.counts)).solve(Clock()).bound

    @cached_property
    def _guides(self) -> list[Guide]:
        return [Guide(self.problem, self._matrix, self.counts, x) for x in (False, True)]


def _best_with(matrix: Matrix, counts: Floats, free: Mask, clock: Clock) -> Repair | None:
    held, columns = np.zeros(matrix.width), np.ones(matrix.width, bool)
    held[matrix.integers], columns[matrix.integers] = counts, free
    part = matrix.part(columns, held)
    start = Highs(part.holding(counts[free])).solve(clock).values
    options = ROOT_ONLY | {"mip_heuristic_run_rins": part.width < _WIDE}
    found = Highs(part, **options).solve(clock, gap=_GAP, start=start).values
    if found is None:
        return None
    best = counts.copy()
    best[free] = part.counts_in(found)
    return Repair(best, free, part.cost_of(found))


def _searched(problem: Problem) -> Matrix:
    return (problem if problem.is_small else aggregated(problem)).matrix
