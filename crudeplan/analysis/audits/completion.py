"""What somebody's own plan leaves open is filled in: first to break least, then to earn most."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import TypeVar

import pulp

from crudeplan.analysis.audits.own_plan import OwnPlan
from crudeplan.diagnosis.iis import let_give
from crudeplan.errors import Place, TimeLimitError
from crudeplan.model.expressions import linear
from crudeplan.model.formulation import Model, formulate, net_cost
from crudeplan.network.elements import Move, Network, Run
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.solvers.backend import run_solver
from crudeplan.verify.verdict import Decisions

Key = TypeVar("Key")

#: A site of no name, from which comes crude that a plan moves but never brought.
_NOWHERE = ""
#: Crude that has no room is left stranded, where it earns nothing, sooner than run above a limit.
_WEIGHTS = {"min": 1.0, "stranded": 2.0, "max": 4.0, "conjured": 1000.0}


def complete(network: Network, plan: OwnPlan, seconds: float) -> Decisions:
    """The plan as given, with its runs and stocks and, if it has none, its inland flows."""
    held = _held_to(network, plan)
    model = formulate(_with_leaks(held), whole_voyages=False)
    problem = model.problem
    fixed = [(variable, plan.voyages[key]) for key, variable in model.voyages.items()]
    if plan.flows is not None:
        fixed += [(model.flows[move.key], plan.flows[move.key]) for move in held.moves]
    for index, (variable, amount) in enumerate(fixed):
        problem.addConstraint(variable == amount, f"given_{index}")

    real_runs = {run.key for run in held.runs}
    breaches = linear(
        [(give, _WEIGHTS[limit.side]) for limit, give in let_give(model, network.limits).items()]
        + [(v, _WEIGHTS["stranded"]) for key, v in model.runs.items() if key not in real_runs]
        + [(v, _WEIGHTS["conjured"]) for key, v in model.flows.items() if key[0] == _NOWHERE]
    )
    least = _minimise(model, breaches, seconds)
    problem.addConstraint(breaches <= least * (1 + 1e-14), "least_breaches")
    _minimise(model, net_cost(model), seconds)

    flows = {key: kt for key, kt in _values(model.flows).items() if key[0] != _NOWHERE}
    return Decisions(
        plan.voyages,
        flows if plan.flows is None else plan.flows,
        {key: kt for key, kt in _values(model.runs).items() if key in real_runs},
        _values(model.stocks),
    )


def _held_to(network: Network, plan: OwnPlan) -> Network:
    return replace(
        network,
        sailings=tuple(sailing for sailing in network.sailings if sailing.key in plan.voyages),
        moves=tuple(m for m in network.moves if plan.flows is None or m.key in plan.flows),
        limits=(),
        anchor=None,
    )


def _with_leaks(network: Network) -> Network:
    """Balances that can fail: crude may vanish wherever it arrives, or appear where it leaves."""
    place, first = Place(""), network.horizon.periods[0]
    arrivals = [(x.port, x.grade, x.arrival) for x in (*network.sailings, *network.liftings)]
    arrivals += [(move.destination, move.grade, move.period) for move in network.moves]
    arrivals += [(site, grade, first) for site, grade in network.opening]
    for site, grades in network.tanks.items():
        arrivals += product([site], grades, network.horizon.periods)
    runnable = {run.key for run in network.runs}
    sinks = (Run(*key, 0.0, place) for key in dict.fromkeys(arrivals) if key not in runnable)
    departures = dict.fromkeys(
        (move.origin, move.grade, move.period)
        for move in network.moves
        if network.sites[move.origin] != "source"
    )
    springs = (
        Move(_NOWHERE, site, "", None, grade, period, 0.0, 0.0, place)
        for site, grade, period in departures
    )
    return replace(
        network,
        sites={**network.sites, _NOWHERE: "source"},
        moves=(*network.moves, *springs),
        runs=(*network.runs, *sinks),
    )


def _minimise(model: Model, objective: pulp.LpAffineExpression, seconds: float) -> float:
    model.problem.setObjective(objective)
    outcome = run_solver(model.problem, SolverSettings(time_limit=seconds))
    if outcome.status != "optimal":
        raise TimeLimitError(f"the plan's runs could not be worked out ({outcome.status})")
    return outcome.bound


def _values(variables: Mapping[Key, pulp.LpVariable]) -> dict[Key, float]:
    return {key: v.varValue for key, v in variables.items() if (v.varValue or 0) > 1e-7}
