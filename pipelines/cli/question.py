"""What the commands that ask about a case have in common. None of them publishes anything."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import wraps
from pathlib import Path
from typing import Any

import polars as pl

from crudeplan.analysis.answer import UNKNOWN
from crudeplan.analysis.baseline import Baseline
from crudeplan.case.case import Case
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import CaseFiles, case_from, open_case
from crudeplan.horizon import Horizon, horizon_for
from crudeplan.network.elements import Network
from crudeplan.pipelines.cli.terminal import listener, say, show_faults
from crudeplan.planning.steps import best_solution, network_for
from crudeplan.results.cautions import plan_warnings
from crudeplan.service.priced_years import expect_prices
from crudeplan.settings.overrides import with_analysis, with_solver
from crudeplan.verify.verdict import confirm

Command = Callable[..., None]


@dataclass(frozen=True, eq=False)
class Question:
    """The files, the calendar and the case that a command's shared options select."""

    files: CaseFiles
    horizon: Horizon
    scenarios: tuple[str, ...]
    case: Case

    def network(self) -> Network:
        network = network_for(self.case, self.horizon)
        show_faults(network.warnings)
        return network

    def baseline(self, network: Network | None = None) -> Baseline:
        network = network or self.network()
        solution = best_solution(self.case, network, listener().solving)
        confirm(self.case, network, solution)
        show_faults(x for x in plan_warnings(network, solution) if x not in network.warnings)
        return Baseline(self.case, network, solution)

    def with_analysis(self, **changes: float | None) -> "Question":
        """None leaves a setting as it is."""
        settings = with_analysis(self.case.settings, **changes)
        return replace(self, case=replace(self.case, settings=settings))


def about_a_case(command: Command) -> Command:
    """Calls a command with the `Question` that CASE and the options select."""

    @wraps(command)
    def asked(
        case: Path,
        monthly: bool,
        as_of: date | None,
        year: int | None,
        scenarios: tuple[str, ...],
        solver: str | None = None,
        gap: float | None = None,
        time_limit: float | None = None,
        **own: Any,
    ) -> None:
        files = open_case(take_snapshot(case))
        files = replace(files, settings=with_solver(files.settings, solver, gap, time_limit))
        horizon = horizon_for(files.settings, as_of, year, monthly)
        valid = case_from(files, scenarios, horizon.as_of)
        if year is None:
            expect_prices(valid, horizon)
        command(Question(files, horizon, scenarios, valid), **own)

    return asked


def show_base(baseline: Baseline) -> None:
    horizon, solution = baseline.network.horizon, baseline.solution
    say(f"{baseline.case.settings.name}: {horizon.plan} plan for {horizon.year}", "bold")
    say(
        f"Margin after freight {solution.objective:,.2f} {baseline.network.currency} "
        f"({solution.status}, gap {solution.gap:.4%})"
    )


def say_rest(frame: pl.DataFrame, count_shown: int, remark: str = "") -> None:
    """Under a table that shows only some rows of an answer."""
    if rest := frame.height - count_shown:
        unknown = frame.filter(method=UNKNOWN).height
        remark += f" {unknown:,} are unknown." if unknown else ""
        say(f" And {rest:,} more, which --json gives.{remark}", "dim")


def shown(number: float | None, style: str = ",.0f") -> str | None:
    """A figure for a table. `style` is a format that may begin with + for a change."""
    if number is None:
        return None
    return format(number, f"+z{style[1:]}" if style.startswith("+") else f"z{style}")
