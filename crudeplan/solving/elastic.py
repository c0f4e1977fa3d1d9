"""The elastic formulation: rows that may be broken, each by a slack that has a price."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from crudeplan.network.limits import Limit
from crudeplan.solving.matrix import NOISE, Floats, Mask, Matrix, MatrixRow
from crudeplan.solving.problem import Problem

#: A kilotonne over a limit costs this many times the most that one can earn.
_RUINOUS = 20


class Slack(NamedTuple):
    """Lets a row pass its upper bound or, with a `sign` of −1, its lower one."""

    row: int
    sign: int
    weight: float = 1.0
    most: float = np.inf


@dataclass(frozen=True, eq=False)
class Elastic:
    """`matrix` minimises the weighted slacks. Its other columns are those of `firm`."""

    firm: Matrix
    matrix: Matrix

    def slacks_in(self, values: Floats) -> Floats:
        slacks = values[self.firm.width :]
        return np.where(slacks > NOISE, slacks, 0.0)

    def earning(self, least: float) -> Matrix:
        """The firm model's own objective, with the weighted slacks held to `least`."""
        slacks = np.arange(self.firm.width, self.matrix.width)
        held = MatrixRow(slacks, self.matrix.cost[slacks], upper=least * (1 + 1e-14) + 1e-9)
        cost = np.append(self.firm.cost, np.zeros(len(slacks)))
        return self.matrix.with_rows([held]).with_cost(cost, self.firm.offset)


def elastic(matrix: Matrix, slacks: Iterable[Slack]) -> Elastic:
    rows, signs, weights, most = np.array(list(slacks), float).reshape(-1, 4).T
    entries = sparse.csr_array(
        (-signs, (rows.astype(np.intp), np.arange(len(rows)))), shape=(matrix.height, len(rows))
    )
    return Elastic(matrix, matrix.without_cost().with_columns(weights, most, entries))


def slacks_for(
    problem: Problem,
    limits: Sequence[Limit],
    weights: Iterable[float] | None = None,
    most: Iterable[float] | None = None,
) -> list[Slack]:
    """A slack for each limit, in the way that eases it."""
    each = zip(limits, weights or [1.0] * len(limits), most or [np.inf] * len(limits), strict=True)
    return [Slack(problem.row_of(limit), limit.sign, *rest) for limit, *rest in each]


def ruinous_price(matrix: Matrix) -> float:
    """A price for a kilotonne of slack that no gain elsewhere could make up for."""
    largest = np.ones(matrix.width)
    np.maximum.at(largest, matrix.a.indices, np.abs(matrix.a.data))
    return _RUINOUS * float(np.max(np.abs(matrix.cost) / largest, initial=1.0))


def penalised(matrix: Matrix, rows: int) -> Matrix:
    """The matrix with a slack, at a ruinous price, on each inequality of its first `rows`."""
    price = ruinous_price(matrix)
    lower, upper = matrix.row_lower[:rows], matrix.row_upper[:rows]
    # Whole cargoes alone can always be rounded down, so a row that only they fill needs no slack.
    only_filled = matrix.packing_rows & ~matrix.rows_with(~matrix.integrality)
    overflows = np.isfinite(upper) & ~only_filled[:rows]
    slacks = [
        Slack(row, sign, price)
        for sign, bounded in ((1, overflows), (-1, np.isfinite(lower)))
        for row in np.flatnonzero(bounded & (lower < upper)).tolist()
    ]
    return elastic(matrix, slacks).matrix.with_cost(
        np.append(matrix.cost, np.full(len(slacks), price)), matrix.offset
    )


def slacks_beside(matrix: Matrix, firm: int, columns: Mask) -> Mask:
    """Of the columns from `firm` on, which are slacks, those on a row of any of these others."""
    rows = matrix.rows_with(columns & (np.arange(matrix.width) < firm))
    return np.asarray(rows[matrix.by_column[firm:].indices])
