"""The two plain models, each handed to HiGHS on one core with nothing else done.

The textbook model has one integer for each lane, contract and month. The cumulative model has the
voyages so far on each lane and contract as its integers instead.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from crudeplan.network.elements import Network
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.cumulative import Cumulative
from crudeplan.solving.solvers.highs import Highs

PLAIN_MODELS = ("textbook", "cumulative")


@dataclass
class _Log:
    """Each better plan's objective, with the seconds after which it was found."""

    matrix: Matrix
    clock: Clock
    plans: list[tuple[float, float]] = field(default_factory=list)

    def has_enough(self, nodes: int, bound: float) -> bool:
        return False

    def found(self, values: Floats) -> None:
        self.plans.append((self.clock.elapsed, -self.matrix.cost_of(values)))

    def suggestion(self) -> None:
        return None


def solve_plain(
    network: Network, model: str, gap: float, seconds: float
) -> tuple[list[tuple[float, float]], float]:
    """The plans as they were found, and the bound. The seconds include building the model."""
    clock = Clock(seconds)
    problem = Problem.of(network)
    matrix = problem.matrix
    if model == "cumulative":
        totals = Cumulative(problem, matrix).matrix
        by_port = np.arange(totals.height - (totals.width - matrix.width), totals.height)
        matrix = totals.without_rows(by_port)
    log = _Log(matrix, clock)
    result = Highs(matrix).solve(clock, gap=gap, watch=log)
    if result.values is not None:
        log.found(result.values)
    return log.plans, -result.bound if math.isfinite(result.bound) else math.inf
