"""What each investment choice is worth: the plan is made again with that one decision reversed."""

import math
from dataclasses import replace

from crudeplan.analysis.answer import Answer, OnStep, quietly
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.values.witness import Witnesses
from crudeplan.analysis.workers.workers import Pool
from crudeplan.case.case import Case
from crudeplan.decisions import ProjectKey
from crudeplan.errors import warning
from crudeplan.model.families.projects import Projects
from crudeplan.network.projects import Project
from crudeplan.solving.clock import Clock
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.model_update import updated
from crudeplan.tables.columns import Row

_SHARE_OF_TIME = 0.5


def project_values(baseline: Baseline, pool: Pool, on_step: OnStep = quietly) -> Answer:
    """The plan's `project_choices`, with what deciding each the other way would lose."""
    network = baseline.network
    rows = list(Projects().tabulate(network, baseline.solution.decisions, {}))
    if network.horizon.monthly or not rows:
        return Answer.of("project_choices", rows)
    reference, found = baseline.reference, list[Row | None]()
    if reference.problem:
        witnesses = Witnesses(_undecided(baseline.case), reference.problem, reference)
        tasks = [(x, not row["built"]) for x, row in zip(network.projects, rows, strict=True)]
        found = pool.map(_reversed, witnesses, tasks, reference.witnessing(_SHARE_OF_TIME), on_step)
    for row, outcome in zip(rows, found, strict=False):
        row |= outcome or {}
    warnings = pool.take_warnings()
    if unknown := sum(row.get("reversed_status", "timeout") == "timeout" for row in rows):
        message = f"what {unknown} of {len(rows)} projects are worth is unknown"
        warnings.append(warning(f"{message}; time_limit in [analysis] allows no more"))
    return Answer.of("project_choices", rows, warnings)


def _reversed(witnesses: Witnesses, task: tuple[Project, bool], seconds: float) -> Row:
    """Building a project frees the others of its group from the case's decision to build them."""
    (project, build), problem, clock = task, witnesses.problem, Clock(seconds)

    def decided(other: Project) -> Project:
        if other.name == project.name:
            return replace(other, build=build)
        is_rival = build and other.group is not None and other.group == project.group
        return replace(other, build=False) if is_rival else other

    network = replace(problem.network, projects=tuple(map(decided, problem.network.projects)))
    changed = updated(problem, network) or Problem.of(network)
    focus = problem.columns_of("projects")
    trial = witnesses.solved(witnesses.repaired(changed, focus, clock), clock)
    if trial.values is None:
        return {"reversed_status": "infeasible" if trial.is_proven else "timeout"}
    trial, control = witnesses.paired(trial, seconds)
    plan = witnesses.verified(trial)
    assert (ProjectKey(project.name) in plan.decisions["projects"]) == build
    change = witnesses.change(plan, control, trial.bound)
    return {
        "reversed_status": "optimal" if trial.is_proven else "feasible",
        "loss_if_reversed": round(-change.amount, 2) + 0.0,
        "uncertainty": round(change.uncertainty, 2) if change.most < math.inf else None,
    }


def _undecided(case: Case) -> Case:
    projects = case.tables["projects"].with_columns(build=None)
    return replace(case, tables={**case.tables, "projects": projects})
