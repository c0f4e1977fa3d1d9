"""The search for the best voyages: relax, cut, dive, then improve and prove side by side."""

from dataclasses import replace

import numpy as np

from crudeplan.solving.backend import HIGHS, solve
from crudeplan.solving.clock import Clock
from crudeplan.solving.cuts import knapsacks_of, tighten
from crudeplan.solving.dive import dive
from crudeplan.solving.highs import Highs
from crudeplan.solving.matrix import NOISE, Floats, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.solution import InfeasibleError, UnboundedError
from crudeplan.solving.stability import distance
from crudeplan.solving.standing import Standing
from crudeplan.solving.totals import KEEPING_TOTALS, Totals


def search(
    problem: Problem, standing: Standing, solver: str, clock: Clock, hint: Floats | None, cores: int
) -> None:
    """Improve `standing` until it is closed or the time is up. `hint` is a like plan's voyages."""
    matrix = problem.matrix
    relaxation = Highs(matrix.relaxed())
    if problem.is_small or (relaxed := relaxation.solve(clock)).status != "optimal":
        branch_and_bound(matrix, standing, solver, clock)
        return
    standing.prove(relaxed.bound)
    if standing.is_closed:
        return
    cuts, relaxed = tighten(relaxation, relaxed, knapsacks_of(problem.model), clock)
    standing.prove(relaxed.bound)
    matrix = matrix.with_rows(cuts)
    if standing.values is None and hint is not None:
        standing.offer(dive(relaxation, matrix, clock, _what_fits_of(hint, matrix, clock)))
    if not standing.is_closed:
        standing.offer(dive(relaxation, matrix, clock))
    if standing.is_closed:
        return
    totals = Totals(problem.model.network.sailings)
    start = None if standing.values is None else totals.appended_to(standing.values)
    result = solve(totals.added_to(matrix), solver, standing.gap, clock, start, **KEEPING_TOTALS)
    _record(result, standing)


def branch_and_bound(
    matrix: Matrix, standing: Standing, solver: str, clock: Clock, **options
) -> None:
    _record(solve(matrix, solver, standing.gap, clock, standing.values, **options), standing)


def _record(result, standing):
    if result.status == "infeasible" and standing.values is None:
        raise InfeasibleError("no plan meets every limit")
    if result.status == "unbounded":
        raise UnboundedError("nothing limits the margin")
    standing.offer(result.values)
    standing.prove(result.bound)


def _what_fits_of(hint: Floats, matrix: Matrix, clock: Clock) -> Floats | None:
    """As many of the hint's voyages as a plan can keep."""
    measured = distance(matrix.relaxed(), np.arange(len(hint)), hint)
    nearest = Highs(measured).solve(clock).values
    return None if nearest is None else np.floor(np.minimum(nearest[: len(hint)], hint) + NOISE)


def search_strictly(problem: Problem, standing: Standing, clock: Clock) -> None:
    """Branch and bound with no help, and with a voyage whole to nine places rather than six."""
    branch_and_bound(problem.matrix, standing, HIGHS, clock, mip_feasibility_tolerance=1e-9)
