"""A what-if mostly changes only prices and limits, so it can update the model that is built."""

from dataclasses import replace

import numpy as np

from crudeplan.network.elements import Network
from crudeplan.solving.problem import Problem


def updated(built: Problem, network: Network) -> Problem | None:
    """`built` with the network's costs and bounds. None if any family differs in anything else."""
    if any(family.shape(built.network) != family.shape(network) for family in built.families):
        return None
    matrix = built.matrix
    cost, lower, upper = matrix.cost.copy(), matrix.lower.copy(), matrix.upper.copy()
    for family in built.families:
        variables = list(family.variables(network))
        columns = [built.columns[family.name][x.key] for x in variables]
        cost[columns] = [x.cost for x in variables]
        lower[columns] = [x.lower for x in variables]
        upper[columns] = [np.inf if x.upper is None else x.upper for x in variables]
    row_lower, row_upper = matrix.row_lower.copy(), matrix.row_upper.copy()
    for limit in network.limits:
        (row_upper if limit.side == "max" else row_lower)[built.row_of(limit)] = limit.left
    matrix = replace(matrix, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    fixed_cost = sum(family.fixed_cost(network) for family in built.families)
    return replace(built, network=network, matrix=matrix.with_cost(cost, fixed_cost))
