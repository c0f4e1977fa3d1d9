"""The scheduled plans that are owed: each has fallen due, and has not been published since."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Self

from crudeplan.case.case import BASE
from crudeplan.service.notes import Note

#: How long Dagster's scheduler has to start a plan's run, before the sensor does so instead.
_SCHEDULERS_TURN = timedelta(minutes=2)


@dataclass(frozen=True)
class OwedPlan:
    plan: str
    plan_year: int
    since: datetime
    #: When the service saw it fall due on the timetable. None once its scheduled run has begun.
    noticed_at: datetime | None = None

    @classmethod
    def of(cls, plan: str, plan_year: int, since: datetime) -> Self:
        return cls(plan, plan_year, since.astimezone(UTC))

    def is_left_to_scheduler(self, now: datetime) -> bool:
        return self.noticed_at is not None and now < self.noticed_at + _SCHEDULERS_TURN


def record_owed(out: Path, owed: OwedPlan) -> None:
    note = Note(f"owed-{owed.plan}-{owed.plan_year}", OwedPlan)
    if (known := note.read(out)) is None or known.since < owed.since:
        note.write(out, owed)


def owed_plans(
    out: Path,
    published: Sequence[Mapping[str, Any]],
    this_year: int,
    unrecorded: Iterable[OwedPlan] = (),
) -> list[OwedPlan]:
    """Any run that began after a plan fell due can settle it. Past years are owed no longer."""
    began = {
        (plan["plan"], plan["plan_year"]): plan["started_at"].replace(tzinfo=UTC)
        for plan in published
        if plan["scenario"] == BASE
    }
    never, now = datetime.min.replace(tzinfo=UTC), datetime.now(UTC)
    notes = (Note(path.stem, OwedPlan) for path in sorted(out.glob(".crudeplan/owed-*.json")))
    unsettled = {
        slot: owed
        for owed in (*unrecorded, *(note.read(out) for note in notes))
        if owed and owed.plan_year >= this_year
        # No run could settle a time that is still to come, as when the clock has been set back.
        if began.get(slot := (owed.plan, owed.plan_year), never) < owed.since <= now
    }
    return [unsettled[slot] for slot in sorted(unsettled)]
