"""`crudeplan export`."""

from contextlib import suppress
from pathlib import Path

import click

from crudeplan.errors import NoPlanError
from crudeplan.model.export import as_lp, as_mps
from crudeplan.network.elements import Network
from crudeplan.pipelines.cli.question import Question, about_a_case
from crudeplan.pipelines.cli.terminal import say, show_faults
from crudeplan.solving.clock import Clock
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs
from crudeplan.warehouse.files import replace_file

_SECONDS_TO_CHECK = 3
_FORMATS = {
    ".lp": (as_lp, "It maximises the margin after freight."),
    ".mps": (as_mps, "It minimises the negative of the margin after freight."),
}


@about_a_case
def command(question: Question, file: Path) -> None:
    if file.suffix.lower() not in _FORMATS:
        raise click.BadParameter("it must end in .lp or .mps", param_hint="FILE")
    render, sense = _FORMATS[file.suffix.lower()]
    network = question.network()
    if _must_give_way(network):
        with suppress(NoPlanError):
            solution = question.baseline(network).solution
            show_faults(solution.warnings)
            network = network.after(solution.waivers)
    replace_file(file, render(network))
    say(f"Wrote {file}. {sense}")


def _must_give_way(network: Network) -> bool:
    """Whether the model has no solution until a limit such as a default closing stock yields."""
    if not any(limit.may_give for limit in network.limits):
        return False
    matrix = Problem.of(network).matrix.without_cost()
    return Highs(matrix).solve(Clock(_SECONDS_TO_CHECK)).status in ("infeasible", "unbounded")
