"""Finds an irreducible infeasible subset (IIS) of the limits, and how little they must give."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress

import numpy as np
from numpy.typing import NDArray

from crudeplan.decisions import Side
from crudeplan.model.formulation import keeper_of, traffic_of
from crudeplan.network.limits import Limit
from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import Elastic, elastic, slacks_for
from crudeplan.solving.matrix import NOISE, Floats, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs

#: Limits that a planner sees as one: what a row of the case comes to in each month.
LimitGroup = tuple[Limit, ...]


@dataclass(frozen=True)
class Easing:
    """Where each limit must move to. `at_least` is proven of the total, in kilotonnes."""

    to: Mapping[Limit, float]
    at_least: float
    is_least: bool
    #: False where there was time only to show that part cargoes need this much.
    is_enough: bool = True


@dataclass(frozen=True)
class InfeasibleSubset:
    limits: tuple[Limit, ...]
    #: True if ships that sail part full could meet these limits.
    needs_whole_cargoes: bool


def least_easing(
    problem: Problem,
    limits: Sequence[Limit],
    side: Side,
    clock: Clock,
    suspects: Collection[Limit] = (),
) -> Easing | None:
    """The least that one side of `limits` must give for a plan to exist, with no other limit.

    A search that is cut short eases limits that are not at fault. Its answer is replaced by one
    among the limits that part cargoes need eased, or else among the `suspects`.
    """
    soft = [limit for limit in limits if _side(limit) == side]
    eased = _elastic(problem, _only(problem, limits), soft)
    relaxed = Highs(eased.matrix.relaxed()).solve(clock)
    if (in_part := relaxed.values) is None:
        return None
    allowed = np.ones(len(soft), bool)
    if any(x.kind == "quality" for x in compress(soft, eased.slacks_in(in_part))):
        in_part = _fewest_changes(eased, soft, in_part, clock)
        allowed = np.array([x.kind == "quality" for x in soft]) | (eased.slacks_in(in_part) > 0)
    found = Highs(_among(eased, allowed)).solve(clock.share(clock.left * 0.6))
    is_least = found.status == "optimal"
    at_least = max(found.bound if allowed.all() and found.values is not None else 0, relaxed.bound)
    if not is_least:
        needed = eased.slacks_in(in_part) > 0
        needed = needed if needed.any() else np.array([x in suspects for x in soft], bool)
        found = Highs(_among(eased, needed)).solve(clock)
    if (values := found.values) is None:
        values, problem = in_part, replace(problem, matrix=problem.matrix.relaxed())
    to = _readings(problem, list(compress(soft, eased.slacks_in(values))), values)
    return Easing(to, at_least, is_least, is_enough=found.values is not None)


def _among(eased: Elastic, allowed: NDArray[np.bool_]) -> Matrix:
    """The elastic model in which only some of the slacks may be used."""
    upper = eased.matrix.upper.copy()
    upper[eased.firm.width :][~allowed] = 0.0
    return eased.matrix.within(eased.matrix.lower, upper)


def _fewest_changes(eased: Elastic, soft: Sequence[Limit], values: Floats, clock: Clock) -> Floats:
    """A blend and a tonnage have no common unit, so drop each change that the rest can cover."""
    allowed = eased.slacks_in(values) > 0
    for group in sorted(groups_of(compress(soft, allowed)), key=lambda g: g[0].kind == "quality"):
        fewer = allowed & np.array([limit not in group for limit in soft])
        if (found := Highs(_among(eased, fewer).relaxed()).solve(clock).values) is not None:
            allowed, values = fewer, found
    return values


def find_iis(problem: Problem, limits: Sequence[Limit], clock: Clock) -> InfeasibleSubset | None:
    """Limits that cannot all hold: as few as can be proven in the time. None if none were."""
    groups = groups_of(limits)
    suspects = _priced_limits(problem, limits, clock)
    if suspects is None:
        return None
    whole = not suspects

    def conflicting(kept: Sequence[LimitGroup]) -> bool:
        matrix = _only(problem, chain(*kept)).without_cost()
        found = Highs(matrix if whole else matrix.relaxed()).solve(clock.share(clock.left / 4))
        return found.status in ("infeasible", "unbounded")

    def drop_from(chunk: list[LimitGroup]) -> None:
        """Drop all of it if the rest still conflict, and otherwise try each half."""
        dropped = set(chunk)
        if conflicting(rest := [group for group in groups if group not in dropped]):
            groups[:] = rest
        elif len(chunk) > 1 and clock.left:
            drop_from(chunk[len(chunk) // 2 :])
            drop_from(chunk[: len(chunk) // 2])

    if whole:
        # Such a conflict mostly lies between a minimum and the maximum of the same place.
        held = {limit.name for limit in limits if limit.side == "min"}
        suspects = {limit for limit in limits if limit.name in held}
    count = len(groups)
    drop_from([group for group in groups if suspects.isdisjoint(group)])
    drop_from(sorted((g for g in groups if not suspects.isdisjoint(g)), key=lambda g: g[0].name))
    if len(groups) == count and not clock.left:
        return None
    return InfeasibleSubset(tuple(chain(*groups)), whole)


def groups_of(limits: Iterable[Limit]) -> list[LimitGroup]:
    """A tank's minimums stand alone, because levels in different months do not add up."""
    groups = defaultdict(list)
    for x in limits:
        stands_alone = x.period.is_year or (x.kind, x.side) == ("storage", "min")
        groups[x.kind, x.what, x.side, x.places[:1], x.period if stands_alone else None].append(x)
    return [tuple(group) for group in groups.values()]


