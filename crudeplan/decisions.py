"""The keys by which a plan's decisions and limits are known, to model and verifier alike."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from crudeplan.horizon import Period

Side = Literal["min", "max"]

#: What a plan does: by the name of each family, its amounts by key. Zeros may be left out.
Decisions = Mapping[str, Mapping[Any, float]]

#: The parts of the objective, each with the way that it counts towards it.
PARTS = {
    "margin": 1,
    "sea_freight": -1,
    "inland_freight": -1,
    "premiums": -1,
    "carrying_cost": -1,
    "shortfall_cost": -1,
    "project_cost": -1,
}


class VoyageKey(NamedTuple):
    source: str
    port: str
    vessel_class: str
    grade: str
    contract: str | None
    load: Period

    @property
    def lane(self) -> tuple[str, str, str]:
        return self.source, self.port, self.vessel_class


class FlowKey(NamedTuple):
    """Only a flow that leaves a source can have a contract."""

    origin: str
    destination: str
    mode: str
    line: str | None
    grade: str
    contract: str | None
    period: Period

    @property
    def lane(self) -> tuple[str, str, str, str | None]:
        return self.origin, self.destination, self.mode, self.line


class SiteKey(NamedTuple):
    """The key of a balance, a refinery run and a closing stock."""

    site: str
    grade: str
    period: Period


class ContractKey(NamedTuple):
    source: str
    grade: str
    contract: str | None

    def __str__(self) -> str:
        terms = f" ({self.contract})" if self.contract else ""
        return f"{self.grade}{terms} from {self.source}"


class EntitlementKey(NamedTuple):
    """A contract in one plan year."""

    source: str
    grade: str
    contract: str | None
    year: int


class ProjectKey(NamedTuple):
    project: str


class LimitKey(NamedTuple):
    side: Side
    kind: str
    name: str
    grade: str | None
    contract: str | None
    period: Period
    property: str | None = None
