"""The plan with fractional ships: quick to solve, and a guide to what deserves a true re-solve."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pulp

from crudeplan.model.formulation import formulate
from crudeplan.network.elements import MoveKey, Network, SailingKey
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.solvers.backend import run_solver

LaneKey = SailingKey | MoveKey

#: About how many lanes a second can be built into a model and solved, at the very best.
_LANES_A_SECOND = 10_000


@dataclass(frozen=True, eq=False)
class Relaxation:
    objective: float
    seconds: float
    #: What one unit more of each of the network's limits adds: negative for a minimum.
    shadow_prices: tuple[float, ...]
    #: How much cheaper a voyage, or a kilotonne inland, must be to come into use.
    reduced_costs: Mapping[LaneKey, float]


def fits_in(network: Network, seconds: float) -> bool:
    """False where even building the model would take a good part of the time."""
    return len(network.sailings) + len(network.moves) <= _LANES_A_SECOND * seconds


def relax(network: Network, seconds: float) -> Relaxation | None:
    """None if it cannot be solved in the time."""
    if not fits_in(network, seconds):
        return None
    began = time.monotonic()
    model = formulate(replace(network, anchor=None), whole_voyages=False)
    left = seconds - (time.monotonic() - began)
    if left <= 0:
        return None
    outcome = run_solver(model.problem, SolverSettings(time_limit=left))
    if outcome.status != "optimal":
        return None
    duals = {row.name: row.pi or 0.0 for row in model.problem.constraints()}
    lanes: list[tuple[LaneKey, pulp.LpVariable]] = [*model.voyages.items(), *model.flows.items()]
    return Relaxation(
        objective=-outcome.bound - network.fixed_cost,
        seconds=time.monotonic() - began,
        shadow_prices=tuple(-duals[f"limit_{index}"] for index in range(len(network.limits))),
        reduced_costs={key: max(variable.dj or 0.0, 0.0) for key, variable in lanes},
    )
