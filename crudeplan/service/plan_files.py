"""Writing what people read of a published plan, from the warehouse alone."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from filelock import FileLock

from crudeplan.case.case import BASE
from crudeplan.errors import CrudeplanError
from crudeplan.service.publication import StoredRun, headline_of
from crudeplan.warehouse.lock import state_folder
from crudeplan.warehouse.reading import latest_plans, read_records
from crudeplan.warehouse.record import Record


class Writer(Protocol):
    def __call__(
        self, out: Path, record: Record, previous: Record | None, *, headline: bool
    ) -> list[Path]: ...


def write_files(
    stored: StoredRun, writers: Sequence[Writer], *, of_scenarios: bool = False
) -> tuple[list[Path], list[str]]:
    """Write a run's files or its scenarios'. Returns them, and the reason for each that failed.

    A plan that is only in history has files only on request, and they go in a folder apart.
    """
    out, written, failures = stored.request.out, [], []
    # Without the lock, a run that has just been replaced could write over its successor's files.
    with FileLock(state_folder(out) / "files.lock"):
        published = {plan["run_id"]: plan for plan in latest_plans(out)}
        own, folder = published.get(stored.run_id), out
        if of_scenarios:
            run_ids = [
                run_id
                for run_id, plan in published.items()
                if own
                and own["scenario"] == BASE != plan["scenario"]
                and plan["dagster_run_id"] == own["dagster_run_id"]
            ]
        elif own or stored.again:
            run_ids, folder = [stored.run_id], out if own else out / "history" / stored.run_id
        else:
            run_ids = []
        headline = headline_of(list(published.values()))
        for record, previous in _with_previous(out, run_ids):
            for write in writers:
                try:
                    written += write(folder, record, previous, headline=record.run_id == headline)
                except CrudeplanError as error:
                    failures.append(f"a file is out of date: {error}")
    return written, failures


def _with_previous(out: Path, run_ids: list[str]) -> list[tuple[Record, Record | None]]:
    """Each plan with the one that it replaced, unless that has been pruned."""
    records = read_records(out, run_ids)
    replaced = [run_id for record in records if (run_id := record.run["previous_run_id"])]
    previous = {record.run_id: record for record in read_records(out, replaced)}
    return [(record, previous.get(record.run["previous_run_id"])) for record in records]
