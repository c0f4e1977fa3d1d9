"""Scenarios are planned again with their base, so that they never describe older inputs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from crudeplan.analysis.answer import OnStep
from crudeplan.analysis.workers.workers import Budget, Pool
from crudeplan.case.case import BASE, Case
from crudeplan.case.loading import case_from
from crudeplan.errors import CrudeplanError, Fault, TimeLimitError, warning
from crudeplan.network.elements import Network
from crudeplan.planning.steps import network_for, verified_tables
from crudeplan.results.tables import warnings_in
from crudeplan.service.recording import record_plan
from crudeplan.service.run_context import RunContext, previous_plans
from crudeplan.warehouse.record import Record


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Each scenario's plan, or the error that it ended in: a what-if never holds up the base."""

    outcomes: Mapping[str, Record | CrudeplanError]
    mishaps: tuple[Fault, ...] = ()

    @property
    def records(self) -> list[Record]:
        return [outcome for outcome in self.outcomes.values() if isinstance(outcome, Record)]

    @property
    def summaries(self) -> dict[str, Mapping[str, Any] | CrudeplanError]:
        return {
            name: o.summary if isinstance(o, Record) else o for name, o in self.outcomes.items()
        }

    @property
    def warnings(self) -> tuple[Fault, ...]:
        return self.mishaps + tuple(
            warning(f"scenario {name} has no new plan: {outcome}")
            for name, outcome in self.outcomes.items()
            if isinstance(outcome, CrudeplanError)
        )


def scenarios_to_rerun(run: RunContext) -> list[str]:
    """With a base plan: those already published and, if sweeps are run, every other folder."""
    if run.files is None or run.scenario != BASE:
        return []
    folders = set(run.files.scenarios)
    published = {name for name in run.published_plans() if {*name.split("+")} <= folders}
    return sorted(published | folders if run.request.with_sweeps else published)


def runs_of_deleted_scenarios(run: RunContext) -> list[str]:
    """A scenario whose folder is gone cannot be kept up with its base, so it leaves schema main."""
    if run.scenario != BASE:
        return []
    kept = {BASE, *scenarios_to_rerun(run)}
    return [plan["run_id"] for name, plan in run.published_plans().items() if name not in kept]


def plan_scenarios(run: RunContext, pool: Pool, on_step: OnStep) -> Scenarios:
    """Validate, solve and verify each scenario like the base, from the same snapshot."""
    if run.files is None:
        return Scenarios({})
    previous = previous_plans(run, scenarios_to_rerun(run))
    outcomes: dict[str, Record | CrudeplanError] = {}
    problems = {}
    for name in scenarios_to_rerun(run):
        try:
            case = case_from(run.files, name.split("+"), run.horizon.as_of)
            case = replace(case, settings=run.settings)
            problems[name] = case, network_for(case, run.horizon, previous.get(name))
        except CrudeplanError as error:
            outcomes[name] = error
    # Each scenario is a plan in its own right, so it has the solver's whole time limit.
    budget = Budget(math.inf)
    solved = pool.map(_solve, None, list(problems.values()), budget, on_step)
    for (name, (case, _)), result in zip(problems.items(), solved, strict=True):
        if isinstance(result, dict):
            replaced = previous.get(name)
            outcomes[name] = record_plan(
                run, case, result, warnings_in(result["warnings"]), replaced
            )
        else:
            outcomes[name] = result or TimeLimitError("no time was left for it")
    return Scenarios(dict(sorted(outcomes.items())), tuple(pool.take_warnings()))


def _solve(
    _: None, problem: tuple[Case, Network], __: float
) -> dict[str, pl.DataFrame] | CrudeplanError:
    try:
        return verified_tables(*problem, cores=1)
    except CrudeplanError as error:
        return error
