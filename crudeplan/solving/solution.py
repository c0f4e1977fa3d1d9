"""What an optimisation returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from crudeplan.decisions import Decisions, FlowKey, LimitKey, SiteKey, VoyageKey
from crudeplan.errors import Fault, NoPlanError


class InfeasibleError(NoPlanError):
    """The limits conflict."""


class UnboundedError(NoPlanError):
    """Nothing limits the margin."""


@dataclass(frozen=True, eq=False)
class Solution:
    """Decisions by key, leaving out those that are zero. Liftings are not among the voyages.

    `objective` is margin less costs, liftings' included, and `bound` is proven to
    be no less than any plan's. With a cost of change, that cost is in neither: `bound` then holds
    for the plans that change no more voyages than this one.
    """

    status: Literal["optimal", "feasible"]
    objective: float
    bound: float
    seconds: float
    #: Every family of the model has an entry, even one with no variables.
    decisions: Decisions
    #: The limits that had to give way, each with the amount at which it stands.
    waivers: Mapping[LimitKey, float] = field(default_factory=dict)
    warnings: tuple[Fault, ...] = ()

    @property
    def voyages(self) -> Mapping[VoyageKey, float]:
        return self.decisions["voyages"]

    @property
    def flows(self) -> Mapping[FlowKey, float]:
        return self.decisions["flows"]

    @property
    def runs(self) -> Mapping[SiteKey, float]:
        return self.decisions["runs"]

    @property
    def stocks(self) -> Mapping[SiteKey, float]:
        return self.decisions["stocks"]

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
