"""The plan that questions are asked about, and the figures that re-solves are measured against."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from crudeplan.analysis.values.relaxation import Relaxation, fits_in, relax
from crudeplan.analysis.workers.workers import Budget
from crudeplan.case.case import Case
from crudeplan.errors import TimeLimitError
from crudeplan.network.elements import Network
from crudeplan.solving.optimise import optimise
from crudeplan.solving.problem import Problem
from crudeplan.solving.solution import Solution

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
        seconds = self.case.settings.analysis.time_limit
        began = time.monotonic()
        relaxation = relax(self.network, seconds / 2)
        best = self.solution
        if self.network.anchor and self.network.anchor.change_cost:
            best = replace(best, status="feasible", bound=math.inf)
            if relaxation and fits_in(self.network, seconds / 4):
                with suppress(TimeLimitError):
                    best = self.solve(self.network, seconds / 4)
        if relaxation:
            best = replace(best, bound=max(best.objective, min(best.bound, relaxation.objective)))
        return Reference(best, relaxation, seconds - (time.monotonic() - began))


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
    seconds_left: float

    def budget(self, share: float, least: float = 0.0) -> Budget:
        """A re-solve with whole ships needs a few times as long as the relaxation took."""
        if self.relaxation is None:
            return Budget(0.0)
        seconds = self.seconds_left * share
        return Budget(seconds, max(least, 3 * self.relaxation.seconds, min(1.0, seconds / 4)))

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
