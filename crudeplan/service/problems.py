"""What needs somebody's attention, each in a sentence. A monitor alarms if there is any."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from crudeplan.case.case import BASE
from crudeplan.service.failures import Failure
from crudeplan.service.follow_ups import ANALYSES, SCENARIO_FILES, SCHEDULE
from crudeplan.service.watch import Target
from crudeplan.warehouse.publishing import PENDING_NAME

#: How long a running service has to start on a plan that is due.
GRACE = timedelta(minutes=5)
#: A run that lasts longer may hang, and would excuse all the work that waits for it.
LONGEST_RUN = timedelta(hours=3)

_PART_NAMES = {
    SCHEDULE: "cargo schedule",
    ANALYSES: "analyses",
    "carrier_sheets": "carriers' sheets",
    SCENARIO_FILES: "scenarios' files",
}


@dataclass(frozen=True)
class Outlook:
    """What `status` gives, with what it takes to judge that."""

    status: Mapping[str, Any]
    this_year: int
    #: The plans that the sensor keeps up to date, and those of them that are not.
    kept: list[Target]
    behind: list[Target]
    #: When the inputs last settled.
    settled_at: datetime

    def has_lapsed(self, since: datetime) -> bool:
        """Whether work that fell due then should have been begun, and nothing is at it."""
        service = self.status["service"]
        is_running = service is not None and service["state"] == "running"
        is_early = is_running and datetime.now(UTC) < since + GRACE
        return not (is_early or self.status["at_work_since"])


def problems_in(outlook: Outlook) -> list[str]:
    finders = (_of_service, _overdue, _of_plans, _of_last_failure)
    return [problem for find in finders for problem in find(outlook)]


def minute(iso: str) -> str:
    return f"{datetime.fromisoformat(iso):%Y-%m-%d %H:%M} UTC"


def parts_in_words(plan: Mapping[str, Any]) -> str:
    return ", ".join(_PART_NAMES.get(part, part) for part in plan["undone"])


def last_change(case: Path, files: Mapping[str, str]) -> datetime:
    """By the time of a file's status, which a copy cannot backdate. A deletion is its folder's."""
    times = [0.0]
    for path in {case, *(case / name for name in files), *((case / name).parent for name in files)}:
        with suppress(OSError):
            times.append(max((stat := path.stat()).st_ctime, stat.st_mtime))
    return datetime.fromtimestamp(max(times), UTC)


def _of_service(outlook: Outlook) -> Iterator[str]:
    status = outlook.status
    if trouble := status["service_trouble"]:
        yield f"The service has not worked since {minute(trouble['at'])}: {trouble['message']}."
    if status["service"] and not outlook.kept:
        yield "The case has no prices for this plan year or the next two, so nothing is replanned."
    since = status["at_work_since"]
    if since and datetime.now(UTC) - datetime.fromisoformat(since) > LONGEST_RUN:
        yield f"A run has been at work since {minute(since)}, and may hang."
    if lost := status["lost_alert"]:
        yield f"An alert was lost at {minute(lost['at'])}: {lost['reason']}."
    if status["pending"]:
        yield f"A newer plan waits in {PENDING_NAME}, as the published file was held open."


def _overdue(outlook: Outlook) -> Iterator[str]:
    status = outlook.status
    for owed in status["owed"]:
        # The monthly plan of a later year stands in for that of a year with no prices.
        is_moot = owed["plan"] == "monthly" and owed["plan_year"] == status["unpriced_year"]
        if not is_moot and outlook.has_lapsed(datetime.fromisoformat(owed["since"])):
            plan = f"the {owed['plan']} plan for {owed['plan_year']}"
            yield f"Owed since {minute(owed['since'])}: {plan}, which is not published yet."
    if not outlook.has_lapsed(outlook.settled_at):
        return
    if not status["plans"]:
        yield "No plan is published."
    elif status["service"] and outlook.behind:
        plans = " and ".join(f"the {x.plan} plan for {x.year}" for x in outlook.behind)
        yield f"The service has not made {plans} from the inputs as they are now."


def _of_plans(outlook: Outlook) -> Iterator[str]:
    plans = outlook.status["plans"]
    if outlook.status["at_work_since"]:
        return
    years = [plan["plan_year"] for plan in plans if plan["plan"] == "monthly"]
    for plan in plans:
        scenario = "" if plan["scenario"] == BASE else f" (scenario {plan['scenario']})"
        name = f"The {plan['plan']} plan for {plan['plan_year']}{scenario}"
        advice = f"`crudeplan analyse CASE {plan['run_id']}`"
        if plan["undone"]:
            parts = parts_in_words(plan)
            yield f"{name} is published, but these are not complete: {parts}. {advice} makes them."
        # Nobody ships by a past year's schedule once a later one is out.
        elif plan["schedule_defect"] and plan["plan_year"] >= min(outlook.this_year, max(years)):
            yield f"{name} {plan['schedule_defect']}. {advice} tries again."


def _of_last_failure(outlook: Outlook) -> Iterator[str]:
    """Other kinds of failure leave a trace that is a problem in itself.

    A run may have been for a year that is never planned again, so any later plan of its kind puts
    it in the past. If somebody started it by hand, any later plan at all does. The sensor's run
    does not count if the plans are up to date without it.
    """
    noted = dict(outlook.status["last_failure"] or {"mended": True})
    if noted.pop("mended") or (failure := Failure(**noted)).kind not in ("run", "check"):
        return
    if failure.trigger == "sensor" and not outlook.behind:
        return
    by_hand = failure.kind == "run" and failure.trigger not in ("schedule", "sensor")
    later = [plan for plan in outlook.status["plans"] if plan["published_at"] > failure.at]
    if not any(by_hand or plan["plan"] == failure.plan for plan in later):
        yield f"The {failure.subject} failed at {minute(failure.at)}."
