"""Where a case has no plan, the limits that may give way do so, by as little as they must.

Each leeway of a limit is a slack on its row. The slacks are minimised lexicographically, from the
last resort that is needed down to the first.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from crudeplan.decisions import LimitKey
from crudeplan.errors import TimeLimitError
from crudeplan.network.limits import Limit, Resort
from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import Elastic, Slack, elastic, ruinous_price
from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix, MatrixRow
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.model_update import updated
from crudeplan.solving.search.incumbent import Incumbent
from crudeplan.solving.search.strategy import search
from crudeplan.solving.solvers.backend import HIGHS
from crudeplan.solving.solvers.highs import Highs

#: Of the aims, a closing stock gives way well before an even pace, and a tank's size last.
_AIMS = {("storage", "min"): 1.0, ("storage", "max"): 10_000.0}
_WEIGHT = 100.0
#: A search for the least slack stops within this gap of its priced objective.
_GAP = 0.01
#: Unround cargoes against an exact commitment are a subset sum, which can take for ever to prove.
_NODES_FOR_A_CONTRACT = 2000

_Slacks = Mapping[Resort, Sequence[Slack]]
#: Finds the least weighted slack, or as near as it can, given a solution if one is known.
_Minimise = Callable[[Elastic, Floats | None], Floats | None]


def with_contracts_in_reach(problem: Problem, clock: Clock) -> Problem:
    """The problem with each contract's limits eased by what its own rows alone call for.

    That is the usual need, and it spares the whole model a proof that it has no solution.
    """
    waivers: dict[LimitKey, float] = {}
    for limits in _contracts_at_risk(problem.network.limits):
        rows = np.array([problem.row_of(limit) for limit in limits])
        own = problem.matrix.on_rows(rows).without_cost()
        slacks = _either_way(_slacks(enumerate(limits)))
        if found := _least(own, slacks, partial(_briefly, clock=clock.share(clock.left / 10))):
            waivers |= _passed(limits, own.activity(found[1][: own.width]))
    eased = updated(problem, problem.network.after(waivers)) if waivers else None
    return eased or problem


def given_way(problem: Problem, clock: Clock, cores: int) -> tuple[Problem, Floats] | None:
    """The problem with the least slack that allows a plan, and such a plan's integers, if any."""
    slacks = _slacks((problem.row_of(limit), limit) for limit in problem.network.limits)
    found = _least(problem.matrix, slacks, partial(_thoroughly, problem, clock=clock, cores=cores))
    if found is None:
        return None
    matrix, values = found
    return replace(problem, matrix=matrix), problem.matrix.counts_in(values)


def waivers_in(problem: Problem, values: Floats) -> dict[LimitKey, float]:
    """The limits that a solution passes, each with the amount at which it then stands."""
    limits = problem.network.limits
    activity = problem.matrix.activity(values[: problem.matrix.width])
    return _passed(limits, activity[[problem.row_of(limit) for limit in limits]])


def _passed(limits: Sequence[Limit], activity: Floats) -> dict[LimitKey, float]:
    return {
        limit.key: limit.taken + used
        for limit, used in zip(limits, activity.tolist(), strict=True)
        if limit.leeway and limit.sign * (used - limit.left) > NOISE
    }


def _contracts_at_risk(limits: Iterable[Limit]) -> Iterator[list[Limit]]:
    """The limits of each contract that still owes a minimum, and could give way."""
    contracts = defaultdict(list)
    for limit in (limit for limit in limits if limit.kind == "supply"):
        contracts[limit.meter.name].append(limit)
    for own in contracts.values():
        if any(x.side == "min" and x.left for x in own) and any(x.leeway for x in own):
            yield own


def _slacks(limits: Iterable[tuple[int, Limit]]) -> _Slacks:
    """A limit's later leeway begins where its earlier one ends."""
    slacks = defaultdict(list)
    for row, limit in limits:
        given = 0.0
        for leeway in limit.leeway:
            if (room := limit.room_in(leeway)) > given:
                aims = _AIMS if leeway.resort == Resort.AIM else {}
                weight = aims.get((limit.kind, limit.side), _WEIGHT)
                slacks[leeway.resort].append(Slack(row, limit.sign, weight, room - given))
                given = room
    return dict(sorted(slacks.items()))


