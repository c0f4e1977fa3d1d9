"""`crudeplan plan`."""

from datetime import date
from pathlib import Path
from typing import Any

from crudeplan.assets.config import PlanConfig
from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.summary import show_publication
from crudeplan.pipelines.cli.terminal import listener, note, show_json
from crudeplan.pipelines.direct import run_now


def command(
    case: Path,
    out: Path | None,
    monthly: bool,
    as_of: date | None,
    scenarios: tuple[str, ...],
    no_sweeps: bool,
    as_json: bool,
    **asked: Any,
) -> None:
    config = PlanConfig(
        as_of=as_of.isoformat() if as_of else None,
        scenarios=list(scenarios),
        with_sweeps=not no_sweeps,
        **asked,
    )
    plan = "monthly" if monthly else "annual"
    publication = run_now(case, options.output_folder(case, out), plan, config, listener())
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
