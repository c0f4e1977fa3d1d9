"""Arguments and options that several commands share."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import click

Declaration = Callable[..., None]


class Day(click.ParamType[date]):
    name = "YYYY-MM-DD"

    def convert(
        self, value: str | date, param: click.Parameter | None, ctx: click.Context | None
    ) -> date:
        try:
            return value if isinstance(value, date) else date.fromisoformat(value)
        except ValueError:
            self.fail(f"{value!r} is not a date such as 2027-04-01", param, ctx)


case_argument = click.argument(
    "case", type=click.Path(exists=True, file_okay=False, path_type=Path)
)
monthly_option = click.option(
    "--monthly", is_flag=True, help="Plan month by month, with stock and time at sea."
)
as_of_option = click.option(
    "--as-of", type=Day(), help="The date whose rates apply. [default: today]"
)
year_option = click.option(
    "--year", type=int, metavar="N", help="The plan year. [default: the as-of date's]"
)
scenario_option = click.option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="NAME",
    help="Lay a scenario over the case. Repeat to compose them, in order.",
)
gap_option = click.option(
    "--gap", type=float, metavar="G", help="Stop when proven this near the best; 0.01 is 1%."
)
time_limit_option = click.option(
    "--time-limit", type=float, metavar="S", help="Seconds for one optimisation."
)
solver_option = click.option("--solver", metavar="NAME", help="highs, cbc, scip or a PuLP name.")
out_option = click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The output folder. [default: CASE/output]",
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, and nothing else, on standard output."
)


def plan_selection(command: Declaration) -> Declaration:
    """CASE, and the options that say which of its plans is meant."""
    return case_argument(monthly_option(as_of_option(year_option(scenario_option(command)))))


def solver_options(command: Declaration) -> Declaration:
    return gap_option(time_limit_option(solver_option(command)))


class Positive(click.types.FloatParamType):
    name = "number"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        number: float = super().convert(value, param, ctx)
        if not 0 < number < 1e9:
            self.fail(f"{value} is not a number above 0 and below a billion", param, ctx)
        return number


budget_option = click.option(
    "--budget",
    type=Positive(),
    metavar="S",
    help="Seconds for all the solves after the first. [default: as in settings.toml]",
)


def output_folder(case: Path, out: Path | None) -> Path:
    """Absolute, and never among the inputs, where each run would set off the next."""
    from crudeplan.tables import TABLES  # Slow to load, and not needed for help.

    folder, case = (out or case / "output").resolve(), case.resolve()
    inside = folder.relative_to(case).parts if folder.is_relative_to(case) else None
    if inside == () or (inside and inside[0].lower() in {*TABLES, "scenarios", "audits"}):
        raise click.BadParameter("it must not be a folder of inputs", param_hint="--out")
    return folder
