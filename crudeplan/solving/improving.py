"""Better plans from a good one: free a part of it, hold the rest, and solve that part again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from crudeplan.solving.clock import Clock
from crudeplan.solving.highs import Highs
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.neighbourhoods import Neighbourhoods
from crudeplan.solving.standing import tie

#: The voyages that a part frees.
_SIZES = (20, 40, 80, 160)
#: How much of a size's record is still remembered after one more try.
_MEMORY = 0.8
#: The size that pays worst gets this much of the effort of the one that pays best.
_LEAST_SHARE = 0.2
#: What it costs to set up a solve, in simplex iterations.
_OVERHEAD = 50
_OPTIONS = {
    "mip_max_nodes": 1,
    "mip_root_presolve_only": True,
    "mip_pool_soft_limit": 50,
    "mip_heuristic_run_rens": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
}


@dataclass(frozen=True, eq=False)
class Step:
    """The best solution after one more try, and the simplex iterations that the try took."""

    values: Floats
    work: float


@dataclass
class _Account:
    """How parts of one size have paid of late."""

    size: int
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
    accounts = [_Account(size, debt=(size - _SIZES[0]) * 100) for size in _SIZES]
    while not clock.is_up():
        account = min(accounts, key=lambda account: account.debt)
        free = parts.choose(account.size, values)
        part = replace(matrix.part(free, values), offset=0.0)
        result = Highs(part, **_OPTIONS).solve(clock, start=values[free])
        gain = 0.0 if result.values is None else part.cost_of(values[free] - result.values)
        if gain > tie(matrix.cost_of(values)):
            values = values.copy()
            values[free] = result.values
        else:
            gain = 0.0

        work = result.work + _OVERHEAD
        account.gain = _MEMORY * account.gain + gain
        account.work = _MEMORY * account.work + work
        best = max(other.rate for other in accounts)
        account.debt += work / (max(account.rate / best, _LEAST_SHARE) if best else 1)
        yield Step(values, work)
