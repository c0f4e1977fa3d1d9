"""Limits, and the meters whose readings they bound."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import ClassVar, NamedTuple, Self

from crudeplan.decisions import ContractKey, LimitKey, Side
from crudeplan.errors import Place
from crudeplan.horizon import Period


class Meter(NamedTuple):
    """A place and period at which what passes is counted. Supply is counted by contract."""

    kind: str
    name: str | ContractKey
    period: Period


class Resort(IntEnum):
    """What gives way where there is no plan. Each does so only if those before it cannot help."""

    #: A default closing stock, an even pace, and room for crude that cannot be run yet.
    AIM = 0
    #: A minimum run, flow or stock, and a minimum of a contract that facts have touched.
    MINIMUM = 1
    #: The maximum of a contract that facts have touched.
    CONTRACT_MAXIMUM = 2
    #: A minimum of a contract that others' facts have crowded out.
    COMMITMENT = 3


class Leeway(NamedTuple):
    """How far a limit may give way, and the reason that its warning gives."""

    resort: Resort
    #: The amount to which it may fall or rise.
    until: float
    excuse: str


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
    #: How it gives way if there is otherwise no plan, in the order of resort.
    leeway: tuple[Leeway, ...] = ()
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
    def may_give(self) -> float:
        """The most by which it can give way."""
        return max(map(self.room_in, self.leeway), default=0.0)

    def room_in(self, leeway: Leeway) -> float:
        return max(self.sign * (leeway.until - self.amount), 0.0)

    def leeway_to(self, amount: float) -> Leeway:
        """The first leeway that lets it stand at this amount."""
        enough = (x for x in self.leeway if self.sign * (x.until - amount) >= -1e-6)
        return next(enough, self.leeway[-1])

    def allowing(self, resort: Resort, until: float, excuse: str) -> Self:
        """The limit with a further leeway."""
        return replace(self, leeway=(*self.leeway, Leeway(resort, until, excuse)))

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
