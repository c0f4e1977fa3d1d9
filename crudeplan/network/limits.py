"""Limits, and the meters whose readings they bound."""

from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

from crudeplan.decisions import ContractKey, LimitKey, Side
from crudeplan.errors import Place
from crudeplan.horizon import Period


class Meter(NamedTuple):
    """A place and period at which what passes is counted. Supply is counted by contract."""

    kind: str
    name: str | ContractKey
    period: Period


@dataclass(frozen=True, kw_only=True)
class Limit:
    """A least or a most on what passes a meter."""

    #: Whether utilization and marginal values speak of it.
    is_reported: ClassVar[bool] = True

    kind: str
    name: str
    side: Side
    amount: float
    period: Period
    #: What is limited, in a planner's words, such as "sour run at Koyali".
    what: str
    places: tuple[Place, ...]
    unit: str = "kt"
    #: The grade or family as the user wrote it, and the grades that it stands for. None is all.
    grade: str | None = None
    grades: frozenset[str] | None = None
    contract: str | None = None
    #: What liftings and receipts have already used of `amount`.
    taken: float = 0.0
    #: A limit from `max_share` has that share, and moves with the total of its name and period.
    share: float | None = None
    #: The most by which it gives way if there is otherwise no plan, and the reason that it may.
    may_give: float = 0.0
    excuse: str = ""
    #: What a planner should know when it is part of a conflict.
    note: str = ""
    remedy: str = ""

    @property
    def key(self) -> LimitKey:
        return LimitKey(self.side, self.kind, self.name, self.grade, self.contract, self.period)

    @property
    def meter(self) -> Meter:
        if self.kind == "supply" and self.grade:
            return Meter(self.kind, ContractKey(self.name, self.grade, self.contract), self.period)
        return Meter(self.kind, self.name, self.period)

    @property
    def sign(self) -> int:
        """The way that the limit moves when it is eased."""
        return 1 if self.side == "max" else -1

    @property
    def left(self) -> float:
        """The right-hand side of its row. Facts can use a limit up, but never break it."""
        return max(self.amount - self.taken, 0.0)

    @property
    def subject(self) -> str:
        return self.what if self.period.is_year else f"{self.what} in {self.period}"

    def eased(self, by: float) -> Self:
        """The limit with a maximum raised, or a minimum lowered, by so much."""
        return replace(self, amount=self.amount + self.sign * by) if by else self

    def binds_at(self, reading: float) -> bool:
        """Whether a plan that stands at this reading has no room left."""
        return self.sign * (reading - self.amount) >= -1e-4

    def covers(self, grade: str) -> bool:
        return self.grades is None or grade in self.grades
