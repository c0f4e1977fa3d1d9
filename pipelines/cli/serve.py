"""`crudeplan serve`."""

from pathlib import Path

from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import read_settings
from crudeplan.errors import CaseError
from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.terminal import listener, note, say, show_faults
from crudeplan.pipelines.service import serve


def command(case: Path, port: int, out: Path | None) -> None:
    folder = options.output_folder(case, out)
    try:
        read_settings(take_snapshot(case))
    except CaseError as error:
        show_faults(error.faults)
        note("Starting all the same: runs will fail until that is mended.")
    note("Starting Dagster")
    serve(case.resolve(), folder, port, _say_ready, listener())
    note("Stopped")


def _say_ready(url: str) -> None:
    say(f"Serving at {url}. Ctrl-C stops it.")
