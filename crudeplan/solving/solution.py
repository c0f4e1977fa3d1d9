"""What an optimisation returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from crudeplan.errors import NoPlanError
from crudeplan.network.elements import MoveKey, SailingKey, SiteKey


class InfeasibleError(NoPlanError):
    """The limits conflict."""


class UnboundedError(NoPlanError):
    """Nothing limits the margin."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Decisions by key, leaving out those that are zero. Liftings are not among the voyages.

    `objective` is margin less freight and premiums, liftings' included, and `bound` is proven to
    be no less than any plan's. With a cost of change, that cost is in neither: `bound` then holds
    for the plans that change no more voyages than this one.
    """

    status: Literal["optimal", "feasible"]
    objective: float
    bound: float
    seconds: float
    voyages: Mapping[SailingKey, int]
    flows: Mapping[MoveKey, float]
    runs: Mapping[SiteKey, float]
    stocks: Mapping[SiteKey, float]

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: float, bound: float) -> float:
    return max(bound - objective, 0.0) / max(abs(objective), 1.0)


@dataclass(frozen=True, slots=True)
class Progress:
    """A solve so far. There may be no plan yet, or no bound."""

    seconds: float
    objective: float | None
    bound: float | None


OnProgress = Callable[[Progress], None]
