"""The plan with fractional ships: quick to solve, and good for bounds and the order of work."""

from collections.abc import Mapping
from dataclasses import dataclass

from crudeplan.decisions import FlowKey, VoyageKey
from crudeplan.network.elements import Network
from crudeplan.solving.clock import Clock
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs

LaneKey = VoyageKey | FlowKey

#: About how many lanes a second can be built into a model and solved, at the very best.
_LANES_A_SECOND = 10_000
#: From this many columns, an interior-point method is quicker than simplex.
_WIDE = 5_000


@dataclass(frozen=True, eq=False)
class Relaxation:
    objective: float
    seconds: float
    #: What one unit more of each of the network's limits adds: negative for a minimum.
    shadow_prices: tuple[float, ...]
    #: How much cheaper a voyage, or a kilotonne inland, must be to come into use. Only for
    #: one that is held at none can it be negative.
    reduced_costs: Mapping[LaneKey, float]


def fits_in(network: Network, seconds: float) -> bool:
    """False where even building the model would take a good part of the time."""
    return len(network.sailings) + len(network.moves) <= _LANES_A_SECOND * seconds


def relax(network: Network, seconds: float) -> Relaxation | None:
    """None if it cannot be solved in the time."""
    if not fits_in(network, seconds):
        return None
    clock = Clock(seconds)
    return relaxation_of(Problem.of(network), clock)


def relaxation_of(problem: Problem, clock: Clock) -> Relaxation | None:
    network, matrix = problem.network, problem.matrix.relaxed()
    result = Highs(matrix, solver="ipm" if matrix.width > _WIDE else "choose").solve(clock)
    if result.status != "optimal":
        return None
    lanes = {**problem.columns["voyages"], **problem.columns["flows"]}
    costs = result.reduced_costs.tolist()
    return Relaxation(
        objective=-result.bound,
        seconds=clock.elapsed,
        shadow_prices=tuple(-float(result.duals[problem.row_of(x)]) for x in network.limits),
        reduced_costs={key: costs[column] for key, column in lanes.items()},
    )
