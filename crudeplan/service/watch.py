"""When a change in the inputs calls for a replan.

It goes by content alone, and against what the published plan used. So a touch is no change, while
an old file copied in, a deletion, an undone edit and an edit made during an outage all are.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from pydantic import BaseModel

from crudeplan.case.case import BASE
from crudeplan.horizon import plan_year_of


@dataclass(frozen=True)
class Target:
    """A plan to keep up to date, and what is published for it."""

    plan: str
    year: int
    as_of: date
    run_id: str | None = None
    inputs_hash: str | None = None

    @property
    def name(self) -> str:
        return f"{self.plan} {self.year}"


class Watch(BaseModel, frozen=True):
    """What the sensor remembers from one look to the next."""

    #: A new start of the service tries again what its last stop may have cut short.
    service_id: str = ""
    digest: str = ""
    unchanged_since: float = 0.0
    #: By target: the inputs that were last tried, and the run that was published at the time.
    tried: Mapping[str, tuple[str, str | None]] = {}

    def seeing(self, digest: str, now: float) -> "Watch":
        if digest == self.digest:
            return self
        return self.model_copy(update={"digest": digest, "unchanged_since": now})

    def due(self, targets: Sequence[Target]) -> list[Target]:
        return [target for target in targets if self._is_due(target)]

    def trying(self, targets: Sequence[Target]) -> "Watch":
        tried = {target.name: (self.digest, target.run_id) for target in targets}
        return self.model_copy(update={"tried": {**self.tried, **tried}})

    def _is_due(self, target: Target) -> bool:
        attempt = self.tried.get(target.name)
        if attempt and attempt[1] == target.run_id:
            # Nothing was published since, so it failed. Any edit, an undo too, earns another try.
            return attempt[0] != self.digest
        return target.inputs_hash != self.digest


def current_targets(
    published: Sequence[Mapping[str, Any]], today: date, year_starts: int
) -> list[Target]:
    """This plan year's annual and monthly plans, and any published for a later year."""
    year = plan_year_of(today, year_starts)
    targets = {(plan, year): Target(plan, year, today) for plan in ("annual", "monthly")}
    for row in published:
        if row["scenario"] == BASE and row["plan_year"] >= year:
            slot = row["plan"], row["plan_year"]
            as_of = max(today, row["as_of"])
            targets[slot] = Target(*slot, as_of, row["run_id"], row["inputs_hash"])
    return sorted(targets.values(), key=lambda target: (-target.year, target.plan))
