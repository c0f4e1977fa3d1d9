"""Asking questions of a plan from Python, as the commands do. Nothing is published."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl

from crudeplan.analysis.answer import Answer
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.compare import plan_each, side_by_side
from crudeplan.analysis.selection import chosen_sweeps
from crudeplan.analysis.sweeps.sensitivity import sensitivity
from crudeplan.analysis.sweeps.tornado import tornado
from crudeplan.analysis.values.break_even import break_even_rates
from crudeplan.analysis.values.crudes import crude_values
from crudeplan.analysis.values.delivered import delivered_costs
from crudeplan.analysis.values.marginals import marginal_values
from crudeplan.analysis.values.offer import Offer, terms_of, value_offer
from crudeplan.analysis.values.projects import project_values
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.api import day_of
from crudeplan.case.case import Case
from crudeplan.errors import CaseError, Fault
from crudeplan.horizon import horizon_for
from crudeplan.planning.steps import best_solution, network_for, verified_tables
from crudeplan.results.cautions import plan_warnings
from crudeplan.settings.overrides import with_analysis, with_solver
from crudeplan.verify.verdict import confirm


class Analysis:
    """A verified plan to ask questions of. `analyse` makes one.

    Each frame is the published table of that name, less its leading columns.
    """

    def __init__(self, baseline: Baseline) -> None:
        self._baseline = baseline
        self.objective: float = baseline.solution.objective
        #: The plan's warnings, and those of every answer so far.
        self.warnings: tuple[Fault, ...] = tuple(plan_warnings(baseline.network, baseline.solution))

    def sweep(self, *names: str, vary: str | Sequence[str] = ()) -> pl.DataFrame:
        """`sensitivity` for declared sweeps, and for axes as in `--vary`. By default, all."""
        case, axes = self._baseline.case, [vary] if isinstance(vary, str) else vary
        sweeps = chosen_sweeps(case, names if names or axes else list(case.settings.sweeps), axes)
        return self._ask(partial(sensitivity, sweeps=sweeps))

    def tornado(self) -> pl.DataFrame:
        """What the objective is most exposed to."""
        return self._ask(tornado)

    def marginal_values(self) -> pl.DataFrame:
        """What a step more of each limit is worth."""
        return self._ask(partial(marginal_values, share=1))

    def break_even_rates(self) -> pl.DataFrame:
        """The rate at which each unused lane would enter the plan."""
        return self._ask(partial(break_even_rates, share=1))

    def crude_values(self) -> pl.DataFrame:
        """The premium at which one more cargo of each crude would just pay."""
        return self._ask(partial(crude_values, share=1))

    def delivered_costs(self) -> pl.DataFrame:
        """What a barrel of each grade costs at each refinery."""
        return self._ask(delivered_costs)

    def project_choices(self) -> pl.DataFrame:
        """Which projects are built, and what deciding each the other way would lose."""
        return self._ask(project_values)

    def offer(
        self,
        source: str,
        grade: str,
        vessel_class: str,
        *,
        premium: float,
        month: date | str | None = None,
    ) -> Offer:
        """Value one offered cargo. A monthly plan needs the month in which it loads.

        Raises CaseError if it could not sail, and NoPlanError if no plan has room for it.
        """
        terms = terms_of(
            self._baseline.case,
            self._baseline.network.horizon,
            source=source,
            grade=grade,
            vessel_class=vessel_class,
            month=month,
            premium=premium,
        )
        return value_offer(self._baseline, terms)

    def _ask(self, question: Callable[..., Answer]) -> pl.DataFrame:
        with open_pool(self._baseline.case.settings) as pool:
            answer = question(self._baseline, pool=pool)
        self.warnings = tuple(dict.fromkeys((*self.warnings, *answer.warnings)))
        return answer.frame


def analyse(
    case: Case,
    *,
    monthly: bool = False,
    as_of: date | str | None = None,
    year: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
    budget: float | None = None,
    step_kt: float | None = None,
) -> Analysis:
    """Plan a case as `solve` does, for questions to be asked. Each may take `budget` seconds."""
    settings = with_solver(case.settings, solver, gap, time_limit)
    settings = with_analysis(settings, time_limit=budget, sweep_time_limit=budget, step_kt=step_kt)
    case = replace(case, settings=settings)
    network = network_for(case, horizon_for(settings, day_of(as_of), year, monthly))
    solution = best_solution(case, network)
    confirm(case, network, solution)
    return Analysis(Baseline(case, network, solution))


def compare(
    base: Case,
    *others: Case,
    monthly: bool = False,
    as_of: date | str | None = None,
    year: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
) -> pl.DataFrame:
    """`scenario_comparison` for cases that were loaded with different scenarios.

    The base raises as in `solve`. Any other that has no plan is a row with the reason. If
    the cluster cannot be used, a RuntimeWarning says so.
    """
    base, *rest = (
        replace(case, settings=with_solver(case.settings, solver, gap, time_limit))
        for case in (base, *others)
    )
    cases = {case.scenario: case for case in rest}
    if len(cases) < len(rest) or base.scenario in cases:
        raise CaseError("cases are compared by their scenarios, so no two may have the same")
    if len({(x.settings.currency, x.settings.year_starts) for x in (base, *rest)}) > 1:
        raise CaseError("cases that are compared must have the same currency and plan year")
    horizon = horizon_for(base.settings, day_of(as_of), year, monthly)
    summary = verified_tables(base, network_for(base, horizon))["plan_summary"].row(0, named=True)
    with open_pool(base.settings) as pool:
        outcomes = plan_each(cases, horizon, pool)
    for fault in pool.take_warnings():
        warnings.warn(str(fault), RuntimeWarning, stacklevel=2)
    return side_by_side(summary | {"scenario": base.scenario}, outcomes)
