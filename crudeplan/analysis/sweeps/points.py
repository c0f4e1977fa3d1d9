"""One what-if: the case with inputs changed, priced, solved and verified afresh."""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.sweeps.axes import vary
from crudeplan.case.case import Case
from crudeplan.decisions import ProjectKey
from crudeplan.errors import CaseError, CrudeplanError, Fault, NoPlanError, TimeLimitError, warning
from crudeplan.network.elements import Network
from crudeplan.planning.contradiction import contradiction_behind
from crudeplan.planning.preparation import prepare
from crudeplan.settings.analysis import AxisSettings
from crudeplan.solving.solution import Solution, UnboundedError
from crudeplan.verify.verdict import confirm

#: Each axis, and where on it.
Point = tuple[tuple[AxisSettings, float], ...]


@dataclass(frozen=True)
class WhatIf:
    """With a plan, its figures by measure and item. With none, the reason."""

    status: str
    objective: float | None = None
    bound: float | None = None
    measures: Mapping[tuple[str, str | None], float] = field(default_factory=dict)
    reason: str = ""
    #: The subject of a limit that gave way for this plan, and did not for the base.
    gave_way: str = ""


def solve_point(baseline: Baseline, point: Point, seconds: float) -> WhatIf:
    deadline = time.monotonic() + seconds
    case, horizon = baseline.case, baseline.network.horizon
    try:
        for axis, value in point:
            case = vary(case, axis, value, horizon.as_of)
        network = prepare(case, horizon)
        solution = baseline.solve(network, deadline - time.monotonic())
        if contradiction_behind(case, network, solution):
            return WhatIf("infeasible", reason="its limits contradict one another")
        confirm(case, network, solution)
    except CrudeplanError as error:
        return WhatIf(status_of(error), reason=str(error))
    measures = _measures(case, network, solution)
    broken = solution.waivers.keys() - baseline.solution.waivers.keys()
    gave_way = next((limit.subject for limit in network.limits if limit.key in broken), "")
    return WhatIf(solution.status, solution.objective, solution.bound, measures, "", gave_way)


def limits_given_way(what: str, outcomes: Iterable[WhatIf | None]) -> Iterator[Fault]:
    """A warning, if any of these plans does not keep the limits that it was asked to."""
    if limits := [outcome.gave_way for outcome in outcomes if outcome and outcome.gave_way]:
        yield warning(
            f"{what}: at {len(limits):,} of its points a limit gave way that holds in the plan "
            f"itself, such as that on {limits[0]}"
        )


def status_of(error: CrudeplanError) -> str:
    """The word that a table gives for a solve that ended with no plan."""
    words = {
        UnboundedError: "unbounded",
        NoPlanError: "infeasible",
        TimeLimitError: "timeout",
        CaseError: "invalid",
    }
    return next((word for kind, word in words.items() if isinstance(error, kind)), "failed")


def _measures(
    case: Case, network: Network, solution: Solution
) -> dict[tuple[str, str | None], float]:
    crude = dict.fromkeys(network.grades, 0.0)
    for run, kt in solution.runs.items():
        crude[run.grade] += kt
    voyages = dict.fromkeys(case.tables["vessels"]["vessel_class"], 0)
    for voyage, count in solution.voyages.items():
        voyages[voyage.vessel_class] += round(count)
    for lifting in network.liftings:
        voyages[lifting.key.vessel_class] += 1
    return {
        ("objective", None): solution.objective,
        ("gap", None): solution.gap,
        **{("crude_kt", grade): round(kt, 6) for grade, kt in crude.items()},
        **{
            ("product_kt", grade): round(kt * network.grades[grade].product_yield, 6)
            for grade, kt in crude.items()
        },
        **{("voyages", vessel_class): count for vessel_class, count in voyages.items()},
        **{
            ("built", project.name): solution.decisions["projects"].get(ProjectKey(project.name), 0)
            for project in network.projects
            if not network.horizon.monthly
        },
    }
