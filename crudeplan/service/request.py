"""What a run is asked to do."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

Trigger = Literal["command", "schedule", "sensor", "backfill", "ui", "replay"]


@dataclass(frozen=True)
class Request:
    case: Path
    out: Path
    trigger: Trigger = "command"
    monthly: bool = False
    as_of: date | None = None
    year: int | None = None
    scenarios: tuple[str, ...] = ()
    solver: str | None = None
    gap: float | None = None
    time_limit: float | None = None
    with_sweeps: bool = True
    #: Replace the published plan even if that one is as of a later date.
    replace: bool = False
    #: The past run to make again, from its stored inputs.
    replay: str | None = None
