"""`crudeplan serve`."""

from pathlib import Path

import click

from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import read_settings
from crudeplan.errors import CaseError
from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.terminal import note, say, show_faults
from crudeplan.pipelines.service import serve


@click.command("serve")
@options.case_argument
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    default=3000,
    show_default=True,
    metavar="N",
    help="The web UI's port on 127.0.0.1.",
)
@options.out_option
def command(case: Path, port: int, out: Path | None) -> None:
    """Run Dagster's web UI and daemon, with the schedules and the sensor on."""
    folder = options.output_folder(case, out)
    try:
        read_settings(take_snapshot(case))
    except CaseError as error:
        show_faults(error.faults)
        note("Starting all the same: runs will fail until that is mended.")
    note("Starting Dagster")
    serve(case.resolve(), folder, port, lambda url: say(f"Serving at {url}. Ctrl-C stops it."))
    note("Stopped")
