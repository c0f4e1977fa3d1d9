"""Large neighbourhood search: free a part of a plan, hold the rest, and solve that part again."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import slacks_beside
from crudeplan.solving.matrix import NOISE, Floats, Mask, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.annealing import Cooling, annealed
from crudeplan.solving.search.incumbent import tie
from crudeplan.solving.search.neighbourhoods import Neighbourhood, neighbourhoods_of
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs, Result

#: The parts that are under way at once.
_IN_FLIGHT = 3
#: The share of the most that aggregation can flatter a plan by, which the search charges for.
_WARINESS = 0.5
#: Annealing starts at this many times a cargo's share of the gap.
_TEMPERATURE = 0.7
_OPTIONS = {**ROOT_ONLY, "mip_heuristic_run_rens": False}


@dataclass(frozen=True, eq=False)
class Trial:
    """The best plan after one more try, if any, and what the try took, in simplex iterations."""

    values: Floats | None
    work: float
    #: Whether the search is still on the path that it takes on any machine.
    is_reproducible: bool = True


class _Part(NamedTuple):
    kind: Neighbourhood
    free: Mask
    #: The whole plan, as it was when the part was cut from it.
    before: Floats
    result: Callable[[], Result]


class NeighbourhoodSearch:
    """Improves `values`. `relaxed` is the optimum of the matrix's relaxation.

    Columns beyond the problem's own are elastic slack, and a solution that uses them is no plan.
    """

    def __init__(self, problem: Problem, matrix: Matrix, relaxed: Result, values: Floats) -> None:
        if problem.flattery is not None:
            # Left to itself, the search would heap up the closing stock that aggregation flatters.
            cost = matrix.cost.copy()
            cost[: len(problem.flattery)] += _WARINESS * problem.flattery
            matrix = matrix.with_cost(cost, matrix.offset)
        self._matrix, self._relaxed, self._values = matrix, relaxed, values
        self._neighbourhoods = neighbourhoods_of(problem, matrix, relaxed)
        self._firm, self._random = problem.matrix.width, Random(0)

    @property
    def plan(self) -> Floats | None:
        is_firm = (self._values[self._firm :] <= NOISE / 100).all()
        return self._values[: self._firm] if is_firm else None

    @property
    def cost(self) -> float:
        return self._matrix.cost_of(self._values)

    def adopt(self, plan: Floats) -> None:
        """Go on from a plan that was found elsewhere, if it is better."""
        values = np.append(plan, np.zeros(self._matrix.width - len(plan)))
        if self._matrix.cost_of(values) < self.cost - tie(self.cost):
            self._values = values

    def trials(self, clock: Clock) -> Iterator[Trial]:
        """One part after another, until the time is up."""
        while not clock.is_up():
            yield self._taken(self._started(clock, None))

    def overlapping_trials(self, clock: Clock, cores: int) -> Generator[Trial, None, None]:
        """Several parts at a time. They are taken in turn, so the cores change only the speed."""
        clock, parts = clock.share(), deque[_Part]()
        with ThreadPoolExecutor(min(cores, _IN_FLIGHT), "search") as threads:
            try:
                while not clock.is_up():
                    while len(parts) < _IN_FLIGHT:
                        parts.append(self._started(clock, threads if cores > 1 else None))
                    yield self._taken(parts.popleft())
            finally:
                clock.stop()

    def _started(self, clock: Clock, threads: Executor | None) -> _Part:
        matrix, values, firm = self._matrix, self._values, self._firm
        kind = min(self._neighbourhoods, key=lambda kind: kind.debt)
        free = kind.part(values, _wasteful_column(matrix, self._relaxed, values, self._random))
        free[firm:] = values[firm:] > 0
        if kind.exchanges:
            # With slack to take, a change that breaks a limit still has a cost, and leaves a cut.
            free[firm:] |= slacks_beside(matrix, firm, free & ~matrix.integrality)
        part, start = replace(matrix.part(free, values), offset=0.0), values[free]
        solve = partial(_solved, part, start, clock)
        if kind.exchanges:
            cooling = Cooling(self._temperature * kind.patience, kind.patience)
            random = np.random.default_rng(self._random.getrandbits(32))
            solve = partial(annealed, part, start, kind.exchanges(free), cooling, random, clock)
        return _Part(kind, free, values, threads.submit(solve).result if threads else solve)

    @property
    def _temperature(self) -> float:
        matrix, values, firm = self._matrix, self._values, self._firm
        gap = self.cost - (matrix.cost[firm:] * values[firm:]).sum() - self._relaxed.bound
        return float(_TEMPERATURE * abs(gap) / max(values[matrix.integers].sum(), 1))

    def _taken(self, part: _Part) -> Trial:
        """Make the part's change in the plan as it now is or, if it no longer fits, as it was."""
        result, matrix, gain = part.result(), self._matrix, 0.0
        if result.values is not None:
            alone = part.before.copy()
            alone[part.free] = result.values
            saved = matrix.cost_of(part.before) - matrix.cost_of(alone)
            if saved > tie(self.cost):
                # Mending a limit counts as a token gain, or it would outweigh all that follow.
                gain = 1.0 if (part.before[self._firm :] > NOISE).any() else saved
                options = (self._values, alone, self._merged(part, alone))
                self._values = min((x for x in options if x is not None), key=matrix.cost_of)
        # Annealing nearly always gains a little, which is no sign that it is not stuck.
        has_gained = gain > (2 * self._temperature if part.kind.exchanges else 0)
        part.kind.adapt(result.work, has_gained or self.plan is None)
        return Trial(self.plan, part.kind.record(gain, result.work, self._neighbourhoods))

    def _merged(self, part: _Part, alone: Floats) -> Floats | None:
        """The part's change of voyages on top of those made meanwhile, with new flows for both."""
        if self._values is part.before:
            return None
        matrix, merged = self._matrix, self._values + (alone - part.before)
        if not matrix.admits(merged):
            free = (part.free | (self._values != part.before)) & ~matrix.integrality
            if (flows := Highs(matrix.part(free, merged)).solve(Clock()).values) is not None:
                merged[free] = flows
        return merged if matrix.admits(merged) else None


def _solved(part: Matrix, start: Floats, clock: Clock) -> Result:
    return Highs(part, **_OPTIONS).solve(clock, start=start)


def _wasteful_column(matrix: Matrix, relaxed: Result, values: Floats, random: Random) -> int:
    """Draw a column by its share of the gap: its reduced cost, and priced room left in its rows."""
    in_use = (values > NOISE).astype(float)
    bound = np.where(relaxed.duals < 0, matrix.row_upper, matrix.row_lower)
    room = np.nan_to_num(np.abs(bound - matrix.activity(values)), posinf=0)
    rows, columns = matrix.entry_rows, matrix.a.indices
    users = np.maximum(np.bincount(rows, in_use[columns], matrix.height), 1)
    shares = np.bincount(columns, (np.abs(relaxed.duals) * room / users)[rows], matrix.width)
    waste = np.maximum(relaxed.reduced_costs, 0) * values + shares * in_use
    running = np.cumsum(np.maximum(waste, NOISE))
    column = int(np.searchsorted(running, random.random() * running[-1]))
    # A slack stands for the row that it breaks.
    if len(entries := matrix.by_column[[column]].indices) == 1:
        column = random.choice(matrix.row(entries[0]).columns.tolist())
    return column
