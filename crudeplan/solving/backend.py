"""One call of a PuLP solver, and what really came of it."""

from dataclasses import dataclass
from typing import Literal

import highspy
import pulp

from crudeplan.errors import CrudeplanError
from crudeplan.settings.solver import SolverSettings


@dataclass(frozen=True, slots=True)
class Outcome:
    """`bound` is the least that the problem's minimum can be."""

    status: Literal["optimal", "feasible", "infeasible", "unbounded", "timeout"]
    bound: float = -highspy.kHighsInf

    @property
    def has_solution(self) -> bool:
        return self.status in ("optimal", "feasible")


def run_solver(problem: pulp.LpProblem, settings: SolverSettings) -> Outcome:
    """Minimise. Where there is a solution, it is left in the variables' `varValue`."""
    problem.solve(pulp.HiGHS(msg=False, gapRel=settings.gap, timeLimit=settings.time_limit))
    highs = problem.solverModel
    status, info = highs.getModelStatus(), highs.getInfo()
    states = highspy.HighsModelStatus
    if status in (states.kOptimal, states.kModelEmpty):
        bound = info.mip_dual_bound if problem.isMIP() else info.objective_function_value
        return Outcome("optimal", bound)
    if status == states.kInfeasible:
        return Outcome("infeasible")
    if status in (states.kUnbounded, states.kUnboundedOrInfeasible):
        return Outcome("unbounded")
    if status != states.kTimeLimit:
        raise CrudeplanError(f"the solver stopped: {highs.modelStatusToString(status)}")
    if problem.isMIP() and info.primal_solution_status == 2:
        return Outcome("feasible", info.mip_dual_bound)
    return Outcome("timeout")
