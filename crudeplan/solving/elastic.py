"""The elastic formulation: rows that may be broken, each by a slack that has a price."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from crudeplan.network.limits import Limit
from crudeplan.solving.matrix import NOISE, Floats, Matrix, MatrixRow
from crudeplan.solving.problem import Problem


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
