"""`crudeplan report`."""

from pathlib import Path

from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.terminal import listener, say
from crudeplan.pipelines.direct import make_again


def command(case: Path, run_id: str | None, out: Path | None) -> None:
    for path in make_again(case, options.output_folder(case, out), run_id, (), listener()):
        say(f"Wrote {path}")
