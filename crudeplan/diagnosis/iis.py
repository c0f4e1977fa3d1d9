"""Which limits cannot all hold, and by how little they would have to give."""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import pulp

from crudeplan.model.expressions import linear
from crudeplan.model.formulation import Model, formulate
from crudeplan.network.elements import Limit, Network, Side
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.solvers.backend import Outcome, run_solver

_NOISE = 1e-6

#: Limits that a planner sees as one: what a row of the case comes to in each month.
Rule = tuple[Limit, ...]


@dataclass(frozen=True)
class Easing:
    """By how much each limit gives way. `at_least` is proven of their total, in kilotonnes."""

    by: Mapping[Limit, float]
    at_least: float
    is_least: bool


@dataclass(frozen=True)
class Conflict:
    limits: tuple[Limit, ...]
    #: True if ships that sail part full could meet these limits.
    needs_whole_cargoes: bool


def least_easing(network: Network, side: Side, seconds: float) -> Easing | None:
    """The least that one side's limits must give for a plan to exist. None if none was found."""
    if seconds <= 0:
        return None
    deadline = time.monotonic() + seconds
    model, gives = _elastic(network, side, whole_voyages=True)
    outcome = _solve(model, deadline)
    if not outcome.has_solution:
        return None
    by = {limit: give.varValue for limit, give in gives.items() if (give.varValue or 0) > _NOISE}
    return Easing(by, max(outcome.bound, 0.0), outcome.status == "optimal")


def find_conflict(network: Network, seconds: float) -> Conflict | None:
    """Limits that cannot all hold: as few as can be proven in the time. None if none were."""
    deadline = time.monotonic() + seconds
    rules = rules_of(network.limits)
    suspects = _priced_limits(network, deadline)
    if suspects is None:
        return None
    whole = not suspects

    def conflicting(kept: Sequence[Rule]) -> bool:
        if (left := deadline - time.monotonic()) <= 0:
            return False
        limits = tuple(chain(*kept))
        model = formulate(replace(network, limits=limits, anchor=None), whole_voyages=whole)
        model.problem.setObjective(linear([(model.problem.add_variable("nothing", 0), 1)]))
        return _solve(model, time.monotonic() + left / 4).status == "infeasible"

    def drop_from(chunk: list[Rule]) -> None:
        """Drop all of it if the rest still conflict, and otherwise try each half."""
        dropped = set(chunk)
        if conflicting(rest := [rule for rule in rules if rule not in dropped]):
            rules[:] = rest
        elif len(chunk) > 1 and time.monotonic() < deadline:
            drop_from(chunk[len(chunk) // 2 :])
            drop_from(chunk[: len(chunk) // 2])

    if whole:
        # Such a conflict mostly lies between a minimum and the maximum of the same place.
        held = {limit.name for limit in network.limits if limit.side == "min"}
        suspects = {limit for limit in network.limits if limit.name in held}
    count = len(rules)
    drop_from([rule for rule in rules if suspects.isdisjoint(rule)])
    drop_from(sorted((r for r in rules if not suspects.isdisjoint(r)), key=lambda r: r[0].name))
    if len(rules) == count and time.monotonic() >= deadline:
        return None
    return Conflict(tuple(chain(*rules)), whole)


def rules_of(limits: Sequence[Limit]) -> list[Rule]:
    """A tank's minimums stand alone, because levels in different months do not add up."""
    groups = defaultdict(list)
    for x in limits:
        month = x.period if (x.kind, x.side) == ("storage", "min") else x.period is None
        groups[x.kind, x.name, x.grade, x.side, x.places, month].append(x)
    return [tuple(group) for group in groups.values()]


def _priced_limits(network: Network, deadline: float) -> set[Limit] | None:
    """The limits whose shadow prices prove that even part cargoes fall short of the minimums.

    Empty if part cargoes would do, and None if the time ran out.
    """
    model, gives = _elastic(network, "min", whole_voyages=False)
    outcome = _solve(model, deadline)
    if outcome.status == "infeasible":
        return set(network.limits)
    if outcome.status != "optimal":
        return None
    if outcome.bound <= _NOISE:
        return set()
    named = {f"limit_{index}": limit for index, limit in enumerate(model.network.limits)}
    named |= {f"eased_{index}": limit for index, limit in enumerate(gives)}
    rows = model.problem.constraints()
    return {named[row.name] for row in rows if row.name in named and abs(row.pi or 0) > _NOISE}


def _elastic(
    network: Network, side: Side, whole_voyages: bool
) -> tuple[Model, dict[Limit, pulp.LpVariable]]:
    """A model that minimises how far one side's limits give. A voyage counts as its cargo."""
    firm = tuple(limit for limit in network.limits if limit.side != side)
    model = formulate(replace(network, limits=firm, anchor=None), whole_voyages=whole_voyages)
    gives = let_give(model, (limit for limit in network.limits if limit.side == side))
    cargoes = {("fleet", x.vessel_class): x.cargo_kt for x in network.sailings}
    weighted = ((give, cargoes.get((x.kind, x.name), 1.0)) for x, give in gives.items())
    model.problem.setObjective(linear(weighted))
    return model, gives


def let_give(model: Model, limits: Iterable[Limit]) -> dict[Limit, pulp.LpVariable]:
    """Add limits that can be passed, each with a variable for how far it is."""
    gives = {}
    for index, limit in enumerate(limits):
        gives[limit] = model.problem.add_variable(f"give{index}", 0)
        excess = (model.usage(limit) - limit.left) * (1 if limit.side == "max" else -1)
        model.problem.addConstraint(excess <= gives[limit], f"eased_{index}")
    return gives


def _solve(model: Model, deadline: float) -> Outcome:
    """Always with HiGHS, whichever solver found no plan."""
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return Outcome("timeout")
    return run_solver(model.problem, SolverSettings(gap=0, time_limit=seconds))
