"""The scheduled plans that are owed: each has fallen due, and has not been published since."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from crudeplan.case.case import BASE
from crudeplan.service.notes import Note


@dataclass(frozen=True)
class OwedPlan:
    plan: str
    plan_year: int
    #: An ISO time in UTC.
    since: str


def record_owed(out: Path, plan: str, year: int, since: datetime) -> None:
    Note(f"owed-{plan}-{year}", OwedPlan).write(
        out, OwedPlan(plan, year, since.astimezone(UTC).isoformat())
    )


def owed_plans(out: Path, published: Sequence[Mapping[str, Any]], this_year: int) -> list[OwedPlan]:
    """Any run that began after a plan fell due can settle it. Past years are owed no longer."""
    began = {
        (plan["plan"], plan["plan_year"]): plan["started_at"].replace(tzinfo=UTC)
        for plan in published
        if plan["scenario"] == BASE
    }
    never = datetime.min.replace(tzinfo=UTC)
    notes = (Note(path.stem, OwedPlan) for path in sorted(out.glob(".crudeplan/owed-*.json")))
    return [
        owed
        for note in notes
        if (owed := note.read(out))
        and owed.plan_year >= this_year
        and began.get((owed.plan, owed.plan_year), never) < datetime.fromisoformat(owed.since)
    ]
