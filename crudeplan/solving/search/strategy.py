"""The search for the best voyages: relax, cut, dive, improve, then improve and prove together."""

from collections.abc import Iterator

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import penalised
from crudeplan.solving.finishing.stability import distance
from crudeplan.solving.matrix import NOISE, Floats, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.cumulative import Cumulative
from crudeplan.solving.reformulations.cuts import tighten
from crudeplan.solving.reformulations.knapsacks import knapsacks_of
from crudeplan.solving.search.branch_and_bound import Proof, prove
from crudeplan.solving.search.dive import dive
from crudeplan.solving.search.incumbent import Incumbent
from crudeplan.solving.search.lns import Trial, improvements
from crudeplan.solving.search.relax_and_fix import relax_and_fix
from crudeplan.solving.search.warm_start import repaired
from crudeplan.solving.solution import InfeasibleError, UnboundedError
from crudeplan.solving.solvers.backend import HIGHS, solve
from crudeplan.solving.solvers.highs import Highs, Result

#: HiGHS tries a small problem unaided for this many nodes, which is mostly enough.
_NODES_UNAIDED = 200
#: Simplex iterations, for each sailing, that go to improving before the proof begins.
_HEAD_START = 5
#: A dive seldom beats a monthly plan that is already within this gap.
_GAP_OF_A_DIVE = 0.01
#: From this many rows, an interior-point method solves the relaxation sooner than simplex.
_ROWS_FOR_INTERIOR_POINT = 5000


def search(
    problem: Problem,
    incumbent: Incumbent,
    solver: str,
    clock: Clock,
    hint: Floats | None,
    cores: int,
) -> None:
    """Improve `incumbent` until it is closed or the time is up. `hint` is a like plan's counts."""
    matrix = problem.matrix
    if problem.is_small:
        gap, start = incumbent.gap, incumbent.values
        result = solve(matrix, solver, gap, clock, start, mip_max_nodes=_NODES_UNAIDED)
        if _record(result, incumbent).status == "optimal":
            return

    relaxation = Highs(matrix.relaxed())
    relaxed = relaxation.solve(clock, interior=matrix.height >= _ROWS_FOR_INTERIOR_POINT)
    if relaxed.status != "optimal":
        _record(solve(matrix, HIGHS, incumbent.gap, clock), incumbent)
        return
    incumbent.prove(relaxed.bound)
    if incumbent.is_closed:
        return
    knapsacks, rounds = knapsacks_of(matrix), 4 if problem.is_huge else 30
    cuts, relaxed = tighten(relaxation, relaxed, knapsacks, clock.share(clock.left / 3), rounds)
    _raise_if_no_best(relaxed, incumbent)
    incumbent.prove(relaxed.bound)
    matrix = matrix.with_rows(cuts)

    clock = clock.share()
    trials = _plans(problem, matrix, relaxation, relaxed, incumbent, clock, hint)
    head_start = max(_HEAD_START * (len(matrix.integers) - 500), 1)
    while head_start > 0 and not incumbent.is_closed and (trial := next(trials, None)):
        incumbent.offer(trial.values)
        head_start -= trial.work
    if not incumbent.is_closed and not clock.is_up():
        proof = Proof(Cumulative(problem, matrix), incumbent, solver)
        _raise_if_no_best(prove(proof, trials, incumbent, clock, cores), incumbent)


def search_strictly(problem: Problem, incumbent: Incumbent, clock: Clock) -> None:
    """Branch and bound with no help, and with a voyage whole to nine places rather than six."""
    strict = {"mip_feasibility_tolerance": 1e-9}
    _record(
        solve(problem.matrix, HIGHS, incumbent.gap, clock, incumbent.values, None, **strict),
        incumbent,
    )


def _plans(
    problem: Problem,
    matrix: Matrix,
    relaxation: Highs,
    relaxed: Result,
    incumbent: Incumbent,
    clock: Clock,
    hint: Floats | None,
) -> Iterator[Trial]:
    """A first plan, which may break some limits at a high price, and then ever better ones."""
    soft, width = penalised(matrix, problem.matrix.height), matrix.width
    relaxation.add_columns(soft, width)
    best = Incumbent(soft, 0.0)

    def offer(values: Floats | None) -> None:
        if values is not None:
            best.offer(np.append(values, np.zeros(soft.width - len(values))))
            incumbent.offer(None if (values[width:] > NOISE / 100).any() else values)

    offer(incumbent.values)
    for counts in _first_counts(problem, matrix, relaxation, relaxed, incumbent, clock, hint):
        if counts is not None:
            offer(Highs(soft.holding(counts)).solve(Clock()).values)
    if best.values is not None:
        yield Trial(incumbent.values, 1)
        yield from improvements(
            problem, soft, relaxed.widened(soft.cost[width:]), best.values, clock
        )


def _first_counts(
    problem: Problem,
    matrix: Matrix,
    relaxation: Highs,
    relaxed: Result,
    incumbent: Incumbent,
    clock: Clock,
    hint: Floats | None,
) -> Iterator[Floats | None]:
    """Bring the hint up to date or mend it, then start afresh if that could do better."""
    cargoes, is_annual = problem.cargoes, len(problem.network.periods) == 1
    if hint is not None and incumbent.values is not None and not incumbent.is_closed:
        yield repaired(matrix, incumbent.values, relaxed.bound, clock)
        if not is_annual and incumbent.is_within(_GAP_OF_A_DIVE):
            return
    elif hint is not None and incumbent.values is None:
        floor = _what_fits_of(hint, matrix, clock)
        yield dive(relaxation, matrix, cargoes, clock, floor, hasty=problem.is_huge)
    if not incumbent.is_closed:
        counts = relax_and_fix(matrix, relaxed, cargoes, clock) if is_annual else None
        if counts is None:
            counts = dive(relaxation, matrix, cargoes, clock, hasty=problem.is_huge)
        yield counts


def _what_fits_of(hint: Floats, matrix: Matrix, clock: Clock) -> Floats | None:
    """As many of the hint's voyages as a plan can keep."""
    nearest = Highs(distance(matrix.relaxed(), matrix.integers, hint)).solve(clock).values
    return None if nearest is None else np.floor(np.minimum(nearest[matrix.integers], hint) + NOISE)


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
