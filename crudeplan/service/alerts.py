"""Telling people that a run failed or that a plan moved."""

import http.client
import json
import tomllib
import urllib.error
import urllib.request
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from crudeplan.case.case import BASE
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import read_settings
from crudeplan.errors import CrudeplanError, Fault, warning
from crudeplan.settings import Settings
from crudeplan.warehouse.files import replace_file
from crudeplan.warehouse.lock import state_folder
from crudeplan.warehouse.record import Record

_TIMEOUT_SECONDS = 10
_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Failure:
    """`at` is an ISO time in UTC."""

    at: str
    plan: str
    trigger: str
    message: str


def last_failure(out: Path) -> Failure | None:
    try:
        return Failure(**json.loads((out / ".crudeplan" / "last_failure.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def report_failure(case: Path, out: Path, plan: str, trigger: str, message: str) -> list[Fault]:
    """Keep a failure for `crudeplan status` and call the webhook. It raises nothing of its own."""
    failure = Failure(datetime.now(UTC).isoformat(), plan, trigger, message)
    with suppress(CrudeplanError):
        replace_file(state_folder(out) / "last_failure.json", json.dumps(asdict(failure)).encode())
    settings = _alerting_settings(case)
    text = f"{settings.name}: the {plan} plan failed. {message}"
    return _call(settings, "run_failed", text, asdict(failure))


def report_movement(settings: Settings, record: Record) -> list[Fault]:
    """Call the webhook if a base plan's objective has moved by more than the set amount."""
    moved = record.tables["plan_changes"].filter(pl.col("kind") == "objective")
    change, threshold = float(moved["change"].sum()), settings.alerts.objective_change
    if record.scenario != BASE or threshold is None or abs(change) <= threshold:
        return []
    text = (
        f"{settings.name}: the {record.plan} plan for {record.plan_year} moved by "
        f"{change:+,.0f} {settings.currency}."
    )
    details = {"objective": record.summary["objective"], "objective_change": change}
    return _call(settings, "plan_moved", text, record.identity | details)


def _alerting_settings(case: Path) -> Settings:
    """The name and `[alerts]` alone, since a fault elsewhere in the settings may be the failure."""
    try:
        written = tomllib.loads((case / "settings.toml").read_text(encoding="utf-8-sig"))
        return Settings(**{key: written[key] for key in ("name", "alerts") if key in written})
    except (OSError, ValueError):
        pass
    try:
        return read_settings(take_snapshot(case))
    except CrudeplanError:
        return Settings()


def _call(settings: Settings, event: str, text: str, details: Mapping[str, object]) -> list[Fault]:
    if settings.alerts.webhook is None:
        return []
    body = {"event": event, "case": settings.name, "text": text[:_LONGEST_TEXT], **details}
    try:
        request = urllib.request.Request(
            settings.alerts.webhook, json.dumps(body).encode(), {"Content-Type": "application/json"}
        )
        urllib.request.urlopen(request, timeout=_TIMEOUT_SECONDS).close()
    except urllib.error.HTTPError as refusal:
        refusal.close()
        return [warning(f"the webhook answered with status {refusal.code}")]
    except (OSError, ValueError, http.client.HTTPException) as error:
        return [warning(f"the webhook could not be called: {error}")]
    return []
