"""Builds the model in PuLP from its families' declarations.

The annual plan is this model with one period. It minimises cost less margin, keeps constants
outside and names everything by index, because PuLP 3 mishandles the alternatives.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import pulp

from crudeplan.decisions import LimitKey, SiteKey
from crudeplan.model.expressions import Term, linear
from crudeplan.model.families import FAMILIES
from crudeplan.model.family import Amount, Family, Traffic, Variables
from crudeplan.network.elements import Network
from crudeplan.network.limits import Limit

#: The two groups of rows that the families write together.
BALANCE, LIMIT = "balance", "limit"


@dataclass(frozen=True, eq=False)
class Model:
    network: Network
    families: Sequence[Family]
    problem: pulp.LpProblem
    variables: Variables
    #: By key: the balances, the limits, and each family's other rows under its name.
    rows: Mapping[str, Mapping[Any, pulp.LpConstraint]]

    @property
    def fixed_cost(self) -> float:
        return sum(family.fixed_cost(self.network) for family in self.families)


def formulate(network: Network, families: Sequence[Family] = FAMILIES) -> Model:
    problem, numbers = pulp.LpProblem("crude_plan", pulp.LpMinimize), count()
    variables: dict[str, dict[Hashable, pulp.LpVariable]] = {}
    costs: list[Term] = []
    for family in families:
        own = variables[family.name] = {}
        for key, cost, lower, upper, is_integer in family.variables(network):
            category = pulp.LpInteger if is_integer else pulp.LpContinuous
            own[key] = problem.add_variable(f"x{next(numbers)}", lower, upper, category)
            costs.append((own[key], cost))
    problem.setObjective(linear(costs))

    rows: dict[str, Mapping[Any, pulp.LpConstraint]] = {
        BALANCE: dict(_balances(network, families, variables)),
        LIMIT: dict(_limits(network, families, variables)),
        **{family.name: dict(family.rows(network, variables)) for family in families},
    }
    for group in rows.values():
        for row in group.values():
            problem.addConstraint(row, f"c{next(numbers)}")
    return Model(network, tuple(families), problem, variables, rows)


def traffic_of(
    network: Network, families: Sequence[Family], amounts: Mapping[str, Mapping[Any, Amount]]
) -> Traffic[Amount]:
    """What passes each meter, in PuLP's variables or in a plan's decisions."""
    traffic = defaultdict(list)
    for family in families:
        own = amounts[family.name]
        for key, meter, grade, each in family.uses(network):
            if (amount := own.get(key)) is not None:
                traffic[meter].append((grade, amount, each))
    return dict(traffic)


def keeper_of(limit: Limit, families: Sequence[Family] = FAMILIES) -> Family:
    """The family that writes a limit's row."""
    [keeper] = (family for family in families if limit.kind in family.limit_kinds)
    return keeper


def _balances(
    network: Network, families: Sequence[Family], variables: Variables
) -> Iterator[tuple[SiteKey, pulp.LpConstraint]]:
    """At each port, hub and refinery, by grade and period, what comes in goes out or stays."""
    terms: dict[SiteKey, list[Term]] = defaultdict(list)
    given: dict[SiteKey, float] = defaultdict(float)
    for family in families:
        own = variables[family.name]
        for key, at, kt in family.transfers(network):
            if key is None:
                given[at] += kt
            else:
                terms[at].append((own[key], kt))
    for at in dict.fromkeys([*terms, *given]):
        yield at, linear(terms[at]) == -given.get(at, 0.0)


def _limits(
    network: Network, families: Sequence[Family], variables: Variables
) -> Iterator[tuple[LimitKey, pulp.LpConstraint]]:
    traffic = traffic_of(network, families, variables)
    relief: dict[LimitKey, list[Term]] = defaultdict(list)
    for family in families:
        for key, eased, amount in family.relief(network):
            relief[eased].append((variables[family.name][key], amount))
    if len({limit.key for limit in network.limits}) < len(network.limits):
        raise ValueError("two limits have the same key")
    for limit in network.limits:
        used = linear(keeper_of(limit, families).terms(limit, traffic))
        if eases := relief.get(limit.key):
            used = used - limit.sign * pulp.lpSum(amount * x for x, amount in eases)
        yield limit.key, used <= limit.left if limit.side == "max" else used >= limit.left
