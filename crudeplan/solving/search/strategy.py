"""The search for the best voyages: relax, cut, find a first plan, then improve and prove."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.cumulative import Cumulative
from crudeplan.solving.reformulations.cuts import tighten
from crudeplan.solving.reformulations.knapsacks import knapsacks_of
from crudeplan.solving.search.branch_and_bound import Proof, prove
from crudeplan.solving.search.first_plan import FirstPlan
from crudeplan.solving.search.incumbent import Incumbent
from crudeplan.solving.search.lns import NeighbourhoodSearch, Trial
from crudeplan.solving.solution import InfeasibleError, UnboundedError
from crudeplan.solving.solvers.backend import HIGHS, solve
from crudeplan.solving.solvers.highs import Highs, Result

#: HiGHS tries a small problem unaided for this many nodes, which is mostly enough.
_NODES_UNAIDED = 200
#: The proof waits while the last tries have gained this share of the cost. They are one for so
#: many integers, and no more than the most.
_STILL_GAINING, _INTEGERS_A_TRY, _MOST_TRIES = 0.0001, 20, 60
#: After this much work the search takes up the proof's plans, as they come. Until then, the same
#: inputs give the same plan on any machine. It is less where the proof starts at once.
_REPRODUCIBLE_WORK, _REPRODUCIBLE_FROM_THE_START = 300_000, 20_000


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
    relaxed = relaxation.solve(clock, interior=problem.is_large)
    if relaxed.status != "optimal":
        _record(solve(matrix, HIGHS, incumbent.gap, clock), incumbent)
        return
    incumbent.prove(relaxed.bound)
    if incumbent.is_closed:
        return
    knapsacks, rounds = knapsacks_of(matrix), 4 if problem.is_large else 30
    cuts, relaxed = tighten(relaxation, relaxed, knapsacks, clock.share(clock.left / 3), rounds)
    _raise_if_no_best(relaxed, incumbent)
    incumbent.prove(relaxed.bound)
    matrix = matrix.with_rows(cuts)

    clock = clock.share()
    trials: Iterator[Trial] = iter(())
    first = FirstPlan(problem, matrix, relaxed, incumbent)
    if (values := first.found(hint, clock)) is not None and not incumbent.is_closed:
        improving = NeighbourhoodSearch(problem, first.elastic, first.relaxed, values)
        trials = _improvements(problem, improving, incumbent, clock, cores)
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


def _improvements(
    problem: Problem, search: NeighbourhoodSearch, incumbent: Incumbent, clock: Clock, cores: int
) -> Iterator[Trial]:
    """Make the tries that come before the proof, and return those that go beside it."""
    if problem.has_grades_by_month and not problem.is_large:
        # Two annealed parts of so small a plan seldom merge, so the proof has the second core.
        return _beside_the_proof(search, incumbent, clock, _REPRODUCIBLE_FROM_THE_START)
    tries = min(len(problem.matrix.integers) // _INTEGERS_A_TRY + 2, _MOST_TRIES)
    _improve_alone(search, incumbent, tries, clock, cores)
    return _beside_the_proof(search, incumbent, clock, _REPRODUCIBLE_WORK)


def _improve_alone(
    search: NeighbourhoodSearch, incumbent: Incumbent, tries: int, clock: Clock, cores: int
) -> None:
    """Give the neighbourhood search every core, for as long as it gains quickly."""
    costs = deque[float](maxlen=tries)
    with closing(search.overlapping_trials(clock, cores)) as trials:
        for trial in trials:
            incumbent.follow(trial.values)
            costs.append(search.cost)
            has_slowed = len(costs) == tries and costs[0] - costs[-1] < _STILL_GAINING * abs(
                costs[-1]
            )
            if incumbent.is_closed or has_slowed:
                return


def _beside_the_proof(
    search: NeighbourhoodSearch, incumbent: Incumbent, clock: Clock, reproducible: float
) -> Iterator[Trial]:
    """The incumbent holds the proof's plans too, so the search can go on from those."""
    work, taken = 0.0, None
    for trial in search.trials(clock):
        yield replace(trial, is_reproducible=work <= reproducible)
        work += trial.work
        if work > reproducible and incumbent.values is not None and incumbent.values is not taken:
            search.adopt(taken := incumbent.values)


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
