"""A what-if mostly changes only prices and limits, so it can use the model that is built."""

from dataclasses import replace

import numpy as np

from crudeplan.model.formulation import unit_costs
from crudeplan.network.elements import Network
from crudeplan.solving.problem import Problem


def refitted(built: Problem, network: Network) -> Problem | None:
    """`built` with the network's prices and limits. None if the two differ in anything else."""
    former, matrix = built.network, built.matrix
    if former.anchor or network.anchor or _shape(former) != _shape(network):
        return None
    # Inland freight and margins decide which grades pool.
    if built.is_pooled and (former.moves, former.runs) != (network.moves, network.runs):
        return None

    old, new = unit_costs(former), unit_costs(network)
    priced = len(network.sailings) if built.is_pooled else len(new)
    cost, least, most = matrix.cost.copy(), matrix.least.copy(), matrix.most.copy()
    cost[:priced] = cost[:priced] - np.array(old[:priced]) + np.array(new[:priced])
    for row, limit in enumerate(network.limits, built.first_limit):
        (most if limit.side == "max" else least)[row] = limit.left
    offset = matrix.offset - former.fixed_cost + network.fixed_cost
    matrix = replace(matrix, cost=cost, least=least, most=most, offset=offset)
    return replace(built, network=network, matrix=matrix)


def _shape(network: Network) -> tuple[object, ...]:
    """All that the model takes from a network, but for money and the amounts of its limits."""
    return (
        network.horizon.periods,
        network.sites,
        network.tanks,
        network.opening,
        [(x.key, x.arrival, x.cargo_kt) for x in network.sailings],
        [(x.key, x.arrival, x.cargo_kt) for x in network.liftings],
        [move.key for move in network.moves],
        [run.key for run in network.runs],
        [(x.kind, x.name, x.side, x.period, x.grades) for x in network.limits],
    )
