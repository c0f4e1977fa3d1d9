"""The kinds of part that the neighbourhood search frees, and how each has paid of late."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from crudeplan.solving.matrix import Floats, Mask, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.chains import Chains, Voyages
from crudeplan.solving.search.exchanges import Exchanges
from crudeplan.solving.search.windows import Focus, Windows
from crudeplan.solving.solvers.highs import Result

#: Each kind of part, with the number of voyages that it starts with.
_CHAINS: tuple[tuple[Voyages, int], ...] = (
    ("any", 30),
    ("any", 80),
    ("one size", 100),
    ("one size", 400),
    ("disputed", 50),
)
_SOLVED: tuple[tuple[Focus, int], ...] = (("months", 30), ("ports", 45))
_ANNEALED: tuple[tuple[Focus, int], ...] = (("ports", 80), ("months", 90), ("ports", 200))

#: How much of a neighbourhood's record is still remembered after one more try.
_MEMORY = 0.8
#: The neighbourhood that pays worst gets this much of the effort of the one that pays best.
_LEAST_SHARE = 0.2
#: In simplex iterations: what it costs to set up a try, and the debt that it holds meanwhile.
_OVERHEAD, _DEPOSIT = 50, 300
#: Annealing gains most on a first plan, so it starts with this much credit.
_HEAD_START = 3000
#: A solve of this many iterations takes twice as long over each, because its cuts pile up.
_SLOWING = 1500
#: An iteration of annealing takes this share of the time of one in the solver.
_PACE = 0.5
#: A window aims at so many iterations for each voyage that it starts with, within these sizes.
_WORK_OF_A_WINDOW, _SIZES = 30, (12, 150)
_MOST_PATIENCE = 5


@dataclass
class Neighbourhood:
    #: Given the most voyages, a plan and a column to start from, the columns to free.
    choose: Callable[[int, Floats, int], Mask]
    most: float
    #: The work spent on it, counted higher the worse it pays. The least in debt goes next.
    debt: float
    #: If it has one, `most` is adapted so that a try takes about this many simplex iterations.
    aim: float | None = None
    #: If it has them, its parts are annealed, and not handed to the solver.
    exchanges: Callable[[Mask], Exchanges] | None = None
    #: Rises while tries gain nothing, and makes them larger, longer and hotter.
    patience: float = 1.0
    gain: float = 0.0
    work: float = _OVERHEAD

    def part(self, values: Floats, seed: int) -> Mask:
        """The columns to free for one try, which `record` must follow."""
        self.debt += _DEPOSIT
        most = self.most * (self.patience**0.5 if self.exchanges else 1)
        return self.choose(round(most), values, seed)

    def record(self, gain: float, iterations: int, every: Sequence["Neighbourhood"]) -> float:
        """Returns the work of the try."""
        work = _OVERHEAD + iterations * (_PACE if self.exchanges else 1 + iterations / _SLOWING)
        self.gain, self.work = _MEMORY * self.gain + gain, _MEMORY * self.work + work
        best = max(other.gain / other.work for other in every)
        share = max(self.gain / self.work / best, _LEAST_SHARE) if best else 1
        self.debt += work / share - _DEPOSIT
        return work

    def adapt(self, iterations: int, has_gained: bool) -> None:
        patience = self.patience / 2 if has_gained else self.patience * 1.3
        self.patience = min(max(patience, 1), _MOST_PATIENCE)
        if self.aim:
            factor = np.clip((self.aim * self.patience / (iterations + 1)) ** 0.25, 0.75, 1.2)
            self.most = float(np.clip(self.most * factor, *_SIZES))


def neighbourhoods_of(problem: Problem, matrix: Matrix, relaxed: Result) -> list[Neighbourhood]:
    """Chains follow one grade, so they suit an annual model, or one with its grades aggregated."""
    if not (problem.has_grades_by_month and problem.network.sailings):
        chains = Chains(problem, matrix, relaxed)
        return [Neighbourhood(partial(chains.choose, kind), n, 10 * n) for kind, n in _CHAINS]
    windows = Windows(problem, relaxed)
    return [
        Neighbourhood(partial(windows.choose, kind), n, 0, aim=_WORK_OF_A_WINDOW * n)
        for kind, n in _SOLVED
    ] + [
        Neighbourhood(
            partial(windows.choose, kind), n, -_HEAD_START, exchanges=windows.exchanges_in
        )
        for kind, n in _ANNEALED
    ]
