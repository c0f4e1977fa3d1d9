"""From a priced network to its best plan."""

import time
from collections.abc import Mapping
from typing import TypeVar

import pulp

from crudeplan.errors import TimeLimitError
from crudeplan.model.formulation import formulate, net_cost
from crudeplan.network.elements import Network, SailingKey
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.backend import run_solver
from crudeplan.solving.solution import InfeasibleError, OnProgress, Solution, UnboundedError

K = TypeVar("K")


def optimise(
    network: Network,
    settings: SolverSettings,
    *,
    start: Mapping[SailingKey, int] | None = None,
    on_progress: OnProgress | None = None,
    cores: int | None = None,
) -> Solution:
    """Raises InfeasibleError, UnboundedError or TimeLimitError where there is no plan.

    `start` is the voyages of a plan for a like network. It need not be feasible for this one.
    """
    began = time.monotonic()
    model = formulate(network)
    outcome = run_solver(model.problem, settings)
    if outcome.status == "infeasible":
        raise InfeasibleError("no plan meets every limit")
    if outcome.status == "unbounded":
        raise UnboundedError("nothing limits the margin")
    if outcome.status == "timeout":
        raise TimeLimitError(f"no plan was found in {settings.time_limit:g} seconds")
    for variable in model.voyages.values():
        variable.varValue = round(variable.varValue or 0)
    objective = -(net_cost(model).value() or 0) - network.fixed_cost
    return Solution(
        outcome.status,
        objective,
        max(objective, -outcome.bound - network.fixed_cost),
        time.monotonic() - began,
        {key: int(count) for key, count in _values(model.voyages).items()},
        _values(model.flows),
        _values(model.runs),
        _values(model.stocks),
    )


def _values(variables: Mapping[K, pulp.LpVariable]) -> dict[K, float]:
    return {key: v.varValue for key, v in variables.items() if (v.varValue or 0) > 1e-7}
