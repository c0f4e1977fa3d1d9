"""`crudeplan plan`."""

from pathlib import Path
from typing import Any

import click

from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.summary import show_publication
from crudeplan.pipelines.cli.terminal import listener, note, show_json
from crudeplan.pipelines.direct import run_now
from crudeplan.service.request import Request


@click.command("plan")
@options.case_argument
@options.monthly_option
@options.as_of_option
@options.year_option
@options.scenario_option
@options.gap_option
@options.time_limit_option
@options.solver_option
@click.option(
    "--no-sweeps",
    is_flag=True,
    help="Skip the what-ifs: sweeps, tornado, marginal values and unpublished scenarios.",
)
@click.option("--replace", is_flag=True, help="Replace the published plan even if it is newer.")
@options.out_option
@options.json_option
def command(case: Path, out: Path | None, no_sweeps: bool, as_json: bool, **asked: Any) -> None:
    """Make, verify and publish a plan."""
    request = Request(
        case,
        options.output_folder(case, out),
        with_sweeps=not no_sweeps,
        **asked,
    )
    publication = run_now(request, listener())
    if not publication.is_latest:
        note(
            "warning: the published plan is as of a later date, so this one went to history only; "
            "--replace puts it in that plan's place",
            "yellow",
        )
    if as_json:
        show_json(publication.record.summary)
    else:
        show_publication(publication)
