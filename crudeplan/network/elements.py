"""A priced network: all that the model needs, in kilotonnes and the case's currency."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple, Self

from crudeplan.case.exchange import Conversion
from crudeplan.decisions import (
    ContractKey,
    Decisions,
    EntitlementKey,
    FlowKey,
    LimitKey,
    SiteKey,
    VoyageKey,
)
from crudeplan.errors import Fault, Place
from crudeplan.horizon import Horizon, Period
from crudeplan.network.limits import Limit, Meter
from crudeplan.network.projects import Project
from crudeplan.network.tariff import Grade


@dataclass(frozen=True, slots=True)
class Sailing:
    """A sea lane for one contract and loading period. Cargo and money are for one voyage."""

    key: VoyageKey
    arrival: Period
    #: The plan years in which it counts: against its contract, and against its fleet.
    supply_year: Period
    fleet_year: Period
    cargo_kt: float
    voyage_days: float
    place: Place
    freight: float = 0.0
    premium: float = 0.0
    carrying_cost: float = 0.0

    @property
    def contract(self) -> ContractKey:
        return ContractKey(self.key.source, self.key.grade, self.key.contract)

    @property
    def cost(self) -> float:
        return self.freight + self.premium + self.carrying_cost

    @property
    def counted_kt(self) -> float:
        """What it uses of its contract."""
        return self.cargo_kt

    def readings(self) -> dict[Meter, float]:
        """What one voyage adds to each meter that it passes."""
        contract = self.contract
        return {
            Meter("supply", contract, self.key.load): self.counted_kt,
            Meter("supply", contract, self.supply_year): self.counted_kt,
            Meter("port", self.key.port, self.arrival): self.cargo_kt,
            Meter("fleet", self.key.vessel_class, self.fleet_year): 1.0,
        }


@dataclass(frozen=True, slots=True, kw_only=True)
class Lifting(Sailing):
    """One voyage that is a fact."""

    loaded: date
    arrives: date
    #: Its class's full cargo where it is within the tolerance of that, and else its own.
    nominal_kt: float
    #: Whether it is within that tolerance.
    is_full: bool

    @property
    def counted_kt(self) -> float:
        return self.nominal_kt


@dataclass(frozen=True, slots=True)
class Move:
    """An inland lane for one grade and period. Money is for one kilotonne."""

    key: FlowKey
    freight: float
    premium: float
    place: Place


@dataclass(frozen=True, slots=True)
class Run:
    """A grade that a refinery can run in a period. The margin is for one kilotonne of crude."""

    key: SiteKey
    margin: float
    place: Place


@dataclass(frozen=True, slots=True)
class Entitlement:
    """A contract's terms for as much of one plan year as is planned, and what is taken of them."""

    key: EntitlementKey
    meter: Meter
    minimum: Limit | None
    maximum: Limit | None
    lifted_kt: float
    fixed_kt: float
    #: The year's own figures, of which a part of a year has only a share.
    contract_min_kt: float | None
    contract_max_kt: float | None
    #: The price of a kilotonne short of the minimum, and how many may be.
    shortfall_cost: float = 0.0
    most_shortfall_kt: float = 0.0

    @property
    def limits(self) -> list[Limit]:
        return [limit for limit in (self.minimum, self.maximum) if limit]


class Anchor(NamedTuple):
    """The published plan, which a replan stays near. Each voyage changed costs `change_cost`."""

    decisions: Decisions
    change_cost: float = 0.0
    #: The voyages that arrive after its last month. It has no view on them, so they are no change.
    beyond: frozenset[VoyageKey] = frozenset()


@dataclass(frozen=True, eq=False)
class Network:
    """Everything is in a fixed order, whatever the order of the case's rows."""

    horizon: Horizon
    #: The calendar on which crude balances. Stock is carried from each period to the next.
    periods: tuple[Period, ...]
    currency: str
    #: Each site's kind.
    sites: Mapping[str, str]
    grades: Mapping[str, Grade]
    sailings: tuple[Sailing, ...]
    moves: tuple[Move, ...]
    runs: tuple[Run, ...]
    limits: tuple[Limit, ...]
    #: The grades that each site with tanks may hold. Empty in an annual plan.
    tanks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: Kilotonnes by site and grade, as the first period opens.
    opening: Mapping[tuple[str, str], float] = field(default_factory=dict)
    #: By grade, the cost of carrying a kilotonne for a day.
    carrying: Mapping[str, float] = field(default_factory=dict)
    #: The liftings that arrive in a planned period.
    liftings: tuple[Lifting, ...] = ()
    entitlements: tuple[Entitlement, ...] = ()
    projects: tuple[Project, ...] = ()
    #: The limits that facts made impossible, each with the amount at which it now stands.
    waivers: Mapping[LimitKey, float] = field(default_factory=dict)
    anchor: Anchor | None = None
    conversions: tuple[Conversion, ...] = ()
    #: The rows of rates and margins that price something in it.
    quoted: frozenset[Place] = frozenset()
    warnings: tuple[Fault, ...] = ()
    #: By the key of a voyage, flow or run: the warnings to give if the plan uses it.
    cautions: Mapping[Hashable, Sequence[Fault]] = field(default_factory=dict)

    def after(self, waivers: Mapping[LimitKey, float]) -> Self:
        """The network with its limits standing where they gave way to for a plan."""
        limits = (replace(x, amount=waivers[x.key]) if x.key in waivers else x for x in self.limits)
        return replace(self, limits=tuple(limits))
