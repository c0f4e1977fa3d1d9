"""From whole voyages to a plan: the plain model finds the exact flows, grade by grade."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

import numpy as np

from crudeplan.model.formulation import formulate
from crudeplan.network.elements import MoveKey, Network, SailingKey, SiteKey
from crudeplan.solving.clock import Clock
from crudeplan.solving.finishing.stability import nearest_flows
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.incumbent import tie
from crudeplan.solving.solvers.highs import Highs

Key = TypeVar("Key")

_LEAST_KT = 1e-7


@dataclass(frozen=True, eq=False)
class Settled:
    objective: float
    #: Voyages added to or dropped from the anchor, on lanes that still exist, and their cost.
    changes: int
    change_cost: float
    voyages: Mapping[SailingKey, int]
    flows: Mapping[MoveKey, float]
    runs: Mapping[SiteKey, float]
    stocks: Mapping[SiteKey, float]

    @property
    def cost(self) -> float:
        """What the optimisation minimises."""
        return self.change_cost - self.objective

    def beats(self, other: "Settled") -> bool:
        if abs(self.cost - other.cost) <= tie(self.cost):
            return self.changes < other.changes
        return self.cost < other.cost


def settle(network: Network, voyages: Mapping[SailingKey, int], *, prune: bool) -> Settled | None:
    """None if no flows fit the voyages. `prune` saves time where there are many grades."""
    sailed = tuple(sailing for sailing in network.sailings if sailing.key in voyages)
    chosen = replace(network, sailings=sailed, anchor=None)
    model = formulate(_within_reach(chosen) if prune else chosen)
    problem = Problem.of(model)
    matrix = problem.matrix.holding(problem.counts_of(voyages))
    best = Highs(matrix).solve(Clock())
    if (values := best.values) is None:
        return None

    changes, change_cost = 0, 0.0
    if anchor := network.anchor:
        wanted = np.array([anchor.flows.get(key, 0.0) for key in model.flows])
        values = nearest_flows(matrix, best, len(sailed) + np.arange(len(wanted)), wanted)
        keys = (sailing.key for sailing in network.sailings)
        changes = sum(abs(voyages.get(key, 0) - anchor.voyages.get(key, 0)) for key in keys)
        change_cost = changes * anchor.change_cost

    amounts = iter(values[len(sailed) :].tolist())

    def taken(keys: Mapping[Key, object]) -> dict[Key, float]:
        pairs = zip(keys, islice(amounts, len(keys)), strict=True)
        return {key: kt for key, kt in pairs if kt > _LEAST_KT}

    decisions = taken(model.flows), taken(model.runs), taken(model.stocks)
    return Settled(0.0 - matrix.cost_of(values), changes, change_cost, voyages, *decisions)


def _within_reach(network: Network) -> Network:
    """Without the lanes, runs and tanks of grades that cannot get there."""
    onward = defaultdict(set)
    for move in network.moves:
        onward[move.origin, move.grade].add((move.destination, move.grade))
    reached = {(voyage.port, voyage.grade) for voyage in (*network.sailings, *network.liftings)}
    reached |= network.opening.keys() | {at for at in onward if network.sites[at[0]] == "source"}
    frontier = reached
    while frontier := {to for at in frontier for to in onward[at]} - reached:
        reached |= frontier
    return replace(
        network,
        moves=tuple(move for move in network.moves if (move.origin, move.grade) in reached),
        runs=tuple(run for run in network.runs if (run.refinery, run.grade) in reached),
        tanks={
            site: tuple(grade for grade in grades if (site, grade) in reached)
            for site, grades in network.tanks.items()
        },
    )
