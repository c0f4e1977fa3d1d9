"""A first plan: a like plan brought up to date or mended, or else a fresh one."""

from collections.abc import Iterator

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import penalised
from crudeplan.solving.finishing.stability import distance
from crudeplan.solving.matrix import NOISE, Floats, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.dive import dive
from crudeplan.solving.search.incumbent import Incumbent
from crudeplan.solving.search.refill import refilled
from crudeplan.solving.search.relax_and_fix import relax_and_fix
from crudeplan.solving.search.warm_start import repaired
from crudeplan.solving.solvers.highs import Highs, Result

#: A dive seldom beats a monthly plan that is already within this gap.
_GAP_OF_A_DIVE = 0.01


class FirstPlan:
    """`relaxed` is the optimum of the matrix's relaxation.

    Rounding can break a minimum, so the plan is one of `elastic`, which allows that at a price.
    """

    def __init__(
        self, problem: Problem, matrix: Matrix, relaxed: Result, incumbent: Incumbent
    ) -> None:
        self._problem, self._matrix, self._incumbent = problem, matrix, incumbent
        self._firmly_relaxed = relaxed
        self.elastic = penalised(matrix, problem.matrix.height)
        self.relaxed = relaxed.widened(self.elastic.cost[matrix.width :])
        self._slacks = self.elastic.width - matrix.width

    def found(self, hint: Floats | None, clock: Clock) -> Floats | None:
        """The best elastic solution. Any that needs no slack is offered to the incumbent too."""
        best = Incumbent(self.elastic, 0.0)
        if self._incumbent.values is not None:
            best.offer(np.append(self._incumbent.values, np.zeros(self._slacks)))
        for counts in (x for x in self._counts(hint, clock) if x is not None):
            values = Highs(self.elastic.holding(counts)).solve(Clock()).values
            if values is not None and (values[self._matrix.width :] <= NOISE / 100).all():
                self._incumbent.offer(values)
            best.offer(values)
        return best.values

    def _counts(self, hint: Floats | None, clock: Clock) -> Iterator[Floats | None]:
        matrix, incumbent, cargoes = self._matrix, self._incumbent, self._problem.cargoes
        is_annual = len(self._problem.network.periods) == 1
        if hint is not None and incumbent.values is not None and not incumbent.is_closed:
            yield repaired(matrix, incumbent.values, self.relaxed.bound, clock)
            if not is_annual and incumbent.is_within(_GAP_OF_A_DIVE):
                return
        elif hint is not None and incumbent.values is None:
            yield self._dived(clock, self._what_fits_of(hint, clock))
        if not incumbent.is_closed:
            counts = (
                relax_and_fix(matrix, self._firmly_relaxed, cargoes, clock) if is_annual else None
            )
            yield self._dived(clock) if counts is None else counts

    def _dived(self, clock: Clock, floor: Floats | None = None) -> Floats | None:
        problem, matrix, relaxed = self._problem, self.elastic, self.relaxed
        if floor is not None:
            lower = matrix.lower.copy()
            lower[matrix.integers] = np.maximum(lower[matrix.integers], floor)
            matrix = matrix.within(lower, matrix.upper)
            relaxed = Highs(matrix.relaxed()).solve(clock)
        if relaxed.values is None:
            return None
        counts = dive(problem, matrix, relaxed, clock)
        if not problem.has_grades_by_month:
            return counts
        return refilled(self._matrix, self._firmly_relaxed, counts, clock.share(clock.left / 3))

    def _what_fits_of(self, hint: Floats, clock: Clock) -> Floats | None:
        """As many of the hint's voyages as a plan can keep."""
        integers = self._matrix.integers
        nearness = Highs(distance(self._matrix.relaxed(), integers, hint))
        nearest = nearness.solve(clock, interior=self._problem.is_large).values
        return None if nearest is None else np.floor(np.minimum(nearest[integers], hint) + NOISE)
