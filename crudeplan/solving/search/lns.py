"""Large neighbourhood search: free a part of a plan, hold the rest, and solve that part again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from random import Random

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Mask, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.chains import Chains
from crudeplan.solving.search.incumbent import tie
from crudeplan.solving.search.windows import Windows
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs, Result

#: Given a plan and a column to start from, the columns to free.
Neighbourhood = Callable[[Floats, int], Mask]

_CHAINS = (
    ("any", 30),
    ("any", 80),
    ("one size", 100),
    ("one size", 250),
    ("disputed", 50),
    ("disputed", 120),
    ("at sea", 500),
)
_WINDOWS = (("months", 30), ("months", 60), ("contracts", 50), ("ports", 45), ("disputed", 50))
#: How much of a neighbourhood's record is still remembered after one more try.
_MEMORY = 0.8
#: The neighbourhood that pays worst gets this much of the effort of the one that pays best.
_LEAST_SHARE = 0.2
#: What it costs to set up a solve, in simplex iterations.
_OVERHEAD = 50
#: A solve of this many iterations takes twice as long over each, because its cuts pile up.
_SLOWING = 1500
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
    #: The work spent on it, counted higher the worse it pays. The least in debt goes next.
    debt: float
    gain: float = 0.0
    work: float = _OVERHEAD

    @property
    def rate(self) -> float:
        return self.gain / self.work


def improvements(
    problem: Problem, matrix: Matrix, relaxed: Result, values: Floats, clock: Clock
) -> Iterator[Trial]:
    """Improve `values` until the time is up. `relaxed` is the optimum of the matrix's relaxation.

    Columns beyond the problem's own are elastic slack, and a solution that uses them is no plan.
    """
    accounts, random = list(_accounts(problem, matrix, relaxed)), Random(0)
    width = problem.matrix.width
    while not clock.is_up():
        account = min(accounts, key=lambda account: account.debt)
        free = account.choose(values, _wasteful_column(matrix, relaxed, values, random))
        free[width:] = values[width:] > 0
        part = replace(matrix.part(free, values), offset=0.0)
        result = Highs(part, **_OPTIONS).solve(clock, start=values[free])
        gain = 0.0 if result.values is None else part.cost_of(values[free] - result.values)
        if gain > tie(matrix.cost_of(values)):
            values = values.copy()
            values[free] = result.values
        else:
            gain = 0.0

        work = _OVERHEAD + result.work * (1 + result.work / _SLOWING)
        account.gain = _MEMORY * account.gain + gain
        account.work = _MEMORY * account.work + work
        best = max(other.rate for other in accounts)
        account.debt += work / (max(account.rate / best, _LEAST_SHARE) if best else 1)
        yield Trial(None if (values[width:] > NOISE / 100).any() else values[:width], work)


def _accounts(problem: Problem, matrix: Matrix, relaxed: Result) -> Iterator[_Account]:
    """Chains follow one grade, so they suit an annual model, or one with its grades aggregated."""
    is_monthly = len(problem.network.periods) > 1 and problem.network.sailings
    if is_monthly and not problem.is_aggregated:
        windows = Windows(problem, relaxed)
        yield from (_Account(partial(windows.choose, *kind), 10 * kind[1]) for kind in _WINDOWS)
    else:
        chains = Chains(problem, matrix, relaxed)
        yield from (_Account(partial(chains.choose, *kind), 10 * kind[1]) for kind in _CHAINS)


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
