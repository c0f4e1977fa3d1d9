"""Telling people, through their webhook, that something failed or that a plan moved."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import polars as pl

from crudeplan.case.case import BASE
from crudeplan.case.files.settings_file import parse_settings
from crudeplan.case.files.snapshot import SETTINGS, Snapshot, read_input, take_snapshot
from crudeplan.errors import CrudeplanError, Fault, warning
from crudeplan.reports.wording import give_or_take
from crudeplan.service.notes import Note
from crudeplan.service.webhook import UndeliveredError, post_json
from crudeplan.settings import Settings
from crudeplan.settings.service import AlertSettings
from crudeplan.warehouse.record import Record

_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class LostAlert:
    at: str
    text: str
    reason: str


#: The last alert that did not get through, until another does.
LOST_ALERT = Note("lost_alert", LostAlert)


def send_alert(
    out: Path, settings: Settings, event: str, text: str, details: Mapping[str, object]
) -> list[Fault]:
    """Call the webhook, if there is one. An alert that is lost is kept, and is a warning."""
    if settings.alerts.webhook is None:
        return []
    text = f"{settings.name}: {text}"[:_LONGEST_TEXT]
    body = {"event": event, "case": settings.name, "text": text, **details}
    try:
        post_json(
            settings.alerts.webhook, _card(text) if settings.alerts.format == "teams" else body
        )
    except UndeliveredError as error:
        LOST_ALERT.write(out, LostAlert(datetime.now(UTC).isoformat(), text, str(error)))
        return [warning(str(error))]
    LOST_ALERT.clear(out)
    return []


def report_movement(out: Path, settings: Settings, record: Record) -> list[Fault]:
    """Call the webhook if a base plan's objective has moved by more than the set amount."""
    moved = record.tables["plan_changes"].filter(pl.col("kind") == "objective")
    change, threshold = float(moved["change"].sum()), settings.alerts.objective_change
    if record.scenario != BASE or threshold is None or abs(change) <= threshold:
        return []
    uncertainty = moved["uncertainty"][0]
    text = (
        f"the {record.plan} plan for {record.plan_year} moved by "
        f"{change:+,.0f} {settings.currency}{give_or_take(uncertainty)}."
    )
    details = {
        "objective": record.summary["objective"],
        "objective_change": change,
        "uncertainty": uncertainty,
    }
    return send_alert(out, settings, "plan_moved", text, record.identity | details)


def alerting_settings(case: Path) -> Settings:
    """The case's name and `[alerts]`, even from faulty settings, which may be the very failure."""
    try:
        snapshot = Snapshot({SETTINGS: read_input(case / SETTINGS)})
    except OSError:
        try:
            snapshot = take_snapshot(case)  # The file's name may be in capitals.
        except CrudeplanError:
            return Settings()
    settings, _ = parse_settings(snapshot)
    if settings.alerts.webhook:
        return settings
    content = b"".join(text for path, text in snapshot.files.items() if path.lower() == SETTINGS)
    alerts: dict[str, Any] = {}
    for line in re.findall(rb"^[ \t]*(?:webhook|format)[ \t]*=[^\r\n]*", content, re.MULTILINE):
        with suppress(ValueError):
            written = tomllib.loads(line.decode())
            AlertSettings(**written)
            alerts |= written
    return Settings(name=settings.name, alerts=AlertSettings(**alerts))


def _card(text: str) -> dict[str, object]:
    """A message with an Adaptive Card, for Teams. A TextRun is never read as Markdown."""
    lines = [
        {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": line}]}
        for line in text.splitlines()
    ]
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": lines,
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}
