"""One solve by the solver that the user names, and what really came of it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from crudeplan.errors import CaseError
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.solvers.highs import Highs, Result, Status, Watcher
from crudeplan.solving.solvers.other_solvers import solve_apart

HIGHS = "HiGHS"
#: Short names, each with the solvers of PuLP that can stand for it, the preferred one first.
_SHORT_NAMES = {
    "highs": (HIGHS,),
    "cbc": ("PULP_CBC_CMD", "COIN_CMD"),
    "scip": ("SCIP_PY", "SCIP_CMD"),
}
_HOW_TO_INSTALL = {"cbc": "pulp[cbc]", "scip": "crudeplan[scip]"}


def check_solver(name: str) -> str:
    """PuLP's name for the solver. Raises CaseError unless it is installed."""
    wanted = name.strip().casefold()
    if wanted == "highs":
        return HIGHS
    installed = pulp.listSolvers(onlyAvailable=True)
    solvers: dict[str, str] = {solver.casefold(): solver for solver in installed}
    for short, candidates in _SHORT_NAMES.items():
        if found := [candidate for candidate in candidates if candidate in installed]:
            solvers[short] = found[0]
    if wanted in solvers:
        return solvers[wanted]
    message = f"the solver {name!r} is not available; choose from {', '.join(sorted(solvers))}"
    if wanted in _HOW_TO_INSTALL:
        message += f", or run: pip install '{_HOW_TO_INSTALL[wanted]}'"
    raise CaseError(message)


def solve(
    matrix: Matrix,
    solver: str,
    gap: float,
    clock: Clock,
    start: Floats | None = None,
    watch: Watcher | None = None,
    **options: Any,
) -> Result:
    """Linear programs go to HiGHS whatever the solver, as does the question of unboundedness.

    `start`, `watch` and `options` are for HiGHS alone.
    """
    if solver == HIGHS or not matrix.integrality.any():
        result = Highs(matrix, **options).solve(clock, gap=gap, start=start, watch=watch)
        if result.status != "unbounded" and (result.values is None or result.bound > -np.inf):
            return result
        relaxed = Highs(matrix.relaxed()).solve(clock)
    else:
        result = relaxed = Highs(matrix.relaxed()).solve(clock)
        if relaxed.status == "optimal":
            result = solve_apart(matrix, solver, gap, clock)
    if result.status == "unbounded":
        return Result(_unbounded_if_feasible(matrix, clock))
    return replace(result, bound=max(result.bound, relaxed.bound))


def _unbounded_if_feasible(matrix: Matrix, clock: Clock) -> Status:
    """A solver may say unbounded of a problem that has no solution to start from."""
    any_solution = Highs(matrix.without_cost()).solve(clock)
    if any_solution.values is not None:
        return "unbounded"
    return "timeout" if any_solution.status == "timeout" else "infeasible"
