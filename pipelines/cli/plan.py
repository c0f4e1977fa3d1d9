"""`crudeplan plan`."""

from pathlib import Path
from typing import Any

from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.summary import show_publication
from crudeplan.pipelines.cli.terminal import listener, note, show_json
from crudeplan.pipelines.direct import run_now
from crudeplan.service.request import Request


def command(case: Path, out: Path | None, no_sweeps: bool, as_json: bool, **asked: Any) -> None:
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
