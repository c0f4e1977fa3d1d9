"""Where a case has no plan, the limits that may give way do so, by as little as they must."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from crudeplan.decisions import LimitKey
from crudeplan.errors import Fault, TimeLimitError, warning
from crudeplan.network.limits import Limit
from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import Elastic, elastic, ruinous_price, slacks_for
from crudeplan.solving.matrix import NOISE, Floats
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.incumbent import Incumbent
from crudeplan.solving.search.strategy import search
from crudeplan.solving.solvers.backend import HIGHS
from crudeplan.solving.solvers.highs import Highs

#: A closing stock is only an aim, so it gives way well before a contract's terms or a tank's size.
_WEIGHTS = {("storage", "min"): 1.0, ("storage", "max"): 10_000.0}
_OTHER_WEIGHT = 100.0
#: A search for the least slack stops within this gap of its priced objective.
_GAP = 0.01


def given_way(problem: Problem, clock: Clock, cores: int) -> tuple[Problem, Floats] | None:
    """The problem with the least slack that allows a plan, and such a plan's integers, if any."""
    soft = [limit for limit in problem.network.limits if limit.may_give]
    if not soft:
        return None
    weights = [_WEIGHTS.get((limit.kind, limit.side), _OTHER_WEIGHT) for limit in soft]
    eased = elastic(problem.matrix, slacks_for(problem, soft, weights, [x.may_give for x in soft]))
    found = Highs(eased.matrix).solve(clock.share(clock.left / 6))
    values = found.values
    if found.status in ("feasible", "timeout"):
        values = _searched(problem, eased, values, clock.share(clock.left / 2), cores)
    if values is None:
        return None
    counts = problem.matrix.counts_in(values)
    exact = Highs(eased.matrix.holding(counts)).solve(Clock())
    if exact.values is None:
        return None
    return replace(problem, matrix=eased.earning(exact.bound)), counts


def _searched(
    problem: Problem, eased: Elastic, known: Floats | None, clock: Clock, cores: int
) -> Floats:
    """With slack as its only cost, a large model gives the solver no lead. So margins guide it."""
    firm, weights = problem.matrix.width, eased.matrix.cost
    cost = weights.clip(0, 2) * ruinous_price(problem.matrix) / 4
    cost[:firm] = problem.matrix.cost
    priced = replace(problem, matrix=eased.matrix.with_cost(cost, problem.matrix.offset))
    incumbent = Incumbent(priced.matrix, _GAP)
    search(priced, incumbent, HIGHS, clock, None, cores)
    if not (found := [values for values in (known, incumbent.values) if values is not None]):
        raise TimeLimitError("no plan was found in time, even with the default limits giving way")
    return min(found, key=eased.matrix.cost_of)


def waivers_in(problem: Problem, values: Floats) -> dict[LimitKey, float]:
    """The limits that a solution passes, each with the amount at which it then stands."""
    activity = problem.matrix.activity(values[: problem.matrix.width])
    return {
        limit.key: limit.eased(excess).amount
        for limit in problem.network.limits
        if limit.may_give
        and (excess := float(limit.sign * (activity[problem.row_of(limit)] - limit.left))) > NOISE
    }


def excuses_for(limits: Iterable[Limit], waivers: Mapping[LimitKey, float]) -> tuple[Fault, ...]:
    """One warning for each reason, with the limit that gave way furthest for it."""
    waived = [limit for limit in limits if limit.key in waivers]
    waived.sort(key=lambda limit: abs(waivers[limit.key] - limit.amount))
    return tuple(
        warning(
            f"{excuse}: {x.subject} comes to {waivers[x.key]:,.6g} {x.unit}, against "
            f"{'at most' if x.side == 'max' else 'at least'} {x.amount:,.6g}",
            x.places[0],
        )
        for excuse, x in {limit.excuse: limit for limit in waived}.items()
    )
