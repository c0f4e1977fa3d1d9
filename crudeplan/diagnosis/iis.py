"""Finds an irreducible infeasible subset (IIS) of the limits, and how little they must give."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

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


@dataclass(frozen=True)
class InfeasibleSubset:
    limits: tuple[Limit, ...]
    #: True if ships that sail part full could meet these limits.
    needs_whole_cargoes: bool


def least_easing(
    problem: Problem, limits: Sequence[Limit], side: Side, clock: Clock
) -> Easing | None:
    """The least that one side of `limits` must give for a plan to exist, with no other limit.

    None if none was found.
    """
    soft = [limit for limit in limits if _side(limit) == side]
    eased = _elastic(problem, _only(problem, limits), soft)
    found = Highs(eased.matrix).solve(clock.share(clock.left * 0.7))
    if (values := found.values) is None:
        return None
    if found.status != "optimal":
        values = _trimmed(eased, values, clock)
    needed = [x for x, by in zip(soft, eased.slacks_in(values), strict=True) if by]
    to = _readings(problem, needed, values)
    return Easing(to, max(found.bound, 0.0), found.status == "optimal")


def _trimmed(eased: Elastic, values: Floats, clock: Clock) -> Floats:
    """Search again among the changes that were found, since a search cut short leaves idle ones."""
    matrix, upper = eased.matrix, eased.matrix.upper.copy()
    upper[eased.firm.width :] = eased.slacks_in(values)
    better = Highs(matrix.within(matrix.lower, upper)).solve(clock, start=values).values
    exact = Highs(matrix.holding(matrix.counts_in(values if better is None else better))).solve(
        Clock()
    )
    return values if exact.values is None else exact.values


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
