"""`crudeplan prune`."""

from datetime import date
from pathlib import Path

from crudeplan.errors import CaseError
from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.terminal import note, say, show_faults
from crudeplan.service.staging import clear_staging
from crudeplan.warehouse.format import FILE_NAME
from crudeplan.warehouse.lock import run_lock
from crudeplan.warehouse.publishing import prune
from crudeplan.warehouse.reading import latest_plans


def command(case: Path, before: date, out: Path | None) -> None:
    folder = options.output_folder(case, out)
    if not (folder / FILE_NAME).exists():
        raise CaseError(f"nothing is published in {folder}")
    with run_lock(folder, lambda: note("waiting for a run to finish")):
        deleted, warnings = prune(folder, before)
        clear_staging(folder, [plan["run_id"] for plan in latest_plans(folder)], before)
    show_faults(warnings)
    say(f"Plans deleted from history: {deleted:,}")
