"""A first plan by diving: round the voyages that the relaxation is surest of, and solve it again.

Large ships go first, so that small ones are still free to fill the gaps that they leave.
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Indices, Mask, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.packing import Packing
from crudeplan.solving.solvers.highs import Highs, Result


class Pace(NamedTuple):
    #: The share of the fractional voyages that one step rounds.
    share: float
    #: After so many steps with one size of ship, no further lane may come into use for it.
    open_steps: float
    #: Whether a step that fails is halved, or the roundings that are to blame are turned at once.
    halves: bool


CAREFUL, HASTY = Pace(0.25, np.inf, halves=True), Pace(0.5, 2, halves=False)
#: A rounding is to blame for slack if it is charged this share of the slack's price.
_BLAME = 0.1
_MOST_TRIES = 4
#: One careful rounding may cost this share of its cargo, at the slack's price.
_BEARABLE = 0.004
#: A dive by months leaves out the unused voyages whose reduced cost is above this quantile.
_LIKELY = 0.5


class _Node(NamedTuple):
    lower: Floats
    upper: Floats
    result: Result


@dataclass(frozen=True, eq=False)
class Dive:
    """`relaxation` is the matrix's own, and is left with its bounds changed.

    The matrix's last `slacks` columns are elastic, and are used only where there is no other way.
    """

    relaxation: Highs
    matrix: Matrix
    cargoes: Floats
    slacks: int = 0

    def counts(self, clock: Clock, pace: Pace = CAREFUL) -> Floats | None:
        """Counts of voyages. At a dead end or out of time, they round down."""
        packing, voyages = Packing(self.matrix), self.matrix.integers
        node: _Node | None = self._solved(
            self.matrix.lower[voyages], self.matrix.upper[voyages], packing, clock
        )
        whole, steps = None, Counter[float]()
        while node and node.result.values is not None:
            amounts = node.result.values[voyages]
            whole = np.floor(amounts + NOISE)
            rest = amounts - whole
            if not len(open_ := np.flatnonzero(rest > NOISE)):
                break
            size = self.cargoes[open_].max()
            steps[size] += 1
            if steps[size] >= pace.open_steps:
                boxed = np.where(self.cargoes >= size, np.ceil(amounts - NOISE), node.upper)
                node = node._replace(upper=boxed)
            open_ = open_[self.cargoes[open_] == size]
            surest = open_[np.argsort(-rest[open_], kind="stable")]
            batch = surest[: int(np.ceil(len(open_) * pace.share))]
            node = self._rounded(node, batch, whole, rest >= 0.5, packing, pace, clock)
        return whole

    def _rounded(
        self,
        node: _Node,
        batch: Indices,
        whole: Floats,
        is_up: Mask,
        packing: Packing,
        pace: Pace,
        clock: Clock,
    ) -> _Node | None:
        """Round the batch. What that cannot bear is rounded the other way, or left for later."""
        tried: list[_Node] = []
        turned = np.zeros(len(whole), bool)
        while len(tried) < _MOST_TRIES:
            up = batch[(is_up ^ turned)[batch]]
            lower, upper = packing.raised(node.lower, up, whole[up] + 1), node.upper.copy()
            down = batch[lower[batch] <= whole[batch]]
            upper[down] = whole[down]
            child = self._solved(lower, upper, packing, clock)
            is_solved = child.result.values is not None
            if is_solved and self._is_bearable(node, child, batch, pace):
                return child
            if is_solved and (len(batch) == 1 or not pace.halves):
                tried.append(child)
            if is_solved and not pace.halves:
                blamed = batch[self._is_blamed(child)[batch] & ~turned[batch]]
                if not len(blamed):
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

    def _solved(self, lower: Floats, upper: Floats, packing: Packing, clock: Clock) -> _Node:
        fitting = np.minimum(upper, lower + packing.room_after(lower))
        self.relaxation.set_bounds(self.matrix.integers, lower, fitting)
        return _Node(lower, upper, self.relaxation.solve(clock))

    def _is_bearable(self, node: _Node, child: _Node, batch: Indices, pace: Pace) -> bool:
        """In haste, any step that takes no slack is. With care, it must cost little too."""
        if not (pace.halves and self.slacks):
            return self._slack(child) <= self._slack(node) + NOISE
        allowed = _BEARABLE * self.matrix.cost[-1] * self.cargoes[batch[0]] * len(batch) ** 0.5
        return bool(child.result.bound - node.result.bound <= allowed)

    def _slack(self, node: _Node) -> float:
        assert node.result.values is not None
        return float(node.result.values[self.matrix.width - self.slacks :].sum())

    def _is_blamed(self, node: _Node) -> Mask:
        charged = np.abs(node.result.reduced_costs[self.matrix.integers]) / self.cargoes
        return np.asarray(charged > _BLAME * self.matrix.cost[-1])


def dive_by_months(problem: Problem, matrix: Matrix, relaxed: Result, clock: Clock) -> Floats:
    """Counts for a model too large to solve at every step, from the optimum of its relaxation.

    One month after another is made whole. The next one adjusts, and those beyond stay as they are.
    Columns beyond the problem's own are elastic slack.
    """
    assert relaxed.values is not None
    values, firm = relaxed.values.copy(), problem.matrix.width
    month = np.append(problem.column_periods, np.full(matrix.width - firm, -1))
    cargoes = np.zeros(matrix.width)
    cargoes[matrix.integers] = problem.cargoes
    likely = relaxed.reduced_costs <= np.quantile(relaxed.reduced_costs[matrix.integers], _LIKELY)
    likely |= ~matrix.integrality | (values > NOISE)
    for now in range(len(problem.network.periods)):
        whole = matrix.integrality & likely & (month.clip(0) == now)
        free = (
            whole
            | (likely & (month == now + 1))
            | (~matrix.integrality & np.isin(month, [-1, now]))
        )
        rows = matrix.by_column[np.flatnonzero(free[:firm])].indices
        free[firm:] = np.isin(matrix.by_column[firm:].indices, rows)
        part = replace(matrix, integrality=whole).part(free, values)
        relaxation = Highs(part.relaxed())
        counts = Dive(relaxation, part, cargoes[whole], int(free[firm:].sum())).counts(clock, HASTY)
        if counts is None:
            break
        relaxation.set_bounds(part.integers, counts, counts)
        if (found := relaxation.solve(Clock()).values) is None:
            break
        values[free] = found
    return np.floor(values[matrix.integers] + NOISE)
