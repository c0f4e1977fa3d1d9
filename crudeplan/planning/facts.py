"""The past never makes a plan infeasible.

Opening stock and fixed cargoes can be more than the tanks hold and the lines can take away, and a
tank can open below its minimum before any new crude could reach it. A small linear program, over
those facts alone, finds the least by which the tank limits must then give way.
"""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import pulp

from crudeplan.errors import Fault, warning
from crudeplan.model.formulation import formulate
from crudeplan.network.elements import Limit, Network
from crudeplan.network.stock import stock_at
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.solvers.backend import run_solver

_NOISE_KT = 1e-6


def make_room_for_facts(network: Network) -> Network:
    """The network itself or, with warnings, one whose tank limits the facts can meet."""
    if not network.opening and not network.liftings:
        return network
    roomy = _with_tanks_at_every_fixed_port(network)
    needed = _least_easing(roomy)
    if not needed:
        return network
    limits = tuple(
        replace(limit, amount=needed[limit]) if limit in needed else limit for limit in roomy.limits
    )
    return replace(
        roomy,
        limits=limits,
        waivers={
            (limit.name, limit.period, limit.side): amount
            for limit, amount in needed.items()
            if limit.period
        },
        warnings=(*network.warnings, *(_explain(*item) for item in needed.items())),
    )


def _with_tanks_at_every_fixed_port(network: Network) -> Network:
    """A port with no storage has tanks of no size, which a fixed cargo can overflow."""
    bare = [lifting for lifting in network.liftings if lifting.port not in network.tanks]
    places = {lifting.port: lifting.place for lifting in bare}
    return replace(
        network,
        tanks={
            **network.tanks,
            **{port: tuple(sorted({x.grade for x in bare if x.port == port})) for port in places},
        },
        limits=network.limits
        + tuple(
            Limit("storage", port, "max", 0.0, (place,), month)
            for port, place in places.items()
            for month in network.horizon.periods
        ),
    )


def _least_easing(network: Network) -> dict[Limit, float]:
    """The tank limits that the facts break, each with the nearest amount that they do not."""
    counted = {site for site, _ in network.opening}
    entries = counted | {lifting.port for lifting in network.liftings}
    grades = {grade for _, grade in network.opening} | {x.grade for x in network.liftings}
    fresh = _first_new_crude(network)

    def may_give(limit: Limit) -> bool:
        if limit.kind != "storage" or limit.period is None:
            return False
        if limit.side == "max":
            return limit.name in entries
        return limit.name in counted and limit.period < fresh.get(limit.name, date.max)

    model = formulate(
        replace(
            network,
            sailings=(),
            moves=tuple(
                move
                for move in network.moves
                if move.grade in grades and network.sites[move.origin] != "source"
            ),
            runs=tuple(run for run in network.runs if run.grade in grades),
            limits=tuple(x for x in network.limits if x.side == "max" and not may_give(x)),
        )
    )
    easing = {}
    for index, limit in enumerate(filter(may_give, network.limits)):
        sign = 1 if limit.side == "max" else -1
        easing[limit] = (
            sign,
            model.problem.add_variable(f"ease{index}", 0, _most_easing(network, limit)),
        )
        excess = sign * (model.usage(limit) - limit.amount)
        model.problem.addConstraint(excess <= easing[limit][1], f"eased_{index}")
    model.problem.setObjective(pulp.lpSum(by for _, by in easing.values()))
    if not run_solver(model.problem, SolverSettings()).has_solution:
        return {}
    return {
        limit: limit.amount + sign * by.varValue
        for limit, (sign, by) in easing.items()
        if by.varValue > _NOISE_KT
    }


def _most_easing(network: Network, limit: Limit) -> float:
    """A tank answers for its own facts alone: it holds no other's excess, and is never drained."""
    opening = stock_at(limit.name, network.opening)
    if limit.side == "min":
        return max(limit.amount - opening, 0.0)
    periods = network.horizon.periods
    so_far = periods[: periods.index(limit.period) + 1]
    landed = sum(
        x.cargo_kt for x in network.liftings if x.port == limit.name and x.arrival in so_far
    )
    return max(opening + landed - limit.amount, 0.0)


def _first_new_crude(network: Network) -> dict[str, date]:
    """The first month in which anything that the plan lifts could be at each site."""
    lanes: dict[date | None, set[tuple[str, str]]] = defaultdict(set)
    for sailing in network.sailings:
        lanes[sailing.arrival].add((sailing.source, sailing.port))
    for move in network.moves:
        lanes[move.period].add((move.origin, move.destination))
    first = {site: date.min for site, kind in network.sites.items() if kind == "source"}
    for month in filter(None, network.horizon.periods):
        while reached := {to for origin, to in lanes[month] if origin in first} - first.keys():
            first |= dict.fromkeys(reached, month)
    return first


def _explain(limit: Limit, amount: float) -> Fault:
    if limit.side == "max":
        message = (
            f"fixed cargoes and opening stock take {limit.subject} to {amount:,.6g} kt, but its "
            f"tanks hold {limit.amount:,.6g} kt: the rest must wait afloat or be diverted"
        )
    else:
        message = (
            f"{limit.subject} can reach only {amount:,.6g} kt of its minimum of "
            f"{limit.amount:,.6g} kt, because no new crude can arrive by then"
        )
    return warning(message, limit.places[0])
