"""`crudeplan export`."""

from pathlib import Path

import click

from crudeplan.model.export import as_lp, as_mps
from crudeplan.pipelines.cli.question import Question, about_a_case
from crudeplan.pipelines.cli.terminal import say
from crudeplan.warehouse.files import replace_file

_FORMATS = {
    ".lp": (as_lp, "It maximises the margin after freight."),
    ".mps": (as_mps, "It minimises the negative of the margin after freight."),
}


@about_a_case
def command(question: Question, file: Path) -> None:
    if file.suffix.lower() not in _FORMATS:
        raise click.BadParameter("it must end in .lp or .mps", param_hint="FILE")
    render, sense = _FORMATS[file.suffix.lower()]
    replace_file(file, render(question.network()))
    say(f"Wrote {file}. {sense}")
