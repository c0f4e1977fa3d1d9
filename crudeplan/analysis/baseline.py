"""The plan that questions are asked about, and the figures that re-solves are measured against."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from crudeplan.analysis.values.exact import solve_exactly
from crudeplan.analysis.values.relaxation import Relaxation, fits_in, relax
from crudeplan.analysis.values.repair import Repairer
from crudeplan.analysis.workers.workers import Budget
from crudeplan.case.case import Case
from crudeplan.errors import TimeLimitError
from crudeplan.network.elements import Network
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats
from crudeplan.solving.optimise import optimise
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.model_update import updated
from crudeplan.solving.solution import Solution
from crudeplan.verify.verdict import confirm

#: A change counts as shown by a solve cut short only if it is this many times its uncertainty.
_CLEAR = 4


@dataclass(frozen=True, eq=False)
class Baseline:
    case: Case
    network: Network
    solution: Solution

    def solve(self, network: Network, seconds: float) -> Solution:
        """A like network on one core, starting from this plan and its model."""
        solver = self.case.settings.solver
        time_limit = min(max(seconds, 0.001), solver.time_limit)
        return optimise(
            replace(network, anchor=None),
            solver.model_copy(update={"time_limit": time_limit, "level": False}),
            start=self.solution.decisions,
            built=self.problem,
            cores=1,
        )

    @cached_property
    def problem(self) -> Problem:
        """The plan's model, built once for all that is asked of it."""
        return Problem.of(replace(self.network, anchor=None))

    def __getstate__(self) -> dict[str, object]:
        """A cluster is sent the built model, or every solve there would build it again."""
        return vars(self) | {"problem": self.problem}

    @cached_property
    def reference(self) -> "Reference":
        """Worked out once for all the analyses, within their common time limit."""
        settings = self.case.settings
        clock, best = Clock(settings.analysis.time_limit), self.solution
        is_held_back = self.network.anchor and self.network.anchor.change_cost
        if is_held_back:
            best = replace(best, status="feasible", bound=math.inf)
        if is_held_back or (settings.solver.level_within and self.network.horizon.monthly):
            with suppress(TimeLimitError):
                if fits_in(self.network, clock.left / 4):
                    best = self.solve(self.network, clock.left / 4)
        network = _firm(self.network, best)
        if (relaxation := relax(network, clock.left / 2)) is None:
            return Reference(best, None, None, clock.left)
        problem = updated(self.problem, network) or Problem.of(network)
        best = _polished(problem, best, settings.solver.name, clock.share(clock.left / 8))
        best = replace(best, bound=max(best.objective, min(best.bound, relaxation.objective)))
        if best.decisions is not self.solution.decisions:
            confirm(self.case, network, best)
        return Reference(best, relaxation, problem, clock.left)


def solution_of(problem: Problem, values: Floats, like: Solution) -> Solution:
    """A plan of which nothing is proven, with the waivers of another."""
    objective = 0.0 - problem.matrix.cost_of(values)
    decisions = problem.decisions_in(values)
    return replace(
        like, status="feasible", objective=objective, bound=math.inf, decisions=decisions
    )


def _firm(network: Network, plan: Solution) -> Network:
    """Limits stand where they gave way for the plan, so no what-if gains by easing them more."""
    limits = (
        replace(x, amount=plan.waivers.get(x.key, x.amount), leeway=()) if x.leeway else x
        for x in network.limits
    )
    return replace(network, limits=tuple(limits), anchor=None)


def _polished(problem: Problem, plan: Solution, solver: str, clock: Clock) -> Solution:
    """The plan with its gap closed if it is small, or else with the gains that lie nearest."""
    if plan.bound - plan.objective <= _noise(plan):
        return plan
    if not problem.is_small:
        return _repaired(problem, plan, clock)
    start = problem.completed(problem.counts_of(plan.decisions), clock)
    result = solve_exactly(problem, solver, start, clock)
    if result.values is None:
        return plan
    values = problem.completed(problem.matrix.counts_in(result.values), Clock())
    best = plan
    if values is not None and -problem.matrix.cost_of(values) > plan.objective + 0.005:
        best = solution_of(problem, values, plan)
    if result.status == "optimal" and -result.bound - best.objective <= _noise(best):
        return replace(best, status="optimal", bound=best.objective)
    return replace(best, status=plan.status, bound=min(plan.bound, -result.bound))


def _repaired(problem: Problem, plan: Solution, clock: Clock) -> Solution:
    while found := Repairer(problem, problem.counts_of(plan.decisions)).unchanged(clock):
        values = problem.completed(found.counts, clock)
        if values is None or -problem.matrix.cost_of(values) <= plan.objective + _noise(plan):
            break
        plan = replace(solution_of(problem, values, plan), status=plan.status, bound=plan.bound)
    return plan


def _noise(plan: Solution) -> float:
    return 0.01 + 1e-8 * abs(plan.objective)


@dataclass(frozen=True, slots=True)
class Change:
    """A change in objective, and the range in which the solves prove the true change to lie."""

    amount: float
    least: float
    most: float

    @property
    def uncertainty(self) -> float:
        return max(self.amount - self.least, self.most - self.amount, 0.0)


@dataclass(frozen=True, eq=False)
class Reference:
    #: The best plan with no cost of change, which is what every re-solve looks for.
    best: Solution
    relaxation: Relaxation | None
    #: The model that `best` is a plan for. It is None if the relaxation is.
    problem: Problem | None
    seconds_left: float

    @property
    def noise(self) -> float:
        """Less money than this is a solver's rounding."""
        return _noise(self.best)

    @property
    def is_exact(self) -> bool:
        return self.best.bound - self.best.objective <= self.noise

    def budget(self, share: float, least: float = 0.0) -> Budget:
        """A re-solve with whole ships needs a few times as long as the relaxation took."""
        if self.relaxation is None:
            return Budget(0.0)
        seconds = self.seconds_left * share
        return Budget(seconds, max(least, 3 * self.relaxation.seconds, min(1.0, seconds / 4)))

    def witnessing(self, share: float) -> Budget:
        """Each question may take an eighth of the time: most need far less, and leave the rest."""
        if self.relaxation is None:
            return Budget(0.0)
        seconds = self.seconds_left * share
        return Budget(seconds, max(seconds / 8, self.relaxation.seconds))

    def screening(self, share: float) -> Budget:
        """For solving the relaxation again, which is worth it only where that is quick."""
        if self.relaxation is None:
            return Budget(0.0)
        return Budget(self.seconds_left * share, max(0.2, 4 * self.relaxation.seconds))

    def change(self, objective: float, bound: float) -> Change:
        best = self.best
        return Change(objective - best.objective, objective - best.bound, bound - best.objective)

    def could_show(self, estimate: float) -> bool:
        """Whether a change of about this size would stand out from the plan's own gap."""
        best = self.best
        return best.status == "optimal" or best.bound - best.objective < abs(estimate) / _CLEAR

    def shows(self, status: str, change: Change) -> bool:
        """Whether a re-solve tells more than an estimate: one cut short may be mostly noise."""
        return (
            status == self.best.status == "optimal"
            or change.uncertainty < abs(change.amount) / _CLEAR
        )
