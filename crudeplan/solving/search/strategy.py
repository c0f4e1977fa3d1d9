"""The search for the best voyages: relax, cut, dive, improve, then improve and prove together."""

from collections.abc import Iterator

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.finishing.stability import distance
from crudeplan.solving.matrix import NOISE, Floats, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.cuts import tighten
from crudeplan.solving.reformulations.knapsacks import knapsacks_of
from crudeplan.solving.reformulations.totals import Totals
from crudeplan.solving.search.branch_and_bound import Proof, prove
from crudeplan.solving.search.dive import dive
from crudeplan.solving.search.incumbent import Incumbent
from crudeplan.solving.search.lns import Step, improvements
from crudeplan.solving.search.neighbourhoods import Neighbourhoods
from crudeplan.solving.search.relax_and_fix import stage_by_stage
from crudeplan.solving.search.root_cuts import guide
from crudeplan.solving.search.warm_start import catch_up
from crudeplan.solving.solution import InfeasibleError, UnboundedError
from crudeplan.solving.solvers.backend import HIGHS, solve
from crudeplan.solving.solvers.highs import Highs, Result

#: HiGHS tries a small problem unaided for this many nodes, which is mostly enough.
_NODES_UNAIDED = 200
#: Simplex iterations, for each sailing, that go to improving before the proof begins.
_HEAD_START = 5
#: A dive seldom beats a monthly plan that is already within this gap.
_GAP_OF_A_DIVE = 0.01


def search(
    problem: Problem,
    incumbent: Incumbent,
    solver: str,
    clock: Clock,
    hint: Floats | None,
    cores: int,
) -> None:
    """Improve `incumbent` until it is closed or the time is up. `hint` is a like plan's voyages."""
    matrix = problem.matrix
    if problem.is_small:
        gap, start = incumbent.gap, incumbent.values
        result = solve(matrix, solver, gap, clock, start, mip_max_nodes=_NODES_UNAIDED)
        if _record(result, incumbent).status == "optimal":
            return

    relaxation = Highs(matrix.relaxed(), solver="ipx" if problem.is_huge else "simplex")
    relaxed = relaxation.solve(clock)
    if relaxed.status != "optimal":
        _record(solve(matrix, HIGHS, incumbent.gap, clock), incumbent)
        return
    incumbent.prove(relaxed.bound)
    if incumbent.is_closed:
        return
    knapsacks, rounds = knapsacks_of(problem.matrix), 4 if problem.is_huge else 30
    cuts, relaxed = tighten(relaxation, relaxed, knapsacks, clock.share(clock.left / 3), rounds)
    _raise_if_no_best(relaxed, incumbent)
    incumbent.prove(relaxed.bound)
    matrix = matrix.with_rows(cuts)
    _find_first_plan(problem, matrix, relaxation, relaxed, incumbent, clock, hint)

    clock = clock.share()
    steps: Iterator[Step] = iter(())
    if incumbent.values is not None and not incumbent.is_closed:
        sailings = len(matrix.integers)
        tighter, relaxed = guide(matrix, relaxed, clock.share(clock.left / 3))
        parts = Neighbourhoods(tighter, problem.matrix, relaxed, problem.cargoes)
        steps = improvements(matrix, parts, incumbent.values, clock)
        _improve_alone(steps, incumbent, _HEAD_START * (sailings - 500))
    if not incumbent.is_closed and not clock.is_up():
        proof = Proof(matrix, Totals(problem), incumbent, solver)
        _raise_if_no_best(prove(proof, steps, incumbent, clock, cores), incumbent)


def search_strictly(problem: Problem, incumbent: Incumbent, clock: Clock) -> None:
    """Branch and bound with no help, and with a voyage whole to nine places rather than six."""
    strict = {"mip_feasibility_tolerance": 1e-9}
    _record(
        solve(problem.matrix, HIGHS, incumbent.gap, clock, incumbent.values, None, **strict),
        incumbent,
    )


def _find_first_plan(
    problem: Problem,
    matrix: Matrix,
    relaxation: Highs,
    relaxed: Result,
    incumbent: Incumbent,
    clock: Clock,
    hint: Floats | None,
) -> None:
    """Bring the hint up to date or mend it, then start afresh if that could do better."""
    cargoes = problem.cargoes

    def offer(counts: Floats | None) -> None:
        if counts is not None:
            incumbent.offer(problem.completed(counts, Clock()))

    def dive_from(floor: Floats) -> Floats | None:
        return dive(relaxation, matrix, cargoes, clock, floor, hasty=problem.is_huge)

    is_annual = len(problem.network.periods) == 1
    if hint is not None and incumbent.values is not None and not incumbent.is_closed:
        incumbent.offer(catch_up(matrix, incumbent.values, relaxed.bound, clock))
        if not is_annual and incumbent.is_within(_GAP_OF_A_DIVE):
            return
    elif hint is not None and incumbent.values is None:
        floor = _what_fits_of(hint, matrix, clock)
        offer(None if floor is None else dive_from(floor))
    if not incumbent.is_closed:
        counts = stage_by_stage(matrix, relaxed, cargoes, clock) if is_annual else None
        offer(dive_from(np.zeros(len(cargoes))) if counts is None else counts)


def _what_fits_of(hint: Floats, matrix: Matrix, clock: Clock) -> Floats | None:
    """As many of the hint's voyages as a plan can keep."""
    nearest = Highs(distance(matrix.relaxed(), matrix.integers, hint)).solve(clock).values
    return None if nearest is None else np.floor(np.minimum(nearest[matrix.integers], hint) + NOISE)


def _improve_alone(steps: Iterator[Step], incumbent: Incumbent, work: float) -> None:
    while work > 0 and not incumbent.is_closed and (step := next(steps, None)):
        incumbent.offer(step.values)
        work -= step.work


def _record(result: Result, incumbent: Incumbent) -> Result:
    _raise_if_no_best(result, incumbent)
    incumbent.offer(result.values)
    incumbent.prove(result.bound)
    return result


def _raise_if_no_best(result: Result, incumbent: Incumbent) -> None:
    if result.status == "infeasible" and incumbent.values is None:
        raise InfeasibleError("no plan meets every limit")
    if result.status == "unbounded":
        raise UnboundedError("nothing limits the margin")
