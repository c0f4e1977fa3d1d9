"""`crudeplan analyse`."""

from pathlib import Path

from crudeplan.assets.analysis import ANSWERS
from crudeplan.errors import CaseError, Fault
from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.terminal import listener, say
from crudeplan.pipelines.direct import make_again
from crudeplan.reading.names import quoted


def command(case: Path, run_id: str | None, only: tuple[str, ...], out: Path | None) -> None:
    if unknown := [table for table in only if table not in ANSWERS]:
        known = ", ".join(ANSWERS)
        raise CaseError(Fault(f"unknown analysis {quoted(t)}; there are {known}") for t in unknown)
    folder = options.output_folder(case, out)
    analyses = only or ANSWERS
    for path in make_again(case, folder, run_id, analyses, listener(), completes_schedule=not only):
        say(f"Wrote {path}")
