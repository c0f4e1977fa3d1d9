"""The past never makes a plan infeasible.

Opening stock and fixed cargoes can be more than the tanks hold and the lines can take away, and a
tank can open below its minimum before any new crude could reach it. A small linear program, over
those facts alone, finds the least by which the tank limits must then give way.
"""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from crudeplan.errors import Fault, warning
from crudeplan.horizon import Period
from crudeplan.network.elements import Network
from crudeplan.network.limits import Limit, Resort
from crudeplan.network.stock import stock_at
from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import elastic, slacks_for
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs


def make_room_for_facts(network: Network) -> Network:
    """The network itself or, with warnings, one whose tank limits the facts can meet."""
    if not network.opening and not network.liftings:
        return network
    roomy = _with_tanks_at_every_fixed_port(network)
    needed = unblended = _least_easing(roomy, keep_quality=False)
    if any(limit.kind == "quality" for limit in network.limits):
        unblended = _least_easing(roomy, keep_quality=True)
    if not needed and not unblended:
        return network

    def eased(limit: Limit) -> Limit:
        """Crude that cannot be run alone may wait in the tanks, if no new crude blends it off."""
        by, alone = needed.get(limit, 0.0), unblended.get(limit, 0.0)
        if limit.side == "max" and alone > by:
            excuse = f"quality limits keep fixed cargoes and opening stock waiting at {limit.name}"
            return limit.eased(by).allowing(Resort.AIM, limit.amount + alone, excuse)
        return limit.eased(by)

    return replace(
        roomy,
        limits=tuple(map(eased, roomy.limits)),
        waivers={limit.key: limit.eased(by).amount for limit, by in needed.items()},
        warnings=(*network.warnings, *(_explain(*item) for item in needed.items())),
    )


def _with_tanks_at_every_fixed_port(network: Network) -> Network:
    """A port with no storage has tanks of no size, which a fixed cargo can overflow."""
    bare = [lifting for lifting in network.liftings if lifting.key.port not in network.tanks]
    places = {lifting.key.port: lifting.place for lifting in bare}
    held = {p: tuple(sorted({x.key.grade for x in bare if x.key.port == p})) for p in places}
    limits = (
        Limit(
            kind="storage",
            name=port,
            side="max",
            amount=0.0,
            period=month,
            what=f"stock at {port}",
            places=(place,),
        )
        for port, place in places.items()
        for month in network.periods
    )
    return replace(network, tanks={**network.tanks, **held}, limits=(*network.limits, *limits))


def _least_easing(network: Network, keep_quality: bool) -> dict[Limit, float]:
    """The tank limits that the facts break, each with the least by which it must give way."""
    counted = {site for site, _ in network.opening}
    entries = counted | {lifting.key.port for lifting in network.liftings}
    grades = {grade for _, grade in network.opening} | {x.key.grade for x in network.liftings}
    tanks = [limit for limit in network.limits if limit.kind == "storage"]
    fresh = {kept: _first_new_crude(network, kept) for kept in {limit.grades for limit in tanks}}

    def may_give(limit: Limit) -> bool:
        if limit.side == "max":
            return limit.name in entries
        first = fresh[limit.grades].get(limit.name, date.max)
        return limit.name in counted and limit.period.first < first

    def is_firm(limit: Limit) -> bool:
        if limit.kind == "quality":
            return keep_quality
        return limit.side == "max" and limit.kind != "ratable"

    soft = dict.fromkeys(filter(may_give, tanks))
    facts_alone = replace(
        network,
        sailings=(),
        moves=tuple(
            move
            for move in network.moves
            if move.key.grade in grades and network.sites[move.key.origin] != "source"
        ),
        runs=tuple(run for run in network.runs if run.key.grade in grades),
        limits=tuple(limit for limit in network.limits if is_firm(limit) or limit in soft),
    )
    problem = Problem.of(facts_alone)
    most = [_most_easing(network, limit) for limit in soft]
    eased = elastic(problem.matrix, slacks_for(problem, list(soft), most=most))
    if (values := Highs(eased.matrix).solve(Clock()).values) is None:
        return {}
    return {x: by for x, by in zip(soft, eased.slacks_in(values).tolist(), strict=True) if by}


def _most_easing(network: Network, limit: Limit) -> float:
    """A tank answers for its own facts alone: it holds no other's excess, and is never drained."""
    opening = stock_at(limit.name, network.opening, limit.grades)
    if limit.side == "min":
        return max(limit.amount - opening, 0.0)
    landed = sum(
        x.cargo_kt
        for x in network.liftings
        if x.key.port == limit.name and x.arrival <= limit.period and limit.covers(x.key.grade)
    )
    return max(opening + landed - limit.amount, 0.0)


def _first_new_crude(network: Network, grades: frozenset[str] | None) -> dict[str, date]:
    """The first month in which new crude of these grades could be at each site."""
    lanes: dict[Period, set[tuple[str, str]]] = defaultdict(set)
    for x in network.sailings:
        if grades is None or x.key.grade in grades:
            lanes[x.arrival].add((x.key.source, x.key.port))
    for key in (move.key for move in network.moves):
        if grades is None or key.grade in grades:
            lanes[key.period].add((key.origin, key.destination))
    first = {site: date.min for site, kind in network.sites.items() if kind == "source"}
    for month in network.periods:
        while reached := {to for origin, to in lanes[month] if origin in first} - first.keys():
            first |= dict.fromkeys(reached, month.first)
    return first


def _explain(limit: Limit, by: float) -> Fault:
    amount = limit.eased(by).amount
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
