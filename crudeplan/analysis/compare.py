"""Plans side by side, with each difference in objective split into its parts."""

import math
from collections.abc import Mapping
from typing import Any

import polars as pl

from crudeplan.analysis.answer import Answer, OnStep, quietly
from crudeplan.analysis.sweeps.points import status_of
from crudeplan.analysis.workers.workers import Budget, Pool
from crudeplan.case.case import BASE, Case
from crudeplan.decisions import PARTS
from crudeplan.errors import CrudeplanError
from crudeplan.horizon import Horizon
from crudeplan.planning.steps import network_for, verified_tables
from crudeplan.results.tables import warnings_in

#: A row of plan_summary. One from `plan_each` has the plan's `warnings` too.
Summary = Mapping[str, Any]


def plan_each(
    cases: Mapping[str, Case], horizon: Horizon, pool: Pool, on_step: OnStep = quietly
) -> dict[str, Summary | CrudeplanError]:
    """Each case planned afresh within its solver's own time limit, or the reason why it is not."""
    solved = pool.map(_summary, horizon, list(cases.values()), _budget(cases), on_step)
    return {name: outcome for name, outcome in zip(cases, solved, strict=True) if outcome}


def _budget(cases: Mapping[str, Case]) -> Budget:
    return Budget(math.inf, max((x.settings.solver.time_limit for x in cases.values()), default=0))


def _summary(horizon: Horizon, case: Case, seconds: float) -> Summary | CrudeplanError:
    try:
        tables = verified_tables(case, network_for(case, horizon), cores=1)
    except CrudeplanError as error:
        return error
    found = {"warnings": tuple(warnings_in(tables["warnings"]))}
    return tables["plan_summary"].row(0, named=True) | found


def side_by_side(base: Summary, others: Mapping[str, Summary | CrudeplanError]) -> pl.DataFrame:
    """The base first, then each scenario with its plan or with the reason why it has none."""
    plans = [(base.get("scenario", BASE), base), *others.items()]
    rows = ({"compared": name} | _against(base, plan) for name, plan in plans)
    return Answer.of("scenario_comparison", rows).frame


def _against(base: Summary, plan: Summary | CrudeplanError) -> dict[str, object]:
    if isinstance(plan, CrudeplanError):
        return {"status": status_of(plan), "explanation": str(plan)}
    return {
        **{name: plan[name] for name in ("status", "objective", "gap", "crude_kt", "voyages")},
        **{part: plan[part] for part in PARTS},
        "objective_change": plan["objective"] - base["objective"],
        "uncertainty": 0.0
        if plan is base
        else max(x["bound"] - x["objective"] for x in (plan, base)),
        **{
            f"{part}_effect": sign * (plan[part] - base[part]) + 0.0 for part, sign in PARTS.items()
        },
    }
