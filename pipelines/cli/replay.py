"""`crudeplan replay`."""

from pathlib import Path

from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.summary import show_publication
from crudeplan.pipelines.cli.terminal import listener, show_json
from crudeplan.pipelines.direct import run_now
from crudeplan.service.request import Request


def command(case: Path, run_id: str, out: Path | None, as_json: bool) -> None:
    folder = options.output_folder(case, out)
    request = Request(case, folder, "replay", with_sweeps=False, replay=run_id)
    publication = run_now(request, listener())
    if as_json:
        show_json(publication.record.summary)
    else:
        show_publication(publication)
