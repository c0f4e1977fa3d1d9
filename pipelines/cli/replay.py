"""`crudeplan replay`."""

from pathlib import Path

from crudeplan.assets.config import PlanConfig
from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.summary import show_publication
from crudeplan.pipelines.cli.terminal import listener, show_json
from crudeplan.pipelines.direct import run_now
from crudeplan.warehouse.reading import read_summary


def command(case: Path, run_id: str, out: Path | None, as_json: bool) -> None:
    folder = options.output_folder(case, out)
    plan = read_summary(folder, run_id)["plan"]
    publication = run_now(case, folder, plan, PlanConfig(replay=run_id), listener())
    if as_json:
        show_json(publication.record.summary)
    else:
        show_publication(publication)
