"""A first plan by diving: round the voyages that the relaxation is surest of, and solve it again.

Large ships go first, so that small ones are still free to fill the gaps that they leave.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import slacks_beside
from crudeplan.solving.matrix import NOISE, Floats, Indices, Mask, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.packing import Packing
from crudeplan.solving.solvers.highs import Highs, Result


class Pace(NamedTuple):
    #: The share of the fractional voyages that one step rounds.
    share: float
    #: After so many steps with one size of ship, no further lane may come into use for it.
    open_steps: float


CAREFUL, HASTY = Pace(0.25, np.inf), Pace(0.5, 2)
#: A rounding is to blame for slack if it is charged this share of the slack's price.
_BLAME = 0.1
_MOST_TRIES = 4
#: The unused voyages whose reduced cost is above this quantile are left out.
_LIKELY = 0.5


def dive(problem: Problem, matrix: Matrix, relaxed: Result, clock: Clock) -> Floats:
    """Counts of voyages, from the optimum of the relaxation. Out of time, they round down.

    Columns beyond the problem's own are elastic slack, used only where there is no other way.
    """
    assert relaxed.values is not None
    values, firm = relaxed.values.copy(), problem.matrix.width
    # Annealing mends a hasty plan sooner than care would make a good one. Chains do not.
    by_months = problem.is_large or problem.has_grades_by_month
    month = np.full(matrix.width, -1)
    month[:firm] = problem.column_periods if by_months else 0
    cargoes = np.zeros(matrix.width)
    cargoes[matrix.integers] = problem.cargoes
    likely = relaxed.reduced_costs <= np.quantile(relaxed.reduced_costs[matrix.integers], _LIKELY)
    likely |= ~matrix.integrality | (values > NOISE)
    # While one month is made whole, the next one adjusts, and those beyond stay as they are.
    for now in range(max(month.max(), 0) + 1):
        whole = matrix.integrality & likely & (month.clip(0) == now)
        flows = ~matrix.integrality & np.isin(month, [-1, now])
        free = whole | flows | (likely & (month == now + 1))
        free[firm:] = slacks_beside(matrix, firm, free)
        part = replace(matrix, integrality=whole).part(free, values)
        diving = Dive(part, cargoes[whole], clock, slacks=int(free[firm:].sum()))
        if (found := diving.values(HASTY if by_months else CAREFUL)) is None:
            break
        values[free] = found
    return np.floor(values[matrix.integers] + NOISE)


class _Node(NamedTuple):
    lower: Floats
    upper: Floats
    result: Result


class Dive:
    """The matrix's last `slacks` columns are elastic."""

    def __init__(self, matrix: Matrix, cargoes: Floats, clock: Clock, slacks: int = 0) -> None:
        self._matrix, self._cargoes, self._slacks, self._clock = matrix, cargoes, slacks, clock
        self._relaxation, self._packing = Highs(matrix.relaxed()), Packing(matrix)

    def values(self, pace: Pace = CAREFUL) -> Floats | None:
        """A solution with whole voyages. At a dead end, they round down."""
        voyages = self._matrix.integers
        node: _Node | None = self._solved(self._matrix.lower[voyages], self._matrix.upper[voyages])
        whole, steps = None, Counter[float]()
        while node and node.result.values is not None:
            amounts = node.result.values[voyages]
            whole = np.floor(amounts + NOISE)
            rest = amounts - whole
            if not len(open_ := np.flatnonzero(rest > NOISE)):
                break
            size = self._cargoes[open_].max()
            steps[size] += 1
            if steps[size] >= pace.open_steps:
                boxed = np.where(self._cargoes >= size, np.ceil(amounts - NOISE), node.upper)
                node = node._replace(upper=boxed)
            open_ = open_[self._cargoes[open_] == size]
            surest = open_[np.argsort(-rest[open_], kind="stable")]
            batch = surest[: int(np.ceil(len(open_) * pace.share))]
            node = self._rounded(node, batch, whole, rest >= 0.5)
        if whole is None:
            return None
        self._relaxation.set_bounds(voyages, whole, whole)
        return self._relaxation.solve(Clock()).values

    def _rounded(self, node: _Node, batch: Indices, whole: Floats, is_up: Mask) -> _Node | None:
        """Round the batch. What takes slack is rounded the other way, or left for later."""
        tried: list[_Node] = []
        turned = np.zeros(len(whole), bool)
        while len(tried) < _MOST_TRIES:
            up = batch[(is_up ^ turned)[batch]]
            lower, upper = self._packing.raised(node.lower, up, whole[up] + 1), node.upper.copy()
            down = batch[lower[batch] <= whole[batch]]
            upper[down] = whole[down]
            child = self._solved(lower, upper)
            if child.result.values is not None:
                if self._slack(child) <= self._slack(node) + NOISE:
                    return child
                tried.append(child)
                if not len(blamed := batch[self._is_blamed(child)[batch] & ~turned[batch]]):
                    break
                batch = batch[~np.isin(batch, blamed[: len(blamed) // 2])]
                turned[blamed] = True
            elif len(batch) > 1:
                batch = batch[: len(batch) // 2]
            elif turned[batch].all():
                break
            else:
                turned[batch] = True
        return min(tried, key=lambda child: child.result.bound, default=None)

    def _solved(self, lower: Floats, upper: Floats) -> _Node:
        fitting = np.minimum(upper, lower + self._packing.room_after(lower))
        self._relaxation.set_bounds(self._matrix.integers, lower, fitting)
        return _Node(lower, upper, self._relaxation.solve(self._clock))

    def _slack(self, node: _Node) -> float:
        assert node.result.values is not None
        return float(node.result.values[self._matrix.width - self._slacks :].sum())

    def _is_blamed(self, node: _Node) -> Mask:
        charged = np.abs(node.result.reduced_costs[self._matrix.integers]) / self._cargoes
        return np.asarray(charged > _BLAME * self._matrix.cost[-1])
