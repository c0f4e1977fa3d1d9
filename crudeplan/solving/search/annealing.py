"""Simulated annealing on the voyages, with the flows solved again for each change.

The cost of the best flows is convex in the counts of voyages. So each solve, even of a change that
is refused, leaves a plane beneath that cost: a Benders cut. A change that any cut shows to be too
dear is never solved, which spares most of them.
"""

from typing import NamedTuple

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Matrix
from crudeplan.solving.search.exchanges import Changes, Exchanges
from crudeplan.solving.search.incumbent import tie
from crudeplan.solving.solvers.highs import OFTEN_SOLVED, Highs, Result

#: The solves that a part is given for each of its cargoes. A draw of changes counts as a fifth.
_SOLVES_A_CARGO, _DRAW = 2, 0.2
#: The most solves for one draw.
_TRIES = 5
#: The temperature falls to nothing after this share of the solves.
_COOLING = 0.8
#: A solve stops once it is this many temperatures over what would be taken.
_DEPTH = 2
#: What a solve and a draw cost besides, in simplex iterations.
_OVERHEAD_OF_A_SOLVE, _OVERHEAD_OF_A_DRAW = 10, 3


class Cooling(NamedTuple):
    #: At the start, a change that costs this much is taken about one time in three.
    temperature: float
    #: As a multiple of the usual number of solves.
    length: float


def annealed(
    part: Matrix,
    start: Floats,
    exchanges: Exchanges,
    cooling: Cooling,
    random: np.random.Generator,
    clock: Clock,
) -> Result:
    """The best solution on the way from `start`."""
    walk = _Walk(part, start)
    best, least, draws = start, walk.cost, 0
    effort = _SOLVES_A_CARGO * cooling.length * max(walk.counts.sum(), 3)
    while (walk.counts > 0).any() and not clock.is_up():
        if (progress := (walk.solves + _DRAW * draws) / effort) >= 1:
            break
        draws += 1
        changes = walk.allowed(exchanges.drawn(walk.counts, walk.strain, random))
        heat = cooling.temperature * max(1 - progress / _COOLING, 0)
        bearable = random.exponential(np.full(changes.added.shape[1], heat))
        values = walk.step(
            changes, bearable + (walk.cost - tie(walk.cost)), _DEPTH * cooling.temperature
        )
        if values is not None and walk.cost <= least:
            best, least = values, walk.cost
    work = walk.work + _OVERHEAD_OF_A_SOLVE * walk.solves + _OVERHEAD_OF_A_DRAW * draws
    return Result("feasible", values=best, work=work)


class _Walk:
    """Counts of voyages, the cost of their best flows, and the cuts that have been found."""

    def __init__(self, matrix: Matrix, start: Floats) -> None:
        self._voyages, self.counts = matrix.integers, matrix.counts_in(start)
        self._fewest, self._most = matrix.lower[self._voyages], matrix.upper[self._voyages]
        self._units = np.eye(len(self.counts) + 1, len(self.counts))
        has_flows = matrix.rows_with(~matrix.integrality)
        #: The rows that hold only voyages need no solver.
        self._rows = rows = matrix.only_rows(~has_flows)
        self._terms = np.vstack([rows.by_column[self._voyages].toarray(), np.zeros(rows.height)])
        self._used = rows.activity(start)

        self._flows = Highs(matrix.holding(self.counts).only_rows(has_flows), **OFTEN_SOLVED)
        #: Each cut's slope along each voyage, and its height at the present counts.
        self._slopes, self._heights = np.zeros((len(self.counts) + 1, 0)), np.zeros(0)
        self.solves = self.work = 0
        self.cost = self._solved(np.zeros(len(self.counts)), np.inf).bound
        self._stay()

    def allowed(self, changes: Changes) -> Changes:
        fitting = changes.only(
            changes.keep_within(self.counts - self._fewest, self._most - self.counts)
        )
        used, rows = self._used + fitting.along(self._terms), self._rows
        kept = (rows.row_lower - NOISE <= used) & (used <= rows.row_upper + NOISE)
        return fitting.only(np.flatnonzero(kept.all(axis=1)))

    def step(self, changes: Changes, most_costs: Floats, depth: float) -> Floats | None:
        """Take a change that costs less than its most, if one of the likeliest does."""
        least_costs = (self._heights + changes.along(self._slopes)).max(axis=1)
        for _ in range(_TRIES):
            if not (least_costs < most_costs).any():
                break
            likeliest = int(np.argmin(least_costs - most_costs))
            change = changes.only(likeliest)
            result = self._solved(change.along(self._units), most_costs[likeliest] + depth)
            if result.values is not None and result.bound < most_costs[likeliest]:
                self.cost = result.bound
                self.counts += change.along(self._units)
                self._used += change.along(self._terms)
                self._heights += change.along(self._slopes)
                self._stay()
                return result.values
            self._flows.rewind()
            by_new_cut = self._heights[-1] + changes.along(self._slopes[:, -1])
            least_costs = np.maximum(least_costs, by_new_cut)
            least_costs[likeliest] = np.inf
        return None

    def _stay(self) -> None:
        """Go on from the last solve. A voyage's strain is great where it breaks a limit."""
        self._flows.mark()
        self.strain = np.abs(self._slopes[:-1, -1])

    def _solved(self, change: Floats, cutoff: float) -> Result:
        """A solve that fails leaves a cut that says nothing: flat, and infinitely low."""
        self._flows.set_bounds(self._voyages, self.counts + change, self.counts + change)
        result = self._flows.solve_again(cutoff)
        self.solves, self.work = self.solves + 1, self.work + result.work
        is_cut = len(result.reduced_costs) > 0
        slopes = result.reduced_costs[self._voyages] if is_cut else np.zeros(len(change))
        self._slopes = np.column_stack([self._slopes, np.append(slopes, 0)])
        self._heights = np.append(self._heights, result.bound - (slopes * change).sum())
        return result
