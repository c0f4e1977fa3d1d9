"""What is published, whether it is up to date, what is owed, and what last went wrong."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import CaseFiles, case_from, open_case
from crudeplan.errors import CaseError
from crudeplan.horizon import plan_year_of
from crudeplan.service.alerts import LOST_ALERT
from crudeplan.service.failures import LAST_FAILURE, Failure
from crudeplan.service.health import TROUBLE
from crudeplan.service.owed import owed_plans
from crudeplan.service.priced_years import unpriced_tables
from crudeplan.settings import today
from crudeplan.warehouse.publishing import PENDING_NAME
from crudeplan.warehouse.reading import latest_plans

_SHOWN = (
    *("run_id", "plan", "plan_year", "scenario", "as_of"),
    *("status", "objective", "currency", "trigger"),
)


def status_of(case: Path, out: Path) -> dict[str, Any]:
    files, published, now = open_case(take_snapshot(case)), latest_plans(out), datetime.now(UTC)
    plans = [
        {
            **{name: row[name] for name in _SHOWN},
            "published_at": _iso(row["published_at"]),
            "analysed_at": _iso(row["analysed_at"]),
            "age_seconds": (now - row["published_at"].replace(tzinfo=UTC)).total_seconds(),
            "changed_inputs": _changed(json.loads(row["input_files"]), files.snapshot.hashes),
        }
        for row in published
    ]
    year = plan_year_of(today(files.settings), files.settings.year_starts)
    failure, trouble, lost = LAST_FAILURE.read(out), TROUBLE.read(out), LOST_ALERT.read(out)
    mended = failure is not None and _is_mended(failure, plans, trouble)
    return {
        "plans": plans,
        "pending": (out / PENDING_NAME).exists(),
        "last_failure": asdict(failure) | {"mended": mended} if failure else None,
        "owed": [asdict(plan) for plan in owed_plans(out, published, year)],
        "service_trouble": asdict(trouble) if trouble else None,
        "lost_alert": asdict(lost) if lost else None,
        "unpriced_year": None if _has_prices(files, year) else year,
    }


def _iso(moment: datetime | None) -> str | None:
    return moment.replace(tzinfo=UTC).isoformat() if moment else None


def _changed(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    return sorted(path for path in then.keys() | now.keys() if then.get(path) != now.get(path))


def _is_mended(
    failure: Failure, plans: Sequence[Mapping[str, Any]], trouble: Failure | None
) -> bool:
    if failure.kind == "service":
        return trouble is None
    done = "analysed_at" if failure.kind == "analyses" else "published_at"
    return any(
        plan["plan"] == failure.plan
        and failure.plan_year in (None, plan["plan_year"])
        and (plan[done] or "") > failure.at
        for plan in plans
    )


def _has_prices(files: CaseFiles, year: int) -> bool:
    """A case with faults gets the benefit of the doubt."""
    try:
        return not unpriced_tables(case_from(files), year, today(files.settings))
    except CaseError:
        return True
