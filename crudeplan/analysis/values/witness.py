"""Witnesses: verified plans, with whole ships, that earn the figures which are published.

A figure is the difference between a plan with the change and a control without it. The control is
the reference plan, improved by whatever the search found that did not need the change.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crudeplan.analysis.baseline import Change, Reference, solution_of
from crudeplan.analysis.values.exact import solve_exactly
from crudeplan.analysis.values.repair import Repairer
from crudeplan.case.case import Case
from crudeplan.decisions import LimitKey
from crudeplan.errors import TimeLimitError
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Indices, Mask
from crudeplan.solving.optimise import optimise
from crudeplan.solving.problem import Problem
from crudeplan.solving.solution import InfeasibleError, Solution
from crudeplan.verify.verdict import confirm

NO_COLUMNS: Indices = np.zeros(0, np.intp)


@dataclass(frozen=True, eq=False)
class Trial:
    """What a search of a changed problem found."""

    problem: Problem
    values: Floats | None = None
    #: No plan earns more. It is minus infinity where there is proven to be none.
    bound: float = math.inf
    #: Whether the whole model was solved, to the gap asked or better.
    is_proven: bool = False
    #: The integers that a repair set free.
    free: Mask | None = None

    @property
    def objective(self) -> float:
        return -math.inf if self.values is None else -self.problem.matrix.cost_of(self.values)

    def offered(self, counts: Floats) -> "Trial":
        """With these integers, if they make a better plan."""
        matrix = self.problem.matrix
        if self.values is not None and (counts == matrix.counts_in(self.values)).all():
            return self
        other = replace(self, values=self.problem.completed(counts, Clock()))
        return other if other.objective > self.objective else self


@dataclass(frozen=True, eq=False)
class Witnesses:
    """Finds and verifies plans for changes to `problem`, for which the reference is a plan."""

    case: Case
    problem: Problem
    reference: Reference

    def search(
        self, changed: Problem, focus: Indices, clock: Clock, enough: float = math.inf
    ) -> Trial:
        """Repair the plan and then, where that is likely to end in time, solve the whole model."""
        return self.proved(self.repaired(changed, focus, clock, enough), clock)

    def repaired(
        self, changed: Problem, focus: Indices, clock: Clock, enough: float = math.inf
    ) -> Trial:
        """A first repair that gains `enough` is not taken further."""
        if (found := self._repairer.repaired(changed, focus, clock, enough)) is None:
            return Trial(changed)
        return Trial(changed, free=found.free).offered(found.counts)

    def can_prove(self, clock: Clock) -> bool:
        best = self.reference.best
        return self.reference.is_exact or (best.status == "optimal" and best.seconds < clock.left)

    def proved(self, trial: Trial, clock: Clock) -> Trial:
        return self.solved(trial, clock) if self.can_prove(clock) else trial

    def solved(self, trial: Trial, clock: Clock) -> Trial:
        """The trial, bettered and bounded by a solve of the whole model."""
        problem, solver = trial.problem, self.case.settings.solver
        clock = clock.share(solver.time_limit)
        if self.reference.is_exact and problem.is_small:
            result = solve_exactly(problem, solver.name, trial.values, clock)
            if result.status == "infeasible":
                return Trial(problem, bound=-math.inf, is_proven=True)
            if result.values is not None:
                trial = trial.offered(problem.matrix.counts_in(result.values))
            return replace(trial, bound=-result.bound, is_proven=result.status == "optimal")
        start = self.reference.best.decisions
        try:
            solution = optimise(
                problem.network,
                solver.model_copy(update={"time_limit": max(clock.left, 0.001), "level": False}),
                start=start if trial.values is None else problem.decisions_in(trial.values),
                built=problem,
                cores=1,
            )
        except InfeasibleError:
            return Trial(problem, bound=-math.inf, is_proven=True)
        except TimeLimitError:
            return trial
        trial = trial.offered(problem.counts_of(solution.decisions))
        return replace(trial, bound=solution.bound, is_proven=solution.status == "optimal")

    def paired(self, trial: Trial, seconds: float) -> tuple[Trial, Solution]:
        """The trial and its control: the best plan that has the same freedom, but not the change.

        The control can only lower a figure, which stays earned against the verified reference.
        What the control gains is offered to the trial too.
        """
        best, counts = self.reference.best, self._repairer.counts
        if self.reference.is_exact or trial.values is None:
            return trial, best
        found = trial.problem.matrix.counts_in(trial.values)
        free = found != counts if trial.free is None else trial.free | (found != counts)
        control, nearby = Trial(self.problem), self._repairer.unchanged(Clock(seconds), free)
        for other in (found, nearby.counts if nearby else counts):
            if (other != counts).any():
                control = control.offered(other)
        if control.values is None or control.objective <= best.objective:
            return trial, best
        moves = self.problem.matrix.counts_in(control.values)
        trial = trial.offered(self._repairer.crossed(trial.problem, found, moves, Clock(seconds)))
        return trial, solution_of(self.problem, control.values, best)

    def verified(self, trial: Trial, easings: Mapping[LimitKey, float] | None = None) -> Solution:
        """Raises unless the verifier passes the trial's plan, and prices it the same."""
        assert trial.values is not None
        plan = solution_of(trial.problem, trial.values, self.reference.best)
        confirm(self.case, self.problem.network, plan, easings or {})
        return plan

    def change(self, plan: Solution, control: Solution, bound: float) -> Change:
        """`bound` is the most that any plan with the change could earn."""
        noise, amount = self.reference.noise, plan.objective - control.objective
        below, above = self.reference.best.bound - control.objective, bound - plan.objective
        return Change(
            amount, amount - below * (below > noise), amount + max(above, 0) * (above > noise)
        )

    @cached_property
    def _repairer(self) -> Repairer:
        return Repairer(self.problem, self.problem.counts_of(self.reference.best.decisions))
