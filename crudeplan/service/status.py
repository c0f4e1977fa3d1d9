"""What is published, whether it is up to date, and what last went wrong."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.service.alerts import last_failure
from crudeplan.warehouse.publishing import PENDING_NAME
from crudeplan.warehouse.reading import latest_plans

_SHOWN = (
    *("run_id", "plan", "plan_year", "scenario", "as_of"),
    *("status", "objective", "currency", "trigger"),
)


def status_of(case: Path, out: Path) -> dict[str, Any]:
    hashes, now = take_snapshot(case).hashes, datetime.now(UTC)
    plans = [
        {
            **{name: row[name] for name in _SHOWN},
            "published_at": (at := row["published_at"].replace(tzinfo=UTC)).isoformat(),
            "age_seconds": (now - at).total_seconds(),
            "changed_inputs": _changed(json.loads(row["input_files"]), hashes),
        }
        for row in latest_plans(out)
    ]
    failure = last_failure(out)
    return {
        "plans": plans,
        "pending": (out / PENDING_NAME).exists(),
        "last_failure": asdict(failure) if failure else None,
    }


def _changed(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    return sorted(path for path in then.keys() | now.keys() if then.get(path) != now.get(path))
