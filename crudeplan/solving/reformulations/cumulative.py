"""Cumulative integers: the voyages so far on each lane, and into each port, to branch on.

Forbidding one month's voyage only moves the relaxation to a like one, a month earlier or later.
Forbidding a running total has no such escape, and rounding cuts on running totals see the tanks.
Sums and differences of whole numbers are whole, so this changes no plan of any model.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from crudeplan.horizon import Period
from crudeplan.solving.matrix import Floats, Indices, Matrix, MatrixRow, block_of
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


class Cumulative:
    """`matrix` is the given one, with each voyage's column standing for its lane's total so far.

    Further columns hold each port's arrivals so far, by the size of their cargo. An annual plan
    has its totals already, and is left as it is.
    """

    def __init__(self, problem: Problem, matrix: Matrix) -> None:
        self._lanes = [lane for lane in lanes_of(problem) if len(lane) > 1]
        self._width = width = matrix.width
        none = np.zeros(0, np.intp)
        later = np.concatenate([none, *(lane[1:] for lane in self._lanes)])
        earlier = np.concatenate([none, *(lane[:-1] for lane in self._lanes)])
        lag = sparse.csr_array((np.ones(len(later)), (later, earlier)), shape=(width, width))
        self._differences = sparse.csr_array(sparse.eye_array(width) - lag)
        self._arrivals = block_of(list(_arrivals_so_far(problem)) if self._lanes else [], width)

        a = sparse.csr_array(matrix.a @ self._differences)
        lower, upper = matrix.lower.copy(), matrix.upper.copy()
        lower[later], upper[later] = 0, np.inf
        changed = replace(matrix, a=a, cost=np.asarray(matrix.cost @ self._differences))
        changed = changed.within(lower, upper).with_block(
            self._differences[later], matrix.lower[later], matrix.upper[later]
        )
        ports = self._arrivals.shape[0]
        sums = sparse.hstack([self._arrivals, -sparse.eye_array(ports)], format="csr")
        self.matrix = changed.with_columns(np.zeros(ports), integer=True).with_block(sums, 0, 0)
        self.matrix.a.eliminate_zeros()

    @property
    def options(self) -> dict[str, int]:
        """What HiGHS must be told."""
        return _FOR_BRANCHING if self._lanes else {}

    def totals_of(self, values: Floats) -> Floats:
        totals = values.copy()
        for lane in self._lanes:
            totals[lane] = values[lane].round().cumsum()
        return np.append(totals, np.asarray(self._arrivals @ totals, float).round())

    def values_of(self, totals: Floats) -> Floats:
        return np.asarray(self._differences @ totals[: self._width], float)


def _arrivals_so_far(problem: Problem) -> Iterator[MatrixRow]:
    """For each port, size and month: the latest total of each lane, if there are several."""
    ports: dict[Hashable, dict[Period, dict[Hashable, int]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for x in problem.network.sailings:
        lane, column = (x.key.lane, x.key.grade, x.key.contract), problem.columns["voyages"][x.key]
        ports[x.key.port, x.cargo_kt][x.arrival][lane] = column
    for months in ports.values():
        latest: dict[Hashable, int] = {}
        for month in sorted(months):
            latest |= months[month]
            if len(latest) > 1:
                yield MatrixRow(np.array(list(latest.values())), np.ones(len(latest)))
