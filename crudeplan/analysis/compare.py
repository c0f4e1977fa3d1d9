"""Plans side by side, with each difference in objective split into its parts."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from crudeplan.analysis.answer import Answer
from crudeplan.analysis.sweeps.points import status_of
from crudeplan.case.case import BASE
from crudeplan.decisions import PARTS
from crudeplan.errors import CrudeplanError

#: A row of plan_summary.
Summary = Mapping[str, Any]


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