def _either_way(slacks: _Slacks) -> _Slacks:
    """A contract by itself ends as near its limits as it can, above or below. Below wins a tie."""
    over = [x._replace(weight=x.weight * 1.001) for x in slacks.get(Resort.CONTRACT_MAXIMUM, ())]
    merged = {Resort.MINIMUM: [*slacks.get(Resort.MINIMUM, ()), *over]}
    merged[Resort.COMMITMENT] = list(slacks.get(Resort.COMMITMENT, ()))
    return {resort: own for resort, own in merged.items() if own}


def _least(firm: Matrix, slacks: _Slacks, minimise: _Minimise) -> tuple[Matrix, Floats] | None:
    """The matrix with each resort's slacks held to their least, and a solution's own columns."""
    resorts = list(slacks.values())
    for count in range(1, len(resorts) + 1):
        if found := _least_in_turn(firm, resorts[:count], minimise):
            return _held(firm, resorts[:count], found[0]), found[1]
    return None


def _least_in_turn(
    firm: Matrix, resorts: Sequence[Sequence[Slack]], minimise: _Minimise
) -> tuple[list[float], Floats] | None:
    """The least weighted slack of each resort, given that of the later ones."""
    matrix = elastic(firm, (slack for own in resorts for slack in own)).matrix
    weights, values = matrix.cost, None
    least: list[float] = []
    for columns in reversed(_columns(firm, resorts)):
        cost = np.zeros(matrix.width)
        cost[columns] = weights[columns]
        matrix = matrix.with_cost(cost)
        if values is None or matrix.cost_of(values) > NOISE:
            if (values := minimise(Elastic(firm, matrix), values)) is None:
                return None
            # The solver's integers are whole only to its tolerance.
            exact = Highs(matrix.holding(matrix.counts_in(values))).solve(Clock())
            if (values := exact.values) is None:
                return None
        least.insert(0, matrix.cost_of(values))
        matrix = matrix.with_rows([_holding(columns, weights[columns], least[0])])
    return None if values is None else (least, values[: firm.width])


def _held(firm: Matrix, resorts: Sequence[Sequence[Slack]], least: Sequence[float]) -> Matrix:
    """The firm model's own objective, with only the slacks that are needed."""
    needed = [(own, most) for own, most in zip(resorts, least, strict=True) if most > 0]
    matrix = elastic(firm, (slack for own, _ in needed for slack in own)).matrix
    spans = zip(_columns(firm, [own for own, _ in needed]), needed, strict=True)
    rows = [_holding(columns, matrix.cost[columns], most) for columns, (_, most) in spans]
    cost = np.append(firm.cost, np.zeros(matrix.width - firm.width))
    return matrix.with_rows(rows).with_cost(cost, firm.offset)


def _columns(firm: Matrix, resorts: Sequence[Sequence[Slack]]) -> list[Indices]:
    edges = np.cumsum([firm.width, *map(len, resorts)]).tolist()
    return [np.arange(first, beyond) for first, beyond in pairwise(edges)]


def _holding(columns: Indices, weights: Floats, least: float) -> MatrixRow:
    return MatrixRow(columns, weights, upper=least * (1 + 1e-14) + 1e-9)


def _briefly(eased: Elastic, start: Floats | None, clock: Clock) -> Floats | None:
    solver = Highs(eased.matrix, mip_max_nodes=_NODES_FOR_A_CONTRACT)
    values = solver.solve(clock, start=start).values
    return start if values is None else values


def _thoroughly(
    problem: Problem, eased: Elastic, start: Floats | None, clock: Clock, cores: int
) -> Floats | None:
    found = Highs(eased.matrix).solve(clock.share(clock.left / 6), start=start)
    if found.status in ("feasible", "timeout"):
        known = start if found.values is None else found.values
        return _searched(problem, eased, known, clock.share(clock.left / 2), cores)
    return found.values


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
        raise TimeLimitError("no plan was found in time, even with limits giving way")
    return min(found, key=eased.matrix.cost_of)
