"""Why a case has no plan, in a planner's words."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from crudeplan.diagnosis.iis import (
    Conflict,
    Easing,
    Rule,
    find_conflict,
    least_easing,
    rules_of,
)
from crudeplan.diagnosis.unlimited import unlimited_routes
from crudeplan.errors import NoPlanError
from crudeplan.network.elements import Limit, Network
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.solution import UnboundedError

_LEAST_SECONDS, _MOST_SECONDS = 10, 20
_MOST_LINES = 25

#: For each kind of minimum: what several of them are called, and what they must do.
_DEMANDS = {
    "refinery": ("the refineries", "run"),
    "supply": ("the term commitments", "supply"),
    "port": ("the ports", "receive"),
    "hub": ("the hubs", "receive"),
    "line": ("the lines", "carry"),
    "storage": ("the tanks", "hold"),
}


def explain(network: Network, error: NoPlanError, settings: SolverSettings) -> NoPlanError:
    """An error of the same class that gives the reason, or the error itself if none is found."""
    seconds = min(max(settings.time_limit, _LEAST_SECONDS), _MOST_SECONDS)
    if isinstance(error, UnboundedError):
        title, lines = "the case is unbounded", unlimited_routes(network, seconds)
    else:
        title, lines = "the case is infeasible", list(_infeasibility(network, seconds))
    return type(error)(f"{title}: " + "\n".join(lines)) if lines else error


def _infeasibility(network: Network, seconds: float) -> Iterator[str]:
    deadline = time.monotonic() + seconds

    def share_of_time(share: float) -> float:
        return min(seconds * share, deadline - time.monotonic())

    if conflict := find_conflict(network, share_of_time(0.6)):
        alone = replace(network, limits=conflict.limits)
        yield _headline(network, conflict, least_easing(alone, "min", share_of_time(0.15)))
        yield "These limits cannot all hold:"
        rules = rules_of(conflict.limits)
        for side in ("min", "max"):
            yield from _listed([_stated(network, rule) for rule in rules if rule[0].side == side])
    else:
        yield "no plan meets every minimum, and there was no time to find which of these conflict:"
        minimums = rules_of([limit for limit in network.limits if limit.side == "min"])
        yield from _listed([_stated(network, rule) for rule in minimums])

    lowered = least_easing(network, "min", share_of_time(0.25))
    raised = least_easing(network, "max", share_of_time(0.15))
    for number, easing in enumerate(found for found in (lowered, raised) if found and found.by):
        doubt = "" if easing.is_least else " (of those found in the time allowed)"
        yield f"Or instead{doubt}:" if number else f"The smallest change that gives a plan{doubt}:"
        yield from _listed([_eased(rule, easing) for rule in rules_of(list(easing.by))])


def _headline(network: Network, conflict: Conflict, shortfall: Easing | None) -> str:
    minimums = [limit for limit in conflict.limits if limit.side == "min"]
    kinds = {limit.kind for limit in minimums}
    maximums = {limit.kind for limit in conflict.limits if limit.side == "max"}
    cause = " Part cargoes would fit, but ships sail full." if conflict.needs_whole_cargoes else ""
    if not minimums:
        return "the liftings and the opening stock have nowhere to go."
    if len(kinds) > 1 or shortfall is None or shortfall.at_least < 0.001:
        return f"its minimums cannot all be met.{cause}"

    first, needed = minimums[0], sum(limit.left for limit in minimums)
    several, verb = _DEMANDS[first.kind]
    who = first.name if len({limit.name for limit in minimums}) == 1 else several
    demand = f"{who} must {verb} {_kt(needed)} kt"
    demand += " more" if any(limit.taken for limit in minimums) else ""
    demand += f" of {first.grade}" if first.grade and who == first.name else ""
    demand += f" in {first.period:%b %Y}" if first.period and len(minimums) == 1 else ""
    reach = _kt(max(needed - shortfall.at_least, 0.0), math.ceil)
    if not maximums and not conflict.needs_whole_cargoes:
        return f"{demand}, but {_dead_end(network, first, reach)}."
    if conflict.needs_whole_cargoes or (network.sailings and maximums & {"supply", "fleet"}):
        return f"{demand}, but whole cargoes bring at most {reach} kt.{cause}"
    return f"{demand}, but the other limits allow at most {reach} kt."


def _dead_end(network: Network, limit: Limit, reach: str) -> str:
    """Why a minimum fails though no maximum is in its way."""
    if limit.kind != "supply":
        in_time = " in time" if network.horizon.monthly else ""
        return f"at most {reach} kt can get there{in_time} by a valid lane, and on to be refined"
    leaving = {(x.source, x.grade) for x in network.sailings}
    leaving |= {(x.origin, x.grade) for x in network.moves}
    if (limit.name, limit.grade) in leaving:
        return "no lane takes it on to a refinery that has a margin for it"
    if first := network.horizon.periods[0]:
        return f"nothing that loads from {first:%b %Y} on can arrive within the plan year"
    return "no lane from there has a valid rate"


def _stated(network: Network, rule: Rule) -> str:
    first = rule[0]
    words = "at least" if first.side == "min" else "at most"
    amounts = {_kt(limit.amount) for limit in rule}
    if len(rule) == 1:
        text = f"{first.subject}: {words} {amounts.pop()} {first.unit}"
    else:
        each = f"{amounts.pop()} kt in each of" if len(amounts) == 1 else ""
        total = f"{_kt(sum(limit.amount for limit in rule))} kt over"
        text = f"{replace(first, period=None).subject}: {words} {each or total} {len(rule)} months"
    if taken := sum(limit.taken for limit in rule):
        text += f", of which liftings take {_kt(taken)}"
    if (first.kind, first.side, first.period) == ("storage", "min", network.horizon.months[-1]):
        text += ", the closing stock (unless closing_stock_kt is given, the opening stock)"
    return f"{text} ({_places(rule)})"


def _eased(rule: Rule, easing: Easing) -> str:
    """Rounded to the safe side, so that the figure works as it is typed."""
    first = rule[0]
    verb = "lower the minimum" if first.side == "min" else "raise the limit"

    def eased(limit: Limit) -> str:
        if limit.side == "min":
            return _kt(limit.amount - easing.by[limit], math.floor)
        return _kt(max(limit.amount, limit.taken) + easing.by[limit], math.ceil)

    if len(rule) == 1:
        change = f"{first.subject} from {_kt(first.amount)} to {eased(first)} {first.unit}"
    else:
        months = ", ".join(f"{eased(limit)} kt in {limit.period:%b}" for limit in rule)
        change = f"{replace(first, period=None).subject} to {months}"
    return f"{verb} on {change} ({_places(rule)})"


def _places(rule: Rule) -> str:
    return "; ".join(dict.fromkeys(str(place) for limit in rule for place in limit.places))


def _listed(lines: Sequence[str]) -> Iterator[str]:
    yield from (f"  - {line}" for line in lines[:_MOST_LINES])
    if len(lines) > _MOST_LINES:
        yield f"  - and {len(lines) - _MOST_LINES:,} more"


def _kt(amount: float, rounding: Callable[[float], int] = round) -> str:
    """To the tonne."""
    return f"{rounding(round(amount * 1000, 2)) / 1000:,.3f}".rstrip("0").rstrip(".")
