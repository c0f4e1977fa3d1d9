"""Settles each contract's cargoes for the year, with the flows out of view.

A dive sees two months at a time. So it leaves an entitlement half a cargo short, or a ratable
contract out of pace, and no small change mends that. Those rows hold only voyages, and by
themselves are quickly solved. The relaxation's prices stand in for all the other rows.
"""

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import ruinous_price
from crudeplan.solving.finishing.stability import distance
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs, Result

#: A voyage added or dropped must gain as much as this many kilotonnes cost at the ruinous price.
_RELUCTANCE = 0.05
_GAP = 0.0001


def refilled(matrix: Matrix, relaxed: Result, counts: Floats, clock: Clock) -> Floats:
    """Counts near the given ones that keep every row on voyages alone, if there are any."""
    has_flows = matrix.rows_with(~matrix.integrality)
    priced = matrix.cost - matrix.by_column @ (relaxed.duals * has_flows)
    rules = matrix.only_rows(~has_flows).with_cost(priced)
    values = np.zeros(matrix.width)
    values[matrix.integers] = counts
    is_likely = relaxed.reduced_costs <= np.median(relaxed.reduced_costs[matrix.integers])
    free = matrix.integrality & (is_likely | (values > 0))
    free[rules.a[rules.broken_by(values)].indices] = True

    part = rules.part(free, values)
    near = distance(part, part.integers, values[free])
    cost = near.cost * _RELUCTANCE * ruinous_price(matrix)
    cost[: part.width] += part.cost
    if (
        found := Highs(near.with_cost(cost), **ROOT_ONLY).solve(clock, gap=_GAP).values
    ) is not None:
        values[free] = found[: part.width]
    return matrix.counts_in(values)
