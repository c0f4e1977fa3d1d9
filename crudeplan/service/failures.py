"""Keeping a failure for `crudeplan status`, and telling the webhook of it."""

from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from crudeplan.errors import CrudeplanError, Fault
from crudeplan.service.alerts import send_alert
from crudeplan.service.notes import Note
from crudeplan.settings import Settings


@dataclass(frozen=True)
class Failure:
    """A run that published nothing, what should follow a plan, a check of one, or the service."""

    message: str
    trigger: str
    #: annual or monthly. When the service fails, it is "every".
    plan: str
    plan_year: int | None = None
    kind: Literal["run", "analyses", "schedule", "check", "service"] = "run"
    #: An ISO time in UTC.
    at: str = field(default_factory=lambda: datetime.now(UTC).isoformat())

    @property
    def subject(self) -> str:
        plan = f"{self.plan} plan" + (f" for {self.plan_year}" if self.plan_year else "")
        return {
            "run": plan,
            "analyses": f"analyses of the {plan}",
            "schedule": f"cargo schedule of the {plan}",
            "check": f"check of the published {plan}",
            "service": "service",
        }[self.kind]

    @property
    def sentence(self) -> str:
        return f"the {self.subject} failed. {self.message}"


LAST_FAILURE = Note("last_failure", Failure)


def describe_error(error: BaseException) -> str:
    return str(error) if isinstance(error, CrudeplanError) else repr(error)


def report_failure(
    out: Path, failure: Failure, settings: Settings, *, is_retry: bool = False
) -> list[Fault]:
    """Keep a failure and call the webhook, unless a retry failed just as before.

    It raises nothing of its own, and returns a warning if the webhook could not be told.
    """
    last = LAST_FAILURE.read(out)
    LAST_FAILURE.write(out, failure)
    if is_retry and last and last.message == failure.message:
        return []
    return send_alert(out, settings, f"{failure.kind}_failed", failure.sentence, asdict(failure))
