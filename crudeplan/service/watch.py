"""When the sensor should start a run.

It goes by content alone, and against what the published plan used. So saving a file unchanged
starts no run, while any change of content does, even one made while the service was stopped.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from crudeplan.case.case import BASE, Case
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.horizon import plan_year_of
from crudeplan.service.owed import OwedPlan
from crudeplan.service.priced_years import first_priced_year, unpriced_tables
from crudeplan.service.timetable import PLANS

_FIRST_RETRY_SECONDS = 300
_LONGEST_RETRY_SECONDS = 6 * 3600


@dataclass(frozen=True)
class Target:
    """A plan to keep up to date, and what is published for it."""

    plan: str
    year: int
    as_of: date
    run_id: str | None = None
    inputs_hash: str | None = None
    #: A scheduled run of it has published nothing.
    owed: bool = False
    #: What should have followed its publication, and has not.
    undone: Sequence[str] = ()


@dataclass(frozen=True)
class Task:
    target: Target
    work: Literal["plan", "follow_ups"] = "plan"
    #: A run has failed on these same inputs, so the cause may have been the machine's.
    is_retry: bool = False

    @property
    def name(self) -> str:
        return f"{self.target.plan} {self.target.year} {self.work}"


class Attempt(BaseModel, frozen=True):
    """The inputs that were tried, and the run that was published at the time."""

    digest: str
    run_id: str | None
    at: float
    retries: int


class Watch(BaseModel, frozen=True):
    """What the sensor remembers from one look to the next."""

    #: A new start of the service tries again what its last stop may have cut short.
    service_id: str = ""
    digest: str = ""
    unchanged_since: float = 0.0
    attempts: Mapping[str, Attempt] = {}
    #: Since when each run that may have died has shown no sign of life.
    absent_since: Mapping[str, float] = {}

    def seeing(self, digest: str, now: float) -> "Watch":
        if digest == self.digest:
            return self
        return self.model_copy(update={"digest": digest, "unchanged_since": now})

    def due(self, targets: Sequence[Target], now: float) -> list[Task]:
        return [task for target in targets if (task := self._task(target, now))]

    def trying(self, tasks: Sequence[Task], now: float) -> "Watch":
        attempts = dict(self.attempts)
        for task in tasks:
            last = self._failed(task)
            attempts[task.name] = Attempt(
                digest=self.digest,
                run_id=task.target.run_id,
                at=now,
                retries=last.retries + 1 if last and task.is_retry else 0,
            )
        return self.model_copy(update={"attempts": attempts})

    def _task(self, target: Target, now: float) -> Task | None:
        task = Task(target)
        if (failed := self._failed(task)) and failed.digest != self.digest:
            return task  # After a failure any edit earns another try, even one that undoes.
        if target.inputs_hash == self.digest and not target.owed:
            if not target.undone:
                return None
            task = Task(target, "follow_ups")
            failed = self._failed(task)
        if failed is None:
            return replace(task, is_retry=target.owed)
        wait = min(_FIRST_RETRY_SECONDS * 2**failed.retries, _LONGEST_RETRY_SECONDS)
        return replace(task, is_retry=True) if now >= failed.at + wait else None

    def _failed(self, task: Task) -> Attempt | None:
        """The last attempt, if nothing has been published since."""
        attempt = self.attempts.get(task.name)
        return attempt if attempt and attempt.run_id == task.target.run_id else None


def wait_until_settled(case: Path, watch: Watch, seconds: float) -> None:
    """Return once the files have stayed the same for so long, counting from what was seen."""
    while True:
        watch = watch.seeing(take_snapshot(case).digest, time.time())
        if (left := watch.unchanged_since + seconds - time.time()) <= 0:
            return
        time.sleep(min(left, 1))


def current_targets(
    published: Sequence[Mapping[str, Any]],
    owed: Sequence[OwedPlan],
    today: date,
    year_starts: int,
    case: Case | None = None,
) -> list[Target]:
    """This plan year's plans and those published or owed for later years, most urgent first.

    Given a valid case, years that it has no prices for are left out, and the first year that it
    has prices for stands in for this one.
    """
    this_year = plan_year_of(today, year_starts)
    year = (first_priced_year(case, this_year, today) if case else None) or this_year
    targets = {(plan, year): Target(plan, year, today) for plan in PLANS}
    for row in published:
        if row["scenario"] == BASE and row["plan_year"] >= year:
            slot = row["plan"], row["plan_year"]
            as_of = max(today, row["as_of"])
            targets[slot] = Target(*slot, as_of, row["run_id"], row["inputs_hash"])
    for plan in owed:
        slot = plan.plan, plan.plan_year
        targets[slot] = replace(targets.get(slot, Target(*slot, today)), owed=True)
    priced = [t for t in targets.values() if not (case and unpriced_tables(case, t.year, t.as_of))]
    return sorted(priced, key=lambda target: (target.year, target.plan != "monthly"))
