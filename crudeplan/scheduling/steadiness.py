"""Of the flows and runs that earn the same with the dates fixed, the steadiest."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from scipy import sparse

from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.families import Berths, Dates
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix, MatrixRow, block_of
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs, Result


def steadied(
    daily: DailyNetwork, problem: Problem, model: Matrix, best: Result, tie: float, clock: Clock
) -> Floats:
    """Steady the `best` solution of `model`. What costs less than `tie` a kilotonne is free."""
    assert best.values is not None
    runs, flows = problem.columns["runs"], problem.columns["flows"]
    slate = [
        MatrixRow(np.array([runs[key]]), np.ones(1), kt, kt)
        for key, kt in daily.slate.items()
        if key in runs
    ]
    matrix = _optimal_face(model.relaxed(), best, tie).without_cost()
    dated = np.append(problem.columns_of(Dates.name), problem.columns_of(Berths.name))
    matrix.lower[dated] = matrix.upper[dated] = best.values[dated].round()
    for rows, weight in (
        (_changes(runs, lambda key: key.site), 4.0),
        (_changes(runs, lambda key: (key.site, key.grade)), 1.0),
        (slate, 0.5),
        (_changes(flows, lambda key: key.lane), 0.1),
    ):
        matrix = _with_deviations(matrix, rows, weight)
    values = Highs(matrix).solve(clock).values
    return best.values if values is None else values[: model.width]


def _optimal_face(matrix: Matrix, best: Result, tie: float) -> Matrix:
    """By complementary slackness, hold each column and row whose move would cost something."""
    assert best.values is not None
    pinned, tight = np.abs(best.reduced_costs) > tie, np.abs(best.duals) > tie
    activity = matrix.activity(best.values)
    at_upper = np.abs(activity - matrix.row_upper) < np.abs(activity - matrix.row_lower)
    binding = np.where(at_upper, matrix.row_upper, matrix.row_lower)
    values = np.where(np.abs(best.values) < NOISE**2, 0.0, best.values)
    return replace(
        matrix,
        lower=np.where(pinned, values, matrix.lower),
        upper=np.where(pinned, values, matrix.upper),
        row_lower=np.where(tight, binding, matrix.row_lower),
        row_upper=np.where(tight, binding, matrix.row_upper),
    )


def _changes(columns: Mapping[Any, int], series_of: Callable[[Any], Hashable]) -> list[MatrixRow]:
    """For each series and day, its total less the day before's."""
    totals = defaultdict(list)
    for key, column in columns.items():
        totals[series_of(key), key.period.first].append(column)
    rows = []
    for (series, day), today in totals.items():
        if before := totals.get((series, day - timedelta(1))):
            both: Indices = np.array(today + before)
            rows.append(MatrixRow(both, np.repeat([1.0, -1.0], [len(today), len(before)]), 0, 0))
    return rows


def _with_deviations(matrix: Matrix, rows: list[MatrixRow], weight: float) -> Matrix:
    """Charge for each kilotonne by which one of these equations is missed, either way."""
    if not rows:
        return matrix
    targets, each = np.array([row.lower for row in rows]), sparse.eye_array(len(rows))
    block = sparse.hstack([block_of(rows, matrix.width), each, -each], format="csr")
    return matrix.with_columns(np.full(2 * len(rows), weight)).with_block(block, targets, targets)
