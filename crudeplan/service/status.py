"""What is published, whether it is up to date, what is owed, and what last went wrong."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from crudeplan.case.case import Case
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import CaseFiles, case_from, open_case
from crudeplan.errors import CaseError
from crudeplan.horizon import plan_year_of
from crudeplan.reports.schedule_wording import schedule_headline
from crudeplan.service.alerts import LOST_ALERT
from crudeplan.service.failures import LAST_FAILURE, Failure
from crudeplan.service.follow_ups import schedule_defect, undone
from crudeplan.service.health import TROUBLE
from crudeplan.service.heartbeat import HEARTBEAT, Heartbeat
from crudeplan.service.owed import owed_plans
from crudeplan.service.presence import runs_at_work
from crudeplan.service.priced_years import unpriced_tables
from crudeplan.service.problems import Outlook, last_change, problems_in
from crudeplan.service.timetable import read_timetable
from crudeplan.service.watch import current_targets
from crudeplan.settings import today
from crudeplan.warehouse.publishing import PENDING_NAME
from crudeplan.warehouse.reading import latest_plans, read_records

_SHOWN = (
    *("run_id", "plan", "plan_year", "scenario", "as_of"),
    *("status", "objective", "currency", "trigger"),
)
_LONGEST_SETTLING_SECONDS = 86400


def status_of(case: Path, out: Path) -> dict[str, Any]:
    """What `status --json` prints. It writes nothing."""
    # Asked before and after the rest, so that a run which starts or ends meanwhile is seen.
    was_at_work = runs_at_work(out)
    files, published, now = open_case(take_snapshot(case)), latest_plans(out), datetime.now(UTC)
    timetable, valid, plans = (
        read_timetable(case, out),
        _valid(files),
        _plans(out, published, files),
    )
    day, heartbeat = today(timetable), HEARTBEAT.read(out)
    year = plan_year_of(day, timetable.year_starts)
    owed = owed_plans(
        out, published, year, heartbeat.fallen_due(case, out, now) if heartbeat else ()
    )
    failure, lost = LAST_FAILURE.read(out), LOST_ALERT.read(out)
    service = _service(heartbeat, out, now)
    trouble = _death(service) or TROUBLE.read(out)
    mended = failure is not None and _is_mended(failure, plans, trouble)
    status = {
        "plans": plans,
        "pending": (out / PENDING_NAME).exists(),
        "last_failure": asdict(failure) | {"mended": mended} if failure else None,
        "owed": [{"plan": x.plan, "plan_year": x.plan_year, "since": _iso(x.since)} for x in owed],
        "service_trouble": asdict(trouble) if trouble else None,
        "lost_alert": asdict(lost) if lost else None,
        "unpriced_year": year if valid and unpriced_tables(valid, year, day) else None,
        "service": service,
        "at_work_since": _iso(min((was_at_work | runs_at_work(out)).values(), default=None)),
    }
    kept = current_targets(published, (), day, timetable.year_starts, valid)
    behind = [target for target in kept if target.inputs_hash != files.snapshot.digest]
    settled_at = last_change(case, files.snapshot.hashes) + timedelta(
        seconds=min(timetable.sensor.settle_seconds, _LONGEST_SETTLING_SECONDS)
    )
    return status | {"problems": problems_in(Outlook(status, year, kept, behind, settled_at))}


def _plans(
    out: Path, published: Sequence[Mapping[str, Any]], files: CaseFiles
) -> list[dict[str, Any]]:
    monthly = read_records(out, [row["run_id"] for row in published if row["plan"] == "monthly"])
    defects = {record.run_id: schedule_defect(record) for record in monthly}
    losses = {record.run_id: schedule_headline(record.tables) for record in monthly}
    now = datetime.now(UTC)
    return [
        {
            **{name: row[name] for name in _SHOWN},
            "published_at": _iso(row["published_at"]),
            "analysed_at": _iso(row["analysed_at"]),
            "age_seconds": (now - row["published_at"].replace(tzinfo=UTC)).total_seconds(),
            "changed_inputs": _changed(json.loads(row["input_files"]), files.snapshot.hashes),
            "undone": undone(out, row),
            "schedule_defect": defects.get(row["run_id"]),
            "schedule_loss": losses.get(row["run_id"]),
        }
        for row in published
    ]


def _service(heartbeat: Heartbeat | None, out: Path, now: datetime) -> dict[str, Any] | None:
    if heartbeat is None:
        return None
    return {
        "state": heartbeat.state(out, now),
        "heard_at": _iso(heartbeat.at),
        "by": heartbeat.by,
        "paused": heartbeat.paused,
    }


def _death(service: Mapping[str, Any] | None) -> Failure | None:
    if service is None or service["state"] != "dead":
        return None
    who = "`crudeplan serve`" if service["by"] == "serve" else "Dagster's sensor inputs_changed"
    message = f"{who} has not been heard from"
    return Failure(message, "service", "every", kind="service", at=service["heard_at"])


def _iso(moment: datetime | None) -> str | None:
    return moment.replace(tzinfo=UTC).isoformat() if moment else None


def _changed(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    return sorted(path for path in then.keys() | now.keys() if then.get(path) != now.get(path))


def _is_mended(
    failure: Failure, plans: Sequence[Mapping[str, Any]], trouble: Failure | None
) -> bool:
    if failure.kind == "service":
        return trouble is None
    own = (
        plan
        for plan in plans
        if plan["plan"] == failure.plan and failure.plan_year in (None, plan["plan_year"])
    )
    if failure.kind == "analyses":
        return not any(plan["undone"] for plan in own)
    if failure.kind == "schedule":
        return not any(plan["schedule_defect"] for plan in own)
    return any(plan["published_at"] > failure.at for plan in own)


def _valid(files: CaseFiles) -> Case | None:
    try:
        return case_from(files)
    except CaseError:
        return None
