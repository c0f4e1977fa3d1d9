"""The cargo schedule of a published monthly plan, and the files that show it."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from crudeplan.assets.files import FILES
from crudeplan.assets.metadata import describe
from crudeplan.assets.publishing import FIRST
from crudeplan.assets.resources import ListenerParam, PlanningTurn
from crudeplan.service.plan_files import write_files
from crudeplan.service.publication import StoredRun
from crudeplan.service.scheduling import Scheduling
from crudeplan.verify.verdict import VerificationError

_SCHEDULE = dg.AssetKey(["monthly", "cargo_schedule"])
_PLAN = {"warehouse": dg.AssetIn(["monthly", "warehouse"])}
_CHECK = dg.AssetCheckSpec(
    "verified",
    asset=_SCHEDULE,
    blocking=True,
    description="Replayed day by day from the case's rows, every rule holds and all adds up.",
)


@dg.asset(
    key=_SCHEDULE,
    ins=_PLAN,
    deps=[dg.AssetKey(["monthly", "carrier_sheets"])],
    check_specs=[_CHECK],
    output_required=False,
    group_name="schedule",
    op_tags=FIRST,
)
def cargo_schedule(
    context: dg.AssetExecutionContext,
    turn: PlanningTurn,
    listener: ListenerParam,
    warehouse: StoredRun,
) -> Iterator[dg.MaterializeResult[Any] | dg.AssetCheckResult]:
    """Every cargo's dates, and each day's flows, runs and stocks, if `[cargo_schedule]` is set."""
    if warehouse.again:
        turn.end(context)
    scheduling = Scheduling(warehouse, listener)
    if not scheduling.is_due:
        yield dg.AssetCheckResult(passed=True, metadata={"schedule": "none is due"})
        return
    try:
        tables = scheduling.carry_out()
    except Exception as error:
        # Nothing is published. An error here would also stop the plan's analyses and report.
        scheduling.report(error)
        cause = "breaches" if isinstance(error, VerificationError) else "no_schedule"
        warn = dg.AssetCheckSeverity.WARN
        yield dg.AssetCheckResult(passed=False, severity=warn, metadata={cause: str(error)})
        return
    summary = tables["schedule_summary"].drop("first_date", "last_date").row(0, named=True)
    facts = describe(tables["cargo_schedule"]) | summary | {"run_id": warehouse.run_id}
    yield dg.MaterializeResult(metadata=facts, check_results=[dg.AssetCheckResult(passed=True)])


@dg.asset(
    key=["monthly", "schedule_files"],
    ins=_PLAN,
    deps=[_SCHEDULE],
    group_name="schedule",
    op_tags=FIRST,
)
def schedule_files(listener: ListenerParam, warehouse: StoredRun) -> dg.MaterializeResult[None]:
    """The report, workbook and carriers' sheets with the schedule, ahead of the analyses."""
    writers = dict.fromkeys(write for _, own, _ in FILES.values() for write in own)
    written, warnings = write_files(warehouse, list(writers))
    listener.warn(warnings)
    return dg.MaterializeResult(metadata={"files": list(map(str, written))})


def schedule_assets(plan: str) -> list[dg.AssetsDefinition]:
    return [cargo_schedule, schedule_files] if plan == "monthly" else []
