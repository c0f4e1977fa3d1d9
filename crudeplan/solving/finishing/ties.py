"""Chooses among plans that earn the same: by published voyages, steadiness, published flows."""

from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.clock import Clock
from crudeplan.solving.finishing.fix_and_resolve import Candidate, fix_and_resolve
from crudeplan.solving.finishing.levelling import levelled, retimed
from crudeplan.solving.finishing.stability import nearest_flows, no_dearer_than, optimal_face
from crudeplan.solving.matrix import Floats
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.incumbent import tie

#: Levelling the flows takes a few linear programs, and is worth a second over the time limit.
_LEAST_SECONDS = 1.0


def is_levelled(problem: Problem, settings: SolverSettings) -> bool:
    return settings.level and len(problem.network.periods) > 1


def finished(problem: Problem, plan: Candidate, settings: SolverSettings, clock: Clock) -> Floats:
    """The solution to publish. `plan` already has the voyages nearest to the published ones."""
    matrix, cost = problem.matrix, -plan.objective
    levels = is_levelled(problem, settings)
    most_cost = (
        cost + settings.level_within * abs(cost) if levels and settings.level_within else None
    )
    if levels:
        counts = retimed(problem, plan.values, most_cost, clock.share(0.7 * clock.left))
        moved = (counts != matrix.counts_in(plan.values)).any() and fix_and_resolve(problem, counts)
        if moved and -moved.objective <= (cost if most_cost is None else most_cost) + 2 * tie(cost):
            plan = moved

    fixed, values = matrix.holding(matrix.counts_in(plan.values)), plan.values
    if most_cost is None:
        face = optimal_face(fixed, plan.result, values)
    else:
        face = fixed.with_rows([no_dearer_than(fixed, max(most_cost, -plan.objective))])
    if levels:
        face, values = levelled(problem, face, values, Clock(max(clock.left, _LEAST_SECONDS)))
    if problem.network.anchor:
        values = nearest_flows(problem, face, values)
    return values[: matrix.width]
