"""A priced network: all that the model needs, in kilotonnes and the case's currency."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from crudeplan.case.exchange import Conversion
from crudeplan.errors import Fault, Place
from crudeplan.horizon import Horizon, Period

SailingKey = tuple[str, str, str, str, Period]
MoveKey = tuple[str, str, str, str | None, str, Period]
#: Site, grade and period: the key of a balance, a refinery run and a closing stock.
SiteKey = tuple[str, str, Period]

LimitKind = Literal["supply", "port", "hub", "line", "refinery", "fleet", "storage"]
Side = Literal["min", "max"]


@dataclass(frozen=True, slots=True)
class Grade:
    name: str
    family: str | None
    barrels_per_tonne: float
    product_yield: float


@dataclass(frozen=True, slots=True)
class Sailing:
    """A sea lane for one grade and loading period. Cargo and money are for one voyage."""

    source: str
    port: str
    vessel_class: str
    grade: str
    load: Period
    arrival: Period
    cargo_kt: float
    voyage_days: float
    freight: float
    premium: float
    place: Place

    @property
    def key(self) -> SailingKey:
        return self.source, self.port, self.vessel_class, self.grade, self.load


@dataclass(frozen=True, slots=True)
class Move:
    """An inland lane for one grade and period. Money is for one kilotonne."""

    origin: str
    destination: str
    mode: str
    line: str | None
    grade: str
    period: Period
    freight: float
    premium: float
    place: Place

    @property
    def key(self) -> MoveKey:
        return self.origin, self.destination, self.mode, self.line, self.grade, self.period


@dataclass(frozen=True, slots=True)
class Run:
    """A grade that a refinery can run in a period. The margin is for one kilotonne of crude."""

    refinery: str
    grade: str
    period: Period
    margin: float
    place: Place

    @property
    def key(self) -> SiteKey:
        return self.refinery, self.grade, self.period


@dataclass(frozen=True, slots=True)
class Limit:
    """A least or a most on what passes somewhere.

    With no period it covers the plan year. `grade` is as the user wrote it, and `grades` what that
    stands for; None is all crude. `taken` is what liftings have already used of `amount`. A limit
    from `max_share` has that `share`, and moves with the total of the same name and period.
    """

    kind: LimitKind
    name: str
    side: Side
    amount: float
    places: tuple[Place, ...]
    period: Period = None
    grade: str | None = None
    grades: frozenset[str] | None = None
    taken: float = 0.0
    share: float | None = None

    @property
    def left(self) -> float:
        """What remains for the plan. Facts can use a limit up, but never break it."""
        return max(self.amount - self.taken, 0.0)

    @property
    def unit(self) -> str:
        return "voyages" if self.kind == "fleet" else "kt"

    @property
    def subject(self) -> str:
        """What is limited, in a planner's words."""
        crude = self.grade or "crude"
        what = {
            "supply": f"{crude} from {self.name}",
            "port": f"{crude} into {self.name}",
            "hub": f"{crude} into {self.name}",
            "line": f"{crude} through {self.name}",
            "refinery": f"{crude} run at {self.name}",
            "fleet": f"the {self.name} fleet",
            "storage": f"stock at {self.name}",
        }[self.kind]
        return f"{what} in {self.period:%b %Y}" if self.period else what


@dataclass(frozen=True)
class Anchor:
    """The published plan, which a replan stays near. Each voyage changed costs `change_cost`."""

    voyages: Mapping[SailingKey, int]
    flows: Mapping[MoveKey, float]
    change_cost: float = 0.0


@dataclass(frozen=True, eq=False)
class Network:
    """Everything is in a fixed order, whatever the order of the case's rows."""

    horizon: Horizon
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
    #: Kilotonnes by site and grade, as the first planned month opens.
    opening: Mapping[tuple[str, str], float] = field(default_factory=dict)
    #: The liftings that arrive in a planned month: one fixed voyage each.
    liftings: tuple[Sailing, ...] = ()
    #: Tank limits that facts made impossible, by site, month and side, as they now stand.
    waivers: Mapping[tuple[str, date, Side], float] = field(default_factory=dict)
    anchor: Anchor | None = None
    conversions: tuple[Conversion, ...] = ()
    warnings: tuple[Fault, ...] = ()

    @property
    def fixed_cost(self) -> float:
        return sum(lifting.freight + lifting.premium for lifting in self.liftings)
