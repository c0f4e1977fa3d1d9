"""A replan does not churn: of equally good plans, it takes the nearest to the published one."""

from dataclasses import replace

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix, Row
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.incumbent import tie
from crudeplan.solving.solvers.highs import Highs, Result

#: Up to this many sailings, any voyage may change. Beyond it, only those that differ already.
_FEW = 300
_MOST_NODES = 500


def nearest_voyages(problem: Problem, values: Floats, wanted: Floats, clock: Clock) -> Floats:
    """A solution that costs no more than `values`, with the fewest voyages added or dropped."""
    matrix, counts = problem.matrix, problem.counts_in(values)
    if (counts == wanted).all():
        return values
    cost, unit, priced = matrix.cost_of(values), matrix.cost_unit, np.flatnonzero(matrix.cost)
    as_good = Row(
        priced, matrix.cost[priced] / unit, most=(cost + tie(cost) - matrix.offset) / unit
    )
    voyages = np.arange(len(counts))
    nearness = distance(matrix.with_rows([as_good]), voyages, wanted)
    start = np.concatenate([values, np.maximum(counts - wanted, 0)[wanted > 0]])

    free = np.ones(nearness.width, bool)
    free[voyages] = (counts != wanted) | (len(counts) <= _FEW)
    options = {} if problem.is_small else {"mip_max_nodes": _MOST_NODES}
    found = Highs(nearness.part(free, start), **options).solve(clock, start=start[free]).values
    if found is None:
        return values
    start[free] = found
    return start[: matrix.width]


def nearest_flows(matrix: Matrix, best: Result, flows: Indices, wanted: Floats) -> Floats:
    """Of a linear program's optimal solutions, of which `best` is one, the nearest in its flows.

    They are those that leave alone every column and row that has a price, so no tolerance on the
    cost is needed.
    """
    assert best.values is not None
    least_price = NOISE * matrix.cost_unit
    held, tight = np.abs(best.reduced_costs) > least_price, np.abs(best.duals) > least_price
    used = matrix.activity(best.values)
    optimal = replace(
        matrix,
        lower=np.where(held, best.values, matrix.lower),
        upper=np.where(held, best.values, matrix.upper),
        least=np.where(tight, used, matrix.least),
        most=np.where(tight, used, matrix.most),
    )
    found = Highs(distance(optimal, flows, wanted)).solve(Clock()).values
    values = (best.values if found is None else found)[: matrix.width].copy()
    values[flows] = np.where(np.abs(values[flows] - wanted) < NOISE / 100, wanted, values[flows])
    return values


def distance(matrix: Matrix, columns: Indices, wanted: Floats) -> Matrix:
    """The same rows, to minimise the sum of |x − wanted|, which is 2 × excess − x + wanted."""
    cost = np.zeros(matrix.width)
    cost[columns] = np.where(wanted > 0, -1, 1)
    pairs = zip(columns[wanted > 0], wanted[wanted > 0], strict=True)
    excesses = [
        Row(np.array([column, excess]), np.array([1.0, -1.0]), most=target)
        for excess, (column, target) in enumerate(pairs, matrix.width)
    ]
    measured = replace(matrix, cost=cost, offset=float(wanted.sum()))
    return measured.with_columns(np.full(len(excesses), 2.0)).with_rows(excesses)
