"""What each investment choice is worth: the plan is made again with that one decision reversed."""

from dataclasses import replace

from crudeplan.analysis.answer import Answer, OnStep, quietly
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.sweeps.points import status_of
from crudeplan.analysis.workers.workers import Budget, Pool
from crudeplan.case.case import Case
from crudeplan.decisions import ProjectKey
from crudeplan.errors import CrudeplanError
from crudeplan.model.families.projects import Projects
from crudeplan.network.projects import Project
from crudeplan.tables.columns import Row
from crudeplan.verify.verdict import confirm


def project_values(baseline: Baseline, pool: Pool, on_step: OnStep = quietly) -> Answer:
    """The plan's `project_choices`, with what deciding each the other way would lose."""
    network = baseline.network
    rows = list(Projects().tabulate(network, baseline.solution.decisions, {}))
    projects = () if network.horizon.monthly else network.projects
    seconds = baseline.case.settings.analysis.time_limit
    found = pool.map(_reversed, baseline, projects, Budget(seconds, min(seconds, 0.5)), on_step)
    for row, outcome in zip(rows, found, strict=False):
        row |= outcome or {}
    return Answer.of("project_choices", rows, pool.take_warnings())


def _reversed(baseline: Baseline, project: Project, seconds: float) -> Row:
    """Building a project frees the others of its group from the case's decision to build them."""
    network, best = baseline.network, baseline.reference.best
    build = ProjectKey(project.name) not in baseline.solution.decisions["projects"]

    def decided(other: Project) -> Project:
        if other == project:
            return replace(other, build=build)
        is_rival = build and other.group is not None and other.group == project.group
        return replace(other, build=False) if is_rival else other

    network = replace(network, projects=tuple(map(decided, network.projects)))
    try:
        solution = baseline.solve(network, seconds)
        confirm(_undecided(baseline.case), network, solution)
    except CrudeplanError as error:
        return {"reversed_status": status_of(error)}
    change = baseline.reference.change(solution.objective, solution.bound)
    return {
        "reversed_status": solution.status,
        "loss_if_reversed": round(best.objective - solution.objective, 2) + 0.0,
        "uncertainty": round(change.uncertainty, 2),
    }


def _undecided(case: Case) -> Case:
    projects = case.tables["projects"].with_columns(build=None)
    return replace(case, tables={**case.tables, "projects": projects})
