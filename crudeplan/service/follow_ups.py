"""What follows a plan's publication, and which of that a run has left undone.

Each part is marked in the run's staging folder before it can fall behind the plan, and the mark is
removed once the part is done. So a run that is killed at any moment leaves the right marks.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from crudeplan.case.case import BASE
from crudeplan.errors import CrudeplanError
from crudeplan.reports.outputs import write_carrier_sheets, write_report, write_workbook
from crudeplan.service.plan_files import Writer, write_files
from crudeplan.service.publication import StoredRun
from crudeplan.service.staging import staging_folder
from crudeplan.settings.stored import stored_settings
from crudeplan.warehouse.record import Record

SCHEDULE, ANALYSES = "cargo_schedule", "analyses"
PLAN_FILES: Mapping[str, Writer] = {
    "carrier_sheets": write_carrier_sheets,
    "report": write_report,
    "workbook": write_workbook,
}
SCENARIO_FILES = "scenario_files"
#: The files that show the analyses.
ANALYSED_FILES = ("report", "workbook", SCENARIO_FILES)
_PARTS = (SCHEDULE, ANALYSES, *PLAN_FILES, SCENARIO_FILES)


def mark_undone(out: Path, run_id: str, parts: Iterable[str]) -> None:
    """A folder that cannot be written is for the part itself to report."""
    with suppress(OSError):
        _marks(out, run_id).mkdir(parents=True, exist_ok=True)
        for part in parts:
            (_marks(out, run_id) / part).touch()


def mark_done(out: Path, run_id: str, part: str) -> None:
    with suppress(OSError):
        (_marks(out, run_id) / part).unlink()


def undone(out: Path, plan: Mapping[str, Any]) -> Sequence[str]:
    """The parts that a published plan, given as its row of `runs`, is still waiting for."""
    marked = {path.name for path in _marks(out, plan["run_id"]).glob("*")}
    if plan["analysed_at"] is None:
        marked.add(ANALYSES)
    return tuple(part for part in _PARTS if part in marked)


def refresh_files(stored: StoredRun, parts: Iterable[str]) -> list[Path]:
    """Write these of a run's files, and return them. If any fails, raise after trying the rest.

    A plan that Dagster's UI sent straight to history has its files written there.
    """
    out, written, failures = stored.request.out, [], []
    if stored.request.trigger in ("backfill", "ui"):
        stored = replace(stored, again=True)
    for part in parts:
        mark_undone(out, stored.run_id, [part])
        of_scenarios = part == SCENARIO_FILES
        writers = list(PLAN_FILES.values()) if of_scenarios else [PLAN_FILES[part]]
        paths, faults = write_files(stored, writers, of_scenarios=of_scenarios)
        written += paths
        failures += faults
        if not faults:
            mark_done(out, stored.run_id, part)
    if failures:
        raise CrudeplanError("\n".join(failures))
    return written


def calls_for_schedule(record: Record) -> bool:
    months = stored_settings(record.run["settings"]).cargo_schedule.months
    return record.plan == "monthly" and months is not None


def schedule_defect(record: Record) -> str | None:
    """What is wrong, if a plan should have a cargo schedule and has none that can be used.

    A scenario that is planned along with its base has none, so one lacks it only if it was tried.
    """
    statuses = record.tables["schedule_summary"]["status"]
    if statuses.is_empty():
        was_tried = record.tables["warnings"]["message"].str.contains("no cargo schedule").any()
        is_missing = calls_for_schedule(record) and (record.scenario == BASE or was_tried)
        return "has no cargo schedule" if is_missing else None
    return None if statuses[0] in ("optimal", "feasible") else "has no usable cargo schedule"


def _marks(out: Path, run_id: str) -> Path:
    return staging_folder(out, run_id) / "undone"
