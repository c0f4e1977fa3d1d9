"""A replan does not churn: of equally good plans, it takes the nearest to the published one."""

from dataclasses import replace

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix, MatrixRow
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.incumbent import tie
from crudeplan.solving.solvers.highs import Highs, Result

#: Up to this many sailings, any voyage may change. Beyond it, only those that differ already.
_FEW = 300
_MOST_NODES = 500


def published(problem: Problem, family: str) -> tuple[Indices, Floats]:
    """A family's columns, and their values in the plan that this one replaces.

    Voyages in months that it did not reach are no change from it, so they are left out.
    """
    anchor = problem.network.anchor
    own, beyond = problem.columns[family], anchor.beyond if anchor else ()
    columns = np.array([column for key, column in own.items() if key not in beyond], np.intp)
    decisions = {family: anchor.decisions.get(family, {})} if anchor else {}
    return columns, problem.values_of(decisions)[columns]


def changes_in(problem: Problem, values: Floats) -> int:
    """How many voyages a solution adds or drops."""
    if problem.network.anchor is None:
        return 0
    voyages, wanted = published(problem, "voyages")
    return int(np.abs(values[voyages].round() - wanted).sum())


def with_cost_of_change(problem: Problem) -> Problem:
    """The problem in which each voyage added or dropped costs the anchor's `change_cost`."""
    anchor, matrix = problem.network.anchor, problem.matrix
    if anchor is None or not anchor.change_cost:
        return problem
    voyages, wanted = published(problem, "voyages")
    cost = matrix.cost.copy()
    cost[voyages[wanted == 0]] += anchor.change_cost
    sailed = list(zip(voyages[wanted > 0], wanted[wanted > 0], strict=True))
    rows = [
        MatrixRow(np.array([column, apart]), np.array([sign, -1.0]), upper=sign * target)
        for apart, (column, target) in enumerate(sailed, matrix.width)
        for sign in (1, -1)
    ]
    matrix = replace(matrix, cost=cost).with_columns(np.full(len(sailed), anchor.change_cost))
    return replace(problem, matrix=matrix.with_rows(rows))


def no_dearer_than(matrix: Matrix, cost: float) -> MatrixRow:
    unit, priced = matrix.cost_unit, np.flatnonzero(matrix.cost)
    most = (cost + tie(cost) - matrix.offset) / unit
    return MatrixRow(priced, matrix.cost[priced] / unit, upper=most)


def nearest_voyages(problem: Problem, values: Floats, clock: Clock) -> Floats:
    """A solution that costs no more than `values`, with the fewest voyages added or dropped."""
    matrix, (voyages, wanted) = problem.matrix, published(problem, "voyages")
    counts = values[voyages].round()
    if (counts == wanted).all():
        return values
    as_good = matrix.with_rows([no_dearer_than(matrix, matrix.cost_of(values))])
    nearness = distance(as_good, voyages, wanted)
    start = np.concatenate([values, np.maximum(counts - wanted, 0)[wanted > 0]])

    free = np.ones(nearness.width, bool)
    free[voyages] = (counts != wanted) | (len(counts) <= _FEW)
    options = {} if problem.is_small else {"mip_max_nodes": _MOST_NODES}
    found = Highs(nearness.part(free, start), **options).solve(clock, start=start[free]).values
    if found is None:
        return values
    start[free] = found
    return start[: matrix.width]


def optimal_face(matrix: Matrix, prices: Result, values: Floats) -> Matrix:
    """The matrix with each row and column that has a price held where `values` has it.

    Every solution that is left costs the same, so no tolerance on the cost is needed. If `values`
    is a linear program's optimum and `prices` its duals, they are all its optimal solutions.
    """
    least_price = NOISE * matrix.cost_unit
    held, tight = np.abs(prices.reduced_costs) > least_price, np.abs(prices.duals) > least_price
    values = np.where(matrix.integrality, values.round(), values)
    used = matrix.activity(values)
    tight &= matrix.row_lower < matrix.row_upper
    return replace(
        matrix,
        lower=np.where(held, values, matrix.lower),
        upper=np.where(held, values, matrix.upper),
        row_lower=np.where(tight, used, matrix.row_lower),
        row_upper=np.where(tight, used, matrix.row_upper),
    )


def nearest_flows(problem: Problem, face: Matrix, values: Floats) -> Floats:
    """Of the solutions in `face`, of which `values` is one, the nearest in its inland flows."""
    flows, wanted = published(problem, "flows")
    found = Highs(distance(face, flows, wanted)).solve(Clock()).values
    values = (values if found is None else found)[: problem.matrix.width].copy()
    values[flows] = np.where(np.abs(values[flows] - wanted) < NOISE / 100, wanted, values[flows])
    return values


def distance(matrix: Matrix, columns: Indices, wanted: Floats) -> Matrix:
    """The same rows, to minimise the sum of |x − wanted|, which is 2 × excess − x + wanted."""
    cost = np.zeros(matrix.width)
    cost[columns] = np.where(wanted > 0, -1, 1)
    pairs = zip(columns[wanted > 0], wanted[wanted > 0], strict=True)
    excesses = [
        MatrixRow(np.array([column, excess]), np.array([1.0, -1.0]), upper=target)
        for excess, (column, target) in enumerate(pairs, matrix.width)
    ]
    measured = matrix.with_cost(cost, float(wanted.sum()))
    return measured.with_columns(np.full(len(excesses), 2.0)).with_rows(excesses)
