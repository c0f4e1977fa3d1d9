"""The plain model, handed to a solver through PuLP with nothing else done."""

import math
import re
import tempfile
import time
from pathlib import Path

import pulp

from crudeplan.model.formulation import formulate
from crudeplan.network.elements import Network
from crudeplan.solving.solvers.backend import check_solver


def solve_textbook(
    network: Network, solver: str, gap: float, seconds: float
) -> tuple[float | None, float]:
    """The objective, if a plan is found, and the bound. The seconds include building the model."""
    began = time.monotonic()
    model = formulate(network)
    problem = model.problem
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        options = {"logPath": str(log)} if solver == "cbc" else {}
        left = max(seconds - (time.monotonic() - began), 1)
        problem.solve(
            pulp.getSolver(check_solver(solver), msg=False, gapRel=gap, timeLimit=left, **options)
        )
        bound = -_least_cost(problem, solver, log) - model.fixed_cost
    if any(variable.varValue is None for variable in problem.variables()) or not problem.valid(
        0.01
    ):
        return None, bound
    return -problem.objective.value() - model.fixed_cost, bound


def _least_cost(problem: pulp.LpProblem, solver: str, log: Path) -> float:
    if solver == "highs":
        return float(problem.solverModel.getInfo().mip_dual_bound)
    if solver == "scip":
        return float(problem.solverModel.getDualbound())
    text = log.read_text()
    found = re.search(r"Lower bound: +(\S+)", text) or re.search(r"Objective value: +(\S+)", text)
    return float(found[1]) if found else -math.inf
