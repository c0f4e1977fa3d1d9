"""Fix and re-solve: with the integers fixed, the plain model finds the exact flows by grade."""

from dataclasses import dataclass

from crudeplan.solving.clock import Clock
from crudeplan.solving.finishing.stability import changes_in
from crudeplan.solving.matrix import Floats
from crudeplan.solving.problem import Problem
from crudeplan.solving.search.incumbent import tie
from crudeplan.solving.solvers.highs import Highs, Result


@dataclass(frozen=True, eq=False)
class Candidate:
    """A solution of the plain model, and the optimum of its linear program."""

    values: Floats
    result: Result
    objective: float
    #: Voyages added to or dropped from the anchor, on lanes that still exist, and their cost.
    changes: int
    change_cost: float

    @property
    def cost(self) -> float:
        """What the optimisation minimises."""
        return self.change_cost - self.objective

    def beats(self, other: "Candidate") -> bool:
        if abs(self.cost - other.cost) <= tie(self.cost):
            return self.changes < other.changes
        return self.cost < other.cost


def fix_and_resolve(problem: Problem, counts: Floats) -> Candidate | None:
    """None if no flows fit the integers. It is never cut short."""
    best = Highs(problem.matrix.holding(counts)).solve(Clock())
    if best.values is None:
        return None
    anchor = problem.network.anchor
    changes = changes_in(problem, best.values)
    objective = 0.0 - problem.matrix.cost_of(best.values)
    return Candidate(
        best.values, best, objective, changes, changes * anchor.change_cost if anchor else 0.0
    )
