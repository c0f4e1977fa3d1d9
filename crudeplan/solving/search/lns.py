"""Better plans from a good one: free a part of it, hold the rest, and solve that part again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.search.incumbent import tie
from crudeplan.solving.search.neighbourhoods import Neighbourhoods, Recipe
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs

_RECIPES = (
    Recipe("any", 30),
    Recipe("any", 80),
    Recipe("one size", 100),
    Recipe("one size", 250),
    Recipe("disputed", 50),
    Recipe("disputed", 120),
    Recipe("at sea", 500),
)
#: How much of a recipe's record is still remembered after one more try.
_MEMORY = 0.8
#: The recipe that pays worst gets this much of the effort of the one that pays best.
_LEAST_SHARE = 0.2
#: What it costs to set up a solve, in simplex iterations.
_OVERHEAD = 50
#: A solve of this many iterations takes twice as long over each, because its cuts pile up.
_SLOWING = 1500
_OPTIONS = {**ROOT_ONLY, "mip_heuristic_run_rens": False}


@dataclass(frozen=True, eq=False)
class Step:
    """The best solution after one more try, and what the try took, in simplex iterations."""

    values: Floats
    work: float


@dataclass
class _Account:
    """How the parts of one recipe have paid of late."""

    recipe: Recipe
    #: The work spent on it, counted higher the worse it pays. The least in debt goes next.
    debt: float
    gain: float = 0.0
    work: float = _OVERHEAD

    @property
    def rate(self) -> float:
        return self.gain / self.work


def improvements(
    matrix: Matrix, parts: Neighbourhoods, values: Floats, clock: Clock
) -> Iterator[Step]:
    """It goes on until the time is up."""
    accounts = [_Account(recipe, debt=recipe.most * 10) for recipe in _RECIPES]
    while not clock.is_up():
        account = min(accounts, key=lambda account: account.debt)
        free = parts.choose(account.recipe, values)
        part = replace(matrix.part(free, values), offset=0.0)
        result = Highs(part, **_OPTIONS).solve(clock, start=values[free])
        gain = 0.0 if result.values is None else part.cost_of(values[free] - result.values)
        if gain > tie(matrix.cost_of(values)):
            values = values.copy()
            values[free] = result.values
        else:
            gain = 0.0

        work = _OVERHEAD + result.work * (1 + result.work / _SLOWING)
        account.gain = _MEMORY * account.gain + gain
        account.work = _MEMORY * account.work + work
        best = max(other.rate for other in accounts)
        account.debt += work / (max(account.rate / best, _LEAST_SHARE) if best else 1)
        yield Step(values, work)
