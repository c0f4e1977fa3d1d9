"""Why a case has no plan, in a planner's words."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from crudeplan.diagnosis.iis import (
    Easing,
    InfeasibleSubset,
    LimitGroup,
    find_iis,
    groups_of,
    least_easing,
)
from crudeplan.diagnosis.unlimited import unlimited_routes
from crudeplan.errors import NoPlanError
from crudeplan.network.elements import Network
from crudeplan.network.limits import Limit
from crudeplan.network.ratable import PaceLimit
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.clock import Clock
from crudeplan.solving.problem import Problem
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
    # A limit that gives way by itself is no reason, until it has given all that it may.
    firm = (x.eased(x.may_give) for x in network.limits if x.may_give < math.inf)
    problem = Problem.of(replace(network, limits=tuple(firm)))
    clock = Clock(min(max(settings.time_limit, _LEAST_SECONDS), _MOST_SECONDS))
    if isinstance(error, UnboundedError):
        title, lines = "the case is unbounded", unlimited_routes(problem, clock)
    else:
        title, lines = "the case is infeasible", list(_infeasibility(problem, clock))
    return type(error)(f"{title}: " + "\n".join(lines)) if lines else error


def _infeasibility(problem: Problem, clock: Clock) -> Iterator[str]:
    limits, seconds = problem.network.limits, clock.left
    if conflict := find_iis(problem, limits, clock.share(0.6 * seconds)):
        shortfall = least_easing(problem, conflict.limits, "min", clock.share(0.15 * seconds))
        yield _headline(problem, conflict, shortfall)
        groups = sorted(groups_of(conflict.limits), key=lambda group: group[0].side == "max")
        yield from ["These limits cannot all hold:"] if groups else []
        stated = {_stated(group): group[0].side for group in groups}
        for side in ("min", "max"):
            yield from _listed([line for line, its_side in stated.items() if its_side == side])
    else:
        yield "no plan meets every minimum, and there was no time to find which of these conflict:"
        yield from _listed(
            [*map(_stated, groups_of(x for x in limits if x.side == "min" and x.kind in _DEMANDS))]
        )

    suspects = set(conflict.limits if conflict else ())
    lowered = least_easing(problem, limits, "min", clock.share(clock.left / 2), suspects)
    raised = least_easing(problem, limits, "max", clock, suspects)
    for number, easing in enumerate(found for found in (lowered, raised) if found and found.to):
        if not easing.is_enough:
            doubt = " (with part cargoes: whole ones may need more)"
        else:
            doubt = "" if easing.is_least else " (of those found in the time allowed)"
        yield f"Or instead{doubt}:" if number else f"The smallest change that gives a plan{doubt}:"
        yield from _listed([_eased(group, easing) for group in groups_of(easing.to)])
    blamed = (x for x in limits if x in suspects or (lowered and x in lowered.to))
    if rules := _firm_rules(problem):
        yield f"The rules on {' and '.join(rules)} hold too, and may be part of the conflict."
    remedies = dict.fromkeys(limit.remedy for limit in blamed if limit.remedy)
    yield from list(remedies)[:_MOST_LINES]


def _firm_rules(problem: Problem) -> list[str]:
    """The families with rows that are not limits, and so are never listed in a conflict."""
    return [family.label for family in problem.families if problem.rows[family.name]]


def _headline(problem: Problem, conflict: InfeasibleSubset, shortfall: Easing | None) -> str:
    network = problem.network
    minimums = [x for x in conflict.limits if x.side == "min" and x.kind in _DEMANDS]
    others = {limit.kind for limit in conflict.limits if limit not in minimums}
    cause = " Part cargoes would fit, but ships sail full." if conflict.needs_whole_cargoes else ""
    if not minimums:
        rules = _firm_rules(problem)
        if network.liftings or network.opening or not (rules or others):
            return "the liftings and the opening stock have nowhere to go."
        return f"no plan keeps the rules on {' and '.join(rules or sorted(others))}.{cause}"
    if not _add_up(minimums) or shortfall is None or shortfall.at_least < 0.001:
        return f"its minimums cannot all be met.{cause}"

    first, needed = minimums[0], sum(limit.left for limit in minimums)
    several, verb = _DEMANDS[first.kind]

    def shared(field: str) -> object:
        """What every minimum has there. What is true of only one is no part of their sum."""
        values = {getattr(limit, field) for limit in minimums}
        return values.pop() if len(values) == 1 else None

    who = shared("name") or several
    demand = f"{who} must {verb} {_figure(needed)} kt"
    demand += " more" if any(limit.taken for limit in minimums) else ""
    demand += f" of {first.grade}" if shared("name") and shared("grade") else ""
    demand += f" ({first.contract})" if shared("name") and shared("contract") else ""
    demand += f" in {first.period}" if shared("period") and not first.period.is_year else ""
    reach = _figure(max(needed - shortfall.at_least, 0.0), math.ceil)
    if not others and not conflict.needs_whole_cargoes:
        return f"{demand}, but {_dead_end(network, first, reach)}."
    shipped = {sailing.contract for sailing in network.sailings}
    if conflict.needs_whole_cargoes or any(
        limit.kind == "fleet" or limit.meter.name in shipped for limit in conflict.limits
    ):
        return f"{demand}, but whole cargoes bring at most {reach} kt.{cause}"
    return f"{demand}, but the other limits allow at most {reach} kt."


def _add_up(minimums: Sequence[Limit]) -> bool:
    """Whether their sum means anything: they are of one kind, and no tonne meets two of them."""

    def overlap(one: Limit, other: Limit) -> bool:
        if one.kind == "storage" and one.period != other.period:
            return True
        at_once = one.period.first <= other.period.last and other.period.first <= one.period.last
        alike = one.grades is None or any(map(other.covers, one.grades))
        return at_once and alike and one.meter.name == other.meter.name

    kinds = {limit.kind for limit in minimums}
    return len(kinds) == 1 and not any(overlap(*pair) for pair in combinations(minimums, 2))


def _dead_end(network: Network, limit: Limit, reach: str) -> str:
    """Why a minimum fails though no maximum is in its way."""
    if limit.kind != "supply":
        in_time = " in time" if network.horizon.monthly else ""
        return f"at most {reach} kt can get there{in_time} by a valid lane, and on to be refined"
    by_sea = any(limit.meter in sailing.readings() for sailing in network.sailings)
    if by_sea or any(
        (x.key.origin, x.key.grade) == (limit.name, limit.grade) for x in network.moves
    ):
        return "no lane takes it on to a refinery that has a margin for it"
    if network.horizon.monthly:
        return f"nothing that loads from {network.periods[0]} on can arrive within the plan year"
    return "no lane from there has a valid rate"


def _stated(group: LimitGroup) -> str:
    first = group[0]
    words = "at least" if first.side == "min" else "at most"
    amounts = sorted({_amount(limit.amount, limit) for limit in group})
    if isinstance(first, PaceLimit):
        text = f"{first.meter.name}: lifted evenly, to within {_figure(abs(first.amount))} kt"
    elif len(group) == 1:
        text = f"{first.subject}: {words} {amounts[0]}"
    elif len(amounts) == 1:
        text = f"{first.what}: {words} {amounts[0]} in each of {len(group)} months"
    else:
        total = _amount(sum(limit.amount for limit in group), first)
        text = f"{first.what}: {words} {total} over {len(group)} months"
    if first.is_reported and (taken := sum(limit.taken for limit in group)):
        text += f", of which liftings take {_figure(taken)}"
    return f"{text}{f', {first.note}' if first.note else ''} ({_places(group)})"


def _eased(group: LimitGroup, easing: Easing) -> str:
    """Rounded to the safe side, so that the figure works as it is typed."""
    first = group[0]
    verb = "lower the minimum" if first.side == "min" else "raise the limit"
    eased = {
        x: _amount(easing.to[x], x, math.floor if x.side == "min" else math.ceil) for x in group
    }
    if len(group) == 1:
        change = f"{first.subject} from {_figure(first.amount)} to {eased[first]}"
    else:
        months = "; ".join(
            f"{amount} in {', '.join(str(x.period) for x in group if eased[x] == amount)}"
            for amount in dict.fromkeys(eased.values())
        )
        change = f"{first.what} to {months}"
    return f"{verb} on {change} ({_places(group)})"


def _places(group: LimitGroup) -> str:
    return "; ".join(dict.fromkeys(str(place) for limit in group for place in limit.places))


def _listed(lines: Sequence[str]) -> Iterator[str]:
    yield from (f"  - {line}" for line in lines[:_MOST_LINES])
    if len(lines) > _MOST_LINES:
        yield f"  - and {len(lines) - _MOST_LINES:,} more"


def _amount(amount: float, limit: Limit, rounding: Callable[[float], int] = round) -> str:
    """With its unit, where the limit's own words do not give that."""
    figure = _figure(amount, rounding)
    return f"{figure} {limit.unit}" if limit.unit in ("kt", "voyages") else figure


def _figure(amount: float, rounding: Callable[[float], int] = round) -> str:
    """To three places: of kilotonnes, to the tonne."""
    return f"{rounding(round(amount * 1000, 2)) / 1000:,.3f}".rstrip("0").rstrip(".")
