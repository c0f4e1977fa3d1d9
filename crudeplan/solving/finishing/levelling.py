"""Of monthly plans that earn the same, finds the steadiest.

For any prices on the rows, a solution's cost is the sum of each row's price times its activity and
each column's reduced cost times its value. So holding every priced row and column where the plan
has it keeps the cost to the cent, and what is left free can be used to steady the plan. The prices
of a relaxation leave much free.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.finishing.stability import (
    changes_in,
    distance,
    no_dearer_than,
    optimal_face,
    published,
)
from crudeplan.solving.finishing.unevenness import (
    Series,
    liftings,
    measured,
    refinery_rates,
    slates,
    tank_levels,
)
from crudeplan.solving.matrix import NOISE, Floats, Mask, Matrix, MatrixRow
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.cumulative import lanes_of
from crudeplan.solving.search.dive import Dive
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs

#: Up to this many voyages are moved in one solve. More are moved a few months at a time.
_AT_ONCE = 250
#: Unevenness within this share of the least is even enough.
_GAP = 0.05
#: A run of less than this share of its refinery's month is a dribble.
_DRIBBLE = 0.02


def retimed(problem: Problem, values: Floats, most_cost: float | None, clock: Clock) -> Floats:
    """Integers for a steadier plan, with each lane's voyages moved between months.

    It costs the same as `values` or, if there is a `most_cost`, no more than that.
    """
    matrix, counts = problem.matrix, problem.matrix.counts_in(values)
    if (anchor := problem.network.anchor) and not anchor.beyond and not changes_in(problem, values):
        return counts
    same = _as_good(problem, values, most_cost, clock)
    if same is None:
        return counts
    series = chain(refinery_rates(problem, values), liftings(problem), tank_levels(problem))
    uneven = measured(_as_near(problem, same, values), series, same.lower < same.upper)
    dived = Dive(uneven, problem.cargoes, clock.share(clock.left / 2)).values()
    starts = [
        x for x in (Highs(uneven.holding(counts)).solve(clock).values, dived) if x is not None
    ]
    if not starts:
        return counts
    best = min(starts, key=uneven.cost_of)
    for free in _windows(problem, uneven):
        part = Highs(uneven.part(free, best), **ROOT_ONLY, mip_heuristic_run_rens=False)
        if (found := part.solve(clock, gap=_GAP, start=best[free]).values) is not None:
            best[free] = found
    return matrix.counts_in(best)


def levelled(problem: Problem, face: Matrix, values: Floats, clock: Clock) -> tuple[Matrix, Floats]:
    """The steadiest solutions of a linear program, of which `values` is one, and one of those.

    Refineries' rates come first. Then come slates, overland liftings and tanks, and last dribbles.
    """

    def steadied(series: Iterable[Series]) -> tuple[Matrix, Floats]:
        return _best_face(measured(face, series, face.lower < face.upper), face, values, clock)

    face, values = steadied(refinery_rates(problem, values))
    rest = [*slates(problem), *liftings(problem), *tank_levels(problem)]
    _, trial = steadied(rest)
    face, values = _best_face(face.with_cost(_dribbles(problem, face, trial)), face, trial, clock)
    return steadied(rest)


def _as_good(
    problem: Problem, values: Floats, most_cost: float | None, clock: Clock
) -> Matrix | None:
    """The plans that keep each lane's voyages in all, and cost no more."""
    matrix, lanes = problem.matrix, lanes_of(problem)
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    lower[matrix.integers] = upper[matrix.integers] = matrix.counts_in(values)
    totals = []
    for lane in lanes:
        if total := values[lane].round().sum():
            lower[lane], upper[lane] = 0, total
            totals.append(MatrixRow(lane, np.ones(len(lane)), total, total))
    same = matrix.within(lower, upper).with_rows(totals)
    if most_cost is not None:
        return same.with_rows([no_dearer_than(matrix, most_cost)])
    relaxed = Highs(same.relaxed()).solve(clock)
    return optimal_face(same, relaxed, values) if relaxed.status == "optimal" else None


def _as_near(problem: Problem, matrix: Matrix, values: Floats) -> Matrix:
    """A replan keeps the published voyages first, so levelling may change no more of them."""
    if problem.network.anchor is None:
        return matrix
    near = distance(matrix, *published(problem, "voyages"))
    return near.with_rows([no_dearer_than(near, changes_in(problem, values) + 0.5)])


def _windows(problem: Problem, matrix: Matrix) -> Iterator[Mask]:
    """All that is free or, where that is too much, the voyages that arrive in a few months."""
    network, free = problem.network, matrix.lower < matrix.upper
    month, months = np.full(matrix.width, -1), len(network.periods)
    month[: problem.matrix.width] = problem.column_periods
    if not (movable := (free & matrix.integrality).sum()):
        return
    span = max(months * _AT_ONCE // movable, 2)
    for first in range(0, max(months - span // 2 - 1, 1), max(span // 2, 1)):
        yield free & (~matrix.integrality | ((month >= first) & (month < first + span)))
        if first + span >= months:
            return


def _best_face(
    program: Matrix, face: Matrix, values: Floats, clock: Clock
) -> tuple[Matrix, Floats]:
    """The optimal solutions of a program over `face`, or all of `face` if time runs out."""
    best = Highs(program).solve(clock) if program.cost.any() else None
    if best is None or best.values is None:
        return face, values
    return optimal_face(program, best, best.values), best.values


def _dribbles(problem: Problem, face: Matrix, values: Floats) -> Floats:
    """A cost on each run that is nothing or next to nothing."""
    cost = np.zeros(face.width)
    for series in refinery_rates(problem, values):
        for terms in series.months.values():
            runs = np.array(list(terms))
            cost[runs] = values[runs] < _DRIBBLE * values[runs].sum()
    return cost if (cost * values[: face.width] > NOISE).any() else np.zeros(face.width)
