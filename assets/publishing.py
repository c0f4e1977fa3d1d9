"""The verified plan goes out, ahead of its analyses."""

from typing import Any

import dagster as dg

from crudeplan.assets.analysis import ANALYSES
from crudeplan.assets.errors import fails_plainly
from crudeplan.assets.metadata import headline
from crudeplan.assets.resources import ListenerParam, PlanningTurn
from crudeplan.results.tables import warnings_in
from crudeplan.service.alerts import report_movement
from crudeplan.service.follow_ups import PLAN_FILES, SCHEDULE, calls_for_schedule, mark_undone
from crudeplan.service.publication import StoredRun, publish_plan
from crudeplan.service.run_context import RunContext
from crudeplan.warehouse.format import FILE_NAME
from crudeplan.warehouse.record import Record

#: Steps with this tag are taken before the analyses, which may be long.
FIRST = {"dagster/priority": "1"}


@dg.asset(group_name="published", kinds={"duckdb"})
@fails_plainly
def warehouse(
    context: dg.AssetExecutionContext,
    turn: PlanningTurn,
    listener: ListenerParam,
    snapshot: RunContext,
    plan: Record,
) -> dg.Output[StoredRun]:
    """The verified plan in plans.duckdb and its Parquet copy, each swapped in whole."""
    schedule = [SCHEDULE] if calls_for_schedule(plan) else []
    mark_undone(snapshot.request.out, plan.run_id, [*schedule, *PLAN_FILES])
    warnings = [*warnings_in(plan.tables["warnings"]), *publish_plan(snapshot, plan, ANALYSES)]
    turn.end(context)
    listener.warn(warnings)
    facts: dict[str, Any] = {
        "path": dg.MetadataValue.path(snapshot.request.out / FILE_NAME),
        "latest": snapshot.displaces(plan.scenario),
        "warnings": [str(fault) for fault in warnings],
    }
    return dg.Output(
        StoredRun(plan.run_id, snapshot.request), metadata=headline(plan.summary) | facts
    )


@dg.asset(group_name="published", deps=["warehouse"], op_tags={"dagster/priority": "2"})
def alert(listener: ListenerParam, snapshot: RunContext, plan: Record) -> None:
    """A call to the webhook, if the plan moved by more than the settings allow."""
    if snapshot.displaces(plan.scenario):
        listener.warn(report_movement(snapshot.request.out, snapshot.settings, plan))
