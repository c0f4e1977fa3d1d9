"""`crudeplan issue`."""

from pathlib import Path

from crudeplan.case.case import BASE
from crudeplan.errors import CaseError
from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.terminal import note, say, show_faults
from crudeplan.reports.outputs import issue_carrier_sheets
from crudeplan.reports.period import plan_title
from crudeplan.service.publication import headline_of
from crudeplan.warehouse.lock import run_lock
from crudeplan.warehouse.reading import latest_plans, read_record, read_records


def command(case: Path, run_id: str | None, out: Path | None) -> None:
    folder = options.output_folder(case, out)
    if not (run_id := run_id or headline_of(latest_plans(folder))):
        raise CaseError(f"no base plan is published in {folder}, so there is nothing to issue")
    record = read_record(folder, run_id)
    if record.scenario != BASE:
        raise CaseError(
            f"run {run_id} is the scenario {record.scenario}; only a base plan is issued"
        )
    replaced = read_records(folder, list(filter(None, [record.run["previous_run_id"]])))
    with run_lock(folder, lambda: note("waiting for a run to finish")):
        written, warnings = issue_carrier_sheets(folder, record, next(iter(replaced), None))
    show_faults(warnings)
    say(f"Issued: {plan_title(record)}, run {run_id}. Later sheets mark what differs from these:")
    for path in written:
        say(f"  {path}")
