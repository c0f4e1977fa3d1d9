"""What a family of the model declares. Every declaration is optional but its name and label."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, TypeVar

import pulp

from crudeplan.decisions import Decisions, LimitKey, SiteKey
from crudeplan.network.elements import Network
from crudeplan.network.limits import Limit, Meter
from crudeplan.tables.columns import PublishedTable, Row

#: A variable's stand-in: PuLP's while the model is built, and a number once it is solved.
Amount = TypeVar("Amount")

#: What passes each meter: the grade, the variable, and what one unit of that adds.
Traffic = Mapping[Meter, Sequence[tuple[str, Amount, float]]]

#: PuLP's variables, by family and key.
Variables = Mapping[str, Mapping[Any, pulp.LpVariable]]


class Variable(NamedTuple):
    key: Hashable
    #: Of one unit, in the case's currency. A margin is negative.
    cost: float = 0.0
    lower: float = 0.0
    upper: float | None = None
    is_integer: bool = False


class Transfer(NamedTuple):
    """Kilotonnes that one unit of a variable brings to a site or, if negative, takes from it.

    With no key it is a fact, such as the opening stock.
    """

    key: Hashable | None
    at: SiteKey
    kt: float


class Use(NamedTuple):
    """What one unit of a variable adds to a meter, and so counts against the limits there."""

    key: Hashable
    meter: Meter
    grade: str
    amount: float


class Relief(NamedTuple):
    """How far one unit of a variable eases a limit."""

    key: Hashable
    limit: LimitKey
    amount: float


class Family:
    """One kind of decision or rule."""

    #: Its key in a plan's decisions, and the first word of its names in an exported model.
    name: ClassVar[str]
    #: What it is, in a planner's words.
    label: ClassVar[str]
    #: The kinds of `network.limits` whose rows it writes, through `terms`.
    limit_kinds: ClassVar[tuple[str, ...]] = ()
    #: The table that `tabulate` fills, and its column that sums to each part of the objective.
    table: ClassVar[PublishedTable | None] = None
    parts: ClassVar[Mapping[str, str]] = {}

    def variables(self, network: Network) -> Iterable[Variable]:
        return ()

    def fixed_cost(self, network: Network) -> float:
        """What it costs whatever the plan decides."""
        return 0.0

    def transfers(self, network: Network) -> Iterable[Transfer]:
        return ()

    def uses(self, network: Network) -> Iterable[Use]:
        return ()

    def relief(self, network: Network) -> Iterable[Relief]:
        return ()

    def terms(self, limit: Limit, traffic: Traffic[Amount]) -> list[tuple[Amount, float]]:
        """What counts against one of its limits: by default, the limit's grades at its meter."""
        passing = traffic.get(limit.meter, ())
        return [(amount, each) for grade, amount, each in passing if limit.covers(grade)]

    def reading(self, limit: Limit, traffic: Traffic[float]) -> float | None:
        """Where a plan stands on one of its limits, facts included, in the limit's own unit."""
        return limit.taken + sum(amount * each for amount, each in self.terms(limit, traffic))

    def rows(
        self, network: Network, variables: Variables
    ) -> Iterable[tuple[Hashable, pulp.LpConstraint]]:
        """Its other rows, by key. Unlike limits, these never give way."""
        return ()

    def shape(self, network: Network) -> object:
        """All that its variables' keys and its rows depend on, but for costs and limits' amounts.

        A built model is reused only where every family's shape is equal. By default none is.
        """
        return object()

    def granted(self, network: Network, decisions: Decisions) -> Iterable[tuple[LimitKey, float]]:
        """How far a plan's decisions have raised maximums."""
        return ()

    def tabulate(
        self, network: Network, decisions: Decisions, traffic: Traffic[float]
    ) -> Iterable[Row]:
        """The rows of its table."""
        return ()

    def decisions_in(self, network: Network, rows: Iterable[Row]) -> Mapping[Any, float]:
        """Its decisions, read back from the rows of its table."""
        return {}
