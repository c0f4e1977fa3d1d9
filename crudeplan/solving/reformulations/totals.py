"""Whole numbers worth branching on.

Forbidding one voyage moves the relaxation to a like one, a month earlier or later, at
almost no cost. Forbidding a total has no such escape. Sums of whole numbers are whole, so giving
them columns of their own changes no plan.
"""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from crudeplan.solving.matrix import Floats, Indices, Matrix, MatrixRow
from crudeplan.solving.problem import Problem

_FOR_BRANCHING = {
    # The rules that would substitute the totals away: free column substitution, doubleton
    # equations, dependent equations, the aggregator, and parallel rows and columns.
    "presolve_rule_off": sum(1 << rule for rule in (8, 9, 10, 12, 13)),
    # With totals, branching moves the bound sooner than more cuts and restarts do.
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
}


def lanes_of(problem: Problem) -> list[Indices]:
    """The columns of each lane and contract's voyages, in the order of their periods."""
    lanes: dict[Hashable, list[int]] = defaultdict(list)
    for key, column in problem.columns["voyages"].items():
        lanes[key.lane, key.grade, key.contract].append(column)
    return [np.array(columns) for columns in lanes.values()]


class Totals:
    """The year's voyages on each lane. An annual plan has these already, and gets no more."""

    def __init__(self, problem: Problem) -> None:
        self._groups = [lane for lane in lanes_of(problem) if len(lane) > 1]

    @property
    def options(self) -> dict[str, int]:
        """What HiGHS must be told."""
        return _FOR_BRANCHING if self._groups else {}

    def added_to(self, matrix: Matrix) -> Matrix:
        sums = [
            MatrixRow(np.append(group, total), np.append(np.ones(len(group)), -1), 0, 0)
            for total, group in enumerate(self._groups, matrix.width)
        ]
        return matrix.with_columns(np.zeros(len(sums)), integer=True).with_rows(sums)

    def appended_to(self, values: Floats) -> Floats:
        return np.append(values, [np.round(values[group].sum()) for group in self._groups])