def _side(limit: Limit) -> Side | None:
    """Only a minimum on tonnes can demand crude. One on a blend, like a maximum, only bars it."""
    if not limit.is_reported:
        return None
    return limit.side if limit.unit == "kt" else "max"


def _only(problem: Problem, limits: Iterable[Limit]) -> Matrix:
    kept = {limit.key for limit in limits}
    dropped = [problem.row_of(x) for x in problem.network.limits if x.key not in kept]
    return problem.matrix.without_rows(dropped)


def _elastic(problem: Problem, matrix: Matrix, soft: Sequence[Limit]) -> Elastic:
    """A voyage counts as its cargo."""
    cargoes = {("fleet", x.key.vessel_class): x.cargo_kt for x in problem.network.sailings}
    weights = [cargoes.get((limit.kind, limit.name), 1.0) for limit in soft]
    return elastic(matrix, slacks_for(problem, soft, weights))


def _readings(problem: Problem, limits: Sequence[Limit], values: Floats) -> dict[Limit, float]:
    """Where a solution stands on each limit, less what its projects have added to it."""
    network, families = problem.network, problem.families
    decisions = problem.decisions_in(values[: problem.matrix.width])
    traffic, raised = traffic_of(network, families, decisions), defaultdict[object, float](float)
    for key, amount in chain(*(family.granted(network, decisions) for family in families)):
        raised[key] += amount
    return {x: (keeper_of(x, families).reading(x, traffic) or 0.0) - raised[x.key] for x in limits}


def _priced_limits(problem: Problem, limits: Sequence[Limit], clock: Clock) -> set[Limit] | None:
    """The limits whose shadow prices prove that even part cargoes fall short of the minimums.

    Empty if part cargoes would do, and None if the time ran out.
    """
    minimums = [limit for limit in limits if _side(limit) == "min"]
    found = Highs(_elastic(problem, _only(problem, limits), minimums).matrix.relaxed()).solve(clock)
    if found.status != "optimal":
        return None if found.status == "timeout" else set(limits)
    if found.bound <= NOISE:
        return set()
    return {limit for limit in limits if abs(found.duals[problem.row_of(limit)]) > NOISE}
