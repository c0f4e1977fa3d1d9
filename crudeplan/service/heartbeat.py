"""The service's heartbeat, and the scheduled plans that have fallen due since its last beat."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal

from crudeplan.service.notes import Note
from crudeplan.service.owed import OwedPlan, record_owed
from crudeplan.service.presence import is_serving
from crudeplan.service.timetable import PLANS, last_firing, read_timetable, scheduled_year

#: A service or sensor that has not been heard for this long has stopped. A tick may take a minute.
SILENCE = timedelta(minutes=2)
_PULSE = timedelta(seconds=15)

#: `serve`, or the sensor in a Dagster deployment of the user's own.
Keeper = Literal["serve", "dagster"]
State = Literal["running", "stopped", "dead"]


@dataclass(frozen=True)
class Heartbeat:
    at: datetime
    by: Keeper
    #: The plans whose schedules are switched off in Dagster, and so do not fall due.
    paused: tuple[str, ...] = ()
    #: `serve` was asked to stop, and did.
    stopped: bool = False

    def state(self, out: Path, now: datetime) -> State:
        if self.stopped:
            return "stopped"
        is_gone = self.by == "serve" and not is_serving(out)
        return "dead" if is_gone or now - self.at > SILENCE else "running"

    def fallen_due(self, case: Path, out: Path, now: datetime) -> list[OwedPlan]:
        """Each plan that the timetable has called for since this beat, as of its latest call."""
        timetable = read_timetable(case, out)
        firings = {plan: last_firing(plan, timetable, now) for plan in PLANS}
        return [
            OwedPlan.of(plan, scheduled_year(plan, fired.date(), timetable, case), fired)
            for plan, fired in firings.items()
            if fired > self.at and plan not in self.paused
        ]


#: A case that has never been served has none.
HEARTBEAT = Note("heartbeat", Heartbeat)


def beat(case: Path, out: Path, by: Keeper, paused: Collection[str], now: datetime) -> None:
    """Say that the service is alive, having noted what has fallen due since it last said so."""
    last, new = HEARTBEAT.read(out), Heartbeat(now, by, tuple(sorted(paused)))
    if last and replace(last, at=now) == new and last.at <= now < last.at + _PULSE:
        return
    for owed in last.fallen_due(case, out, now) if last else ():
        record_owed(out, replace(owed, noticed_at=now))
    HEARTBEAT.write(out, new)


def note_stop(out: Path) -> None:
    if last := HEARTBEAT.read(out):
        HEARTBEAT.write(out, replace(last, stopped=True))
