"""The two plain models, each handed to HiGHS on one core with nothing else done.

The textbook model has one integer for each lane, contract and month. The cumulative model has the
voyages so far on each lane and contract as its integers instead.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from crudeplan.network.elements import Network
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.cumulative import lanes_of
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
        matrix = _cumulative(problem)
    log = _Log(matrix, clock)
    result = Highs(matrix).solve(clock, gap=gap, watch=log)
    if result.values is not None:
        log.found(result.values)
    return log.plans, -result.bound if math.isfinite(result.bound) else math.inf


def _cumulative(problem: Problem) -> Matrix:
    """Each voyage's column stands for its lane's total so far, so a month's is a difference."""
    matrix, lanes = problem.matrix, lanes_of(problem)
    later = np.concatenate([lane[1:] for lane in lanes])
    earlier = np.concatenate([lane[:-1] for lane in lanes])
    lag = sparse.csr_array((np.ones(len(later)), (later, earlier)), shape=(matrix.width,) * 2)
    differences = sparse.csr_array(sparse.eye_array(matrix.width) - lag)
    a = sparse.csr_array(matrix.a @ differences)
    a.eliminate_zeros()
    changed = replace(matrix, a=a, cost=np.asarray(matrix.cost @ differences))
    return changed.with_block(differences[later], 0, np.inf)
