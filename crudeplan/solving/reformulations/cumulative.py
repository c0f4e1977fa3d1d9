"""Cumulative integers: the voyages so far on each lane, into each port and under each contract.

Forbidding one month's voyage only moves the relaxation to a like one, a month earlier or later.
Forbidding a running total has no such escape, and rounding cuts on running totals see the tanks
and the pace of ratable contracts. Sums of whole numbers are whole, so this changes no plan.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

import numpy as np
from scipy import sparse

from crudeplan.horizon import Period
from crudeplan.network.elements import Sailing
from crudeplan.solving.matrix import Floats, Indices, Matrix, MatrixRow, block_of
from crudeplan.solving.problem import Problem

#: For a voyage: the running total that it counts towards, and the month in which it does.
Tally = Callable[[Sailing], tuple[Hashable, Period]]

_FOR_BRANCHING = {
    # The rules that would substitute the totals away: free column substitution, doubleton
    # equations, dependent equations, the aggregator, and parallel rows and columns.
    "presolve_rule_off": sum(1 << rule for rule in (8, 9, 10, 12, 13)),
    # With totals, branching moves the bound sooner than more cuts and restarts do.
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
    # The neighbourhood search finds plans more cheaply than heuristics in the tree do.
    "mip_heuristic_effort": 0.0,
}


def by_lane(sailing: Sailing) -> tuple[Hashable, Period]:
    return (sailing.key.lane, sailing.contract), sailing.key.load


_TALLIES: tuple[Tally, ...] = (
    by_lane,
    lambda x: ((x.key.port, x.cargo_kt), x.arrival),
    lambda x: ((x.contract, x.supply_year, x.cargo_kt), x.key.load),
    lambda x: ((x.contract, x.supply_year), x.key.load),
)


def months_of(problem: Problem, tally: Tally) -> Iterator[list[Indices]]:
    """For each running total, the columns of each month's voyages, in the order of the months."""
    totals: dict[Hashable, dict[Period, list[int]]] = defaultdict(lambda: defaultdict(list))
    for sailing in problem.network.sailings:
        total, month = tally(sailing)
        totals[total][month].append(problem.columns["voyages"][sailing.key])
    for months in totals.values():
        yield [np.array(months[month]) for month in sorted(months)]


def lanes_of(problem: Problem) -> list[Indices]:
    """The columns of each lane and contract's voyages, in the order of their periods."""
    return [np.concatenate(months) for months in months_of(problem, by_lane)]


class Cumulative:
    """`matrix` is the given one with further columns, which hold the running totals.

    An annual plan has nothing to run over, and is left as it is.
    """

    def __init__(self, problem: Problem, matrix: Matrix) -> None:
        distinct = {
            np.concatenate(months).tobytes(): months
            for tally in _TALLIES
            for months in months_of(problem, tally)
            if len(months) > 1
        }
        self._runs = list(distinct.values())
        months = [MatrixRow(x, np.ones(len(x))) for run in self._runs for x in run]
        # Each total is its own month's voyages, and the total before it if its run has one.
        later = np.flatnonzero([month for run in self._runs for month in range(len(run))])
        before = sparse.csr_array(
            (np.ones(len(later)), (later, later - 1)), shape=(len(months),) * 2
        )
        steps = before - sparse.eye_array(len(months))
        sums = sparse.hstack([block_of(months, matrix.width), steps], format="csr")
        self.matrix = matrix.with_columns(np.zeros(len(months)), integer=True).with_block(
            sums, 0, 0
        )

    @property
    def options(self) -> dict[str, float]:
        """What HiGHS must be told."""
        return _FOR_BRANCHING if self._runs else {}

    def with_totals(self, values: Floats) -> Floats:
        totals = (np.cumsum([values[month].round().sum() for month in run]) for run in self._runs)
        return np.concatenate([values, *totals])
