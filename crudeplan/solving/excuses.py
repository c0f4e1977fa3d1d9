"""The warnings of limits that gave way."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from crudeplan.decisions import LimitKey
from crudeplan.errors import Fault, warning
from crudeplan.network.limits import Limit, Resort
from crudeplan.network.periods import months_named


def excuses_for(limits: Iterable[Limit], waivers: Mapping[LimitKey, float]) -> tuple[Fault, ...]:
    """One warning for each reason and thing limited, with the period that gave way furthest."""
    alike = defaultdict(list)
    for limit in (limit for limit in limits if limit.key in waivers):
        resort, _, excuse = limit.leeway_to(waivers[limit.key])
        subject = limit.what, limit.side, limit.period.unit
        alike[excuse if resort == Resort.AIM else subject].append(limit)
    return tuple(_excuse(group, waivers) for group in alike.values())


def _excuse(alike: list[Limit], waivers: Mapping[LimitKey, float]) -> Fault:
    limit = max(reversed(alike), key=lambda x: abs(waivers[x.key] - x.amount))
    reached, unit, is_most = waivers[limit.key], limit.unit, limit.side == "max"
    resort, _, excuse = limit.leeway_to(reached)
    if resort == Resort.AIM:
        bound = f"{'at most' if is_most else 'at least'} {limit.amount:,.6g}"
        message = f"{excuse}: {limit.subject} comes to {reached:,.6g} {unit}, against {bound}"
        return warning(message, limit.places[0])
    side = "over its maximum" if is_most else "short of its minimum"
    by = round(abs(reached - limit.amount), 6)
    message = f"{limit.subject} ends {by:,.6g} {unit} {side} of {limit.amount:,.6g}, {excuse}"
    if others := [x.period for x in alike if x is not limit]:
        message += f" (likewise in {months_named(others)})"
    return warning(message, limit.places[0])
