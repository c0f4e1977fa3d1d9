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
from crudeplan.solving.search.annealing import annealed
from crudeplan.solving.search.chains import Chains, Voyages
from crudeplan.solving.search.exchanges import Exchanges
from crudeplan.solving.search.incumbent import tie
from crudeplan.solving.search.windows import Focus, Windows
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs, Result

#: Given the most voyages, a plan and a column to start from, the columns to free.
Neighbourhood = Callable[[int, Floats, int], Mask]

_CHAINS: tuple[tuple[Voyages, int], ...] = (
    ("any", 30),
    ("any", 80),
    ("one size", 100),
    ("one size", 250),
    ("disputed", 50),
    ("disputed", 120),
    ("at sea", 500),
)
_WINDOWS: tuple[tuple[Focus, int], ...] = (("months", 30), ("disputed", 50))
_ANNEALED: tuple[tuple[Focus, int], ...] = (("ports", 80), ("months", 90), ("ports", 200))
#: Annealing starts at this many times a cargo's share of the gap.
_TEMPERATURE = 0.7
#: How much of a neighbourhood's record is still remembered after one more try.
_MEMORY = 0.8
#: The neighbourhood that pays worst gets this much of the effort of the one that pays best.
_LEAST_SHARE = 0.2
#: What it costs to set up a solve, in simplex iterations.
_OVERHEAD = 50
#: A solve of this many iterations takes twice as long over each, because its cuts pile up.
_SLOWING = 1500
_HOT, _LONG, _WIDE = 1, 1, .5
_PACE, _HEAD_START = 0.5, -3000
#: The parts that are under way at once, and the debt that each holds until its work is known.
_IN_FLIGHT, _DEPOSIT = 3, 300
#: The share of the most that aggregation can flatter a plan by, which the search charges for.
_WARINESS = 0.5
#: A window aims at so many iterations for each voyage that it starts with, within these sizes.
_WORK_OF_A_WINDOW, _SIZES = 30, (12, 150)
#: While it gains nothing, its aim rises to so many times that.
_MOST_PATIENCE = 5
_OPTIONS = {**ROOT_ONLY, "mip_heuristic_run_rens": False}


@dataclass(frozen=True, eq=False)
class Trial:
    """The best plan after one more try, if any, and what the try took, in simplex iterations."""

    values: Floats | None
    work: float


@dataclass
class _Account:
    """How one neighbourhood has paid of late."""

    choose: Neighbourhood
    most: float
    #: The work spent on it, counted higher the worse it pays. The least in debt goes next.
    debt: float
    #: If it has one, `most` is adapted so that a try takes about this many simplex iterations.
    aim: float | None = None
    #: If it has them, its parts are annealed, and not handed to the solver.
    exchanges: Callable[[Mask], Exchanges] | None = None
    patience: float = 1.0
    gain: float = 0.0
    work: float = _OVERHEAD

    @property
    def rate(self) -> float:
        return self.gain / self.work

    def resize(self, iterations: int, has_gained: bool) -> None:
        """Steer the size towards the aim, which rises for as long as tries gain nothing."""
        self.patience = max(self.patience / 2, 1.0) if has_gained else self.patience * 1.3
        self.patience = min(self.patience, _MOST_PATIENCE)
        if self.aim:
            factor = np.clip((self.aim * self.patience / (iterations + 1)) ** 0.25, 0.75, 1.2)
            self.most = float(np.clip(self.most * factor, *_SIZES))

    def record(self, gain: float, work: float, accounts: list["_Account"]) -> None:
        self.gain, self.work = _MEMORY * self.gain + gain, _MEMORY * self.work + work
        best = max(other.rate for other in accounts)
        self.debt += work / (max(self.rate / best, _LEAST_SHARE) if best else 1) - _DEPOSIT


class _Part(NamedTuple):
    account: _Account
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
        self._accounts = list(_accounts(problem, matrix, relaxed))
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
        account, values = min(self._accounts, key=lambda account: account.debt), self._values
        account.debt += _DEPOSIT
        seed = _wasteful_column(self._matrix, self._relaxed, values, self._random)
        free = account.choose(round(account.most * (account.patience**_WIDE if account.exchanges else 1)), values, seed)
        free[self._firm :] = values[self._firm :] > 0
        if account.exchanges:
            free[self._firm :] |= slacks_beside(
                self._matrix, self._firm, free & ~self._matrix.integrality
            )
        part, start = replace(self._matrix.part(free, values), offset=0.0), values[free]
        if account.exchanges:
            exchanges, heat = account.exchanges(free), self._temperature
            random = np.random.default_rng(self._random.getrandbits(32))
            solve = partial(annealed, part, start, exchanges, heat * account.patience**_HOT, account.patience**_LONG, random, clock)
        else:
            solve = partial(_solved, part, start, clock)
        return _Part(account, free, values, threads.submit(solve).result if threads else solve)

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
        slowing = _PACE if part.account.exchanges else 1 + result.work / _SLOWING
        work = _OVERHEAD + result.work * slowing
        part.account.record(gain, work, self._accounts)
        part.account.resize(result.work, has_gained=gain > (self._temperature * 2 if part.account.exchanges else 0) or gain == 1)
        return Trial(self.plan, work)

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


def _accounts(problem: Problem, matrix: Matrix, relaxed: Result) -> Iterator[_Account]:
    """Chains follow one grade, so they suit an annual model, or one with its grades aggregated."""
    if problem.has_grades_by_month and problem.network.sailings:
        windows = Windows(problem, relaxed)
        yield from (
            _Account(partial(windows.choose, kind), n, 0, _WORK_OF_A_WINDOW * n)
            for kind, n in _WINDOWS
        )
        yield from (
            _Account(partial(windows.choose, kind), n, _HEAD_START, exchanges=windows.exchanges_in)
            for kind, n in _ANNEALED
        )
    else:
        chains = Chains(problem, matrix, relaxed)
        yield from (_Account(partial(chains.choose, kind), n, 10 * n) for kind, n in _CHAINS)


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
