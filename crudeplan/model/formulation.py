"""The plain formulation: one integer for each sea lane, grade and period.

The annual plan is this model with one period. It minimises cost less margin, keeps constants
outside and names everything by index, because PuLP 3 mishandles the alternatives.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import pulp

from crudeplan.horizon import Period
from crudeplan.model.expressions import Term, linear
from crudeplan.network.elements import Limit, MoveKey, Network, SailingKey, SiteKey


@dataclass(frozen=True, eq=False)
class Model:
    network: Network
    problem: pulp.LpProblem
    voyages: Mapping[SailingKey, pulp.LpVariable]
    flows: Mapping[MoveKey, pulp.LpVariable]
    runs: Mapping[SiteKey, pulp.LpVariable]
    stocks: Mapping[SiteKey, pulp.LpVariable]

    @cached_property
    def variables(self) -> list[pulp.LpVariable]:
        """Voyages, flows, runs and stocks, in that order, then any others that the problem has."""
        groups = self.voyages, self.flows, self.runs, self.stocks
        decisions = [variable for group in groups for variable in group.values()]
        return list({v.name: v for v in (*decisions, *self.problem.variables())}.values())

    def usage(self, limit: Limit) -> pulp.LpAffineExpression:
        """What the plan uses of a limit, liftings aside."""
        terms = self._traffic.get((limit.kind, limit.name, limit.period), ())
        return linear(
            [term for grade, term in terms if limit.grades is None or grade in limit.grades]
        )

    @cached_property
    def _traffic(self) -> Mapping[tuple[str, str, Period], list[tuple[str, Term]]]:
        """What passes each place that could have a limit, by kind, name and period."""
        traffic = defaultdict(list)
        sites = self.network.sites
        for sailing in self.network.sailings:
            voyages = self.voyages[sailing.key]
            cargo = sailing.grade, (voyages, sailing.cargo_kt)
            for period in {sailing.load, None}:
                traffic["supply", sailing.source, period].append(cargo)
            traffic["port", sailing.port, sailing.arrival].append(cargo)
            traffic["fleet", sailing.vessel_class, None].append((sailing.grade, (voyages, 1.0)))
        for move in self.network.moves:
            flow = move.grade, (self.flows[move.key], 1.0)
            if sites[move.origin] == "source":
                for period in {move.period, None}:
                    traffic["supply", move.origin, period].append(flow)
            if sites[move.destination] != "refinery":
                traffic[sites[move.destination], move.destination, move.period].append(flow)
            if move.line:
                traffic["line", move.line, move.period].append(flow)
        for kind, variables in (("refinery", self.runs), ("storage", self.stocks)):
            for (site, grade, period), variable in variables.items():
                traffic[kind, site, period].append((grade, (variable, 1.0)))
        return traffic


def formulate(
    network: Network, *, whole_voyages: bool = True, pools: Mapping[str, str] | None = None
) -> Model:
    """Build the model. The constraint of `network.limits[i]` is named `limit_i`.

    Grades that `pools` maps to the same name share their balances.
    """
    model = _variables(network, whole_voyages)
    model.problem.setObjective(net_cost(model) + _cost_of_change(model))
    for index, balance in enumerate(_balances(model, pools or {})):
        model.problem.addConstraint(balance, f"balance_{index}")
    for index, limit in enumerate(network.limits):
        used = model.usage(limit)
        holds = used <= limit.left if limit.side == "max" else used >= limit.left
        model.problem.addConstraint(holds, f"limit_{index}")
    return model


def _variables(network: Network, whole_voyages: bool) -> Model:
    problem = pulp.LpProblem("crude_plan", pulp.LpMinimize)
    category = pulp.LpInteger if whole_voyages else pulp.LpContinuous
    holdings = [
        (site, grade, period)
        for site, grades in network.tanks.items()
        for grade in grades
        for period in network.horizon.periods
    ]
    new = problem.add_variable
    return Model(
        network,
        problem,
        voyages={s.key: new(f"x{i}", 0, None, category) for i, s in enumerate(network.sailings)},
        flows={move.key: new(f"f{i}", 0) for i, move in enumerate(network.moves)},
        runs={run.key: new(f"r{i}", 0) for i, run in enumerate(network.runs)},
        stocks={key: new(f"s{i}", 0) for i, key in enumerate(holdings)},
    )


def net_cost(model: Model) -> pulp.LpAffineExpression:
    """Sea freight, inland freight and premiums, less the margin; liftings aside."""
    decisions = [*model.voyages.values(), *model.flows.values(), *model.runs.values()]
    return linear(list(zip(decisions, unit_costs(model.network), strict=True)))


def unit_costs(network: Network) -> list[float]:
    """Of a voyage on each sailing, then of a kilotonne of each move, and of each run."""
    return (
        [sailing.freight + sailing.premium for sailing in network.sailings]
        + [move.freight + move.premium for move in network.moves]
        + [-run.margin for run in network.runs]
    )


def _balances(model: Model, pools: Mapping[str, str]) -> Iterator[pulp.LpConstraint]:
    """At each port, hub and refinery, by grade and period, what comes in goes out or stays."""
    network = model.network
    periods = network.horizon.periods
    following = dict(pairwise(periods))

    def at(site: str, grade: str, period: Period) -> SiteKey:
        return site, pools.get(grade, grade), period

    net_inflow: dict[SiteKey, list[Term]] = defaultdict(list)
    for sailing in network.sailings:
        arrives = at(sailing.port, sailing.grade, sailing.arrival)
        net_inflow[arrives].append((model.voyages[sailing.key], sailing.cargo_kt))
    for (origin, destination, _, _, grade, period), flow in model.flows.items():
        net_inflow[at(destination, grade, period)].append((flow, 1))
        if network.sites[origin] != "source":
            net_inflow[at(origin, grade, period)].append((flow, -1))
    for key, run in model.runs.items():
        net_inflow[at(*key)].append((run, -1))
    for (site, grade, period), stock in model.stocks.items():
        net_inflow[at(site, grade, period)].append((stock, -1))
        if period in following:
            net_inflow[at(site, grade, following[period])].append((stock, 1))

    given: dict[SiteKey, float] = defaultdict(float)
    for (site, grade), kt in network.opening.items():
        given[at(site, grade, periods[0])] += kt
    for lifting in network.liftings:
        given[at(lifting.port, lifting.grade, lifting.arrival)] += lifting.cargo_kt

    for key in dict.fromkeys([*net_inflow, *given]):
        yield linear(net_inflow[key]) == -given[key]


def _cost_of_change(model: Model) -> pulp.LpAffineExpression:
    anchor = model.network.anchor
    if anchor is None or not anchor.change_cost:
        return linear()
    return anchor.change_cost * distance(model.problem, model.voyages, anchor.voyages, "dx")


def distance(
    problem: pulp.LpProblem,
    variables: Mapping[SailingKey, pulp.LpVariable] | Mapping[MoveKey, pulp.LpVariable],
    targets: Mapping[SailingKey, int] | Mapping[MoveKey, float],
    name: str,
) -> pulp.LpAffineExpression:
    """The sum of |variable − target|, once minimised. A variable with no target has target 0."""
    wanted: dict[object, float] = dict(targets.items())
    terms = []
    for index, (key, variable) in enumerate(variables.items()):
        if target := wanted.get(key):
            apart = problem.add_variable(f"{name}{index}", 0)
            problem.addConstraint(apart >= variable - target, f"{name}_above_{index}")
            problem.addConstraint(apart >= target - variable, f"{name}_below_{index}")
            terms.append((apart, 1))
        else:
            terms.append((variable, 1))
    return linear(terms)
