"""The cargo schedule of a published monthly plan, and the files that show it."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from crudeplan.assets.checks import verdict_on
from crudeplan.assets.errors import fails_plainly
from crudeplan.assets.metadata import describe, schedule_facts
from crudeplan.assets.publishing import FIRST
from crudeplan.assets.resources import ListenerParam, PlanningTurn
from crudeplan.service.follow_ups import (
    PLAN_FILES,
    SCHEDULE,
    calls_for_schedule,
    mark_done,
    mark_undone,
    refresh_files,
    schedule_defect,
)
from crudeplan.service.listener import Listener
from crudeplan.service.publication import StoredRun
from crudeplan.service.scheduling import Scheduling, case_and_horizon, has_schedule
from crudeplan.verify.schedule.against_plan import check_months
from crudeplan.verify.schedule.diary import Diary
from crudeplan.verify.schedule.verdict import RULES, check_summary, confirm_schedule
from crudeplan.verify.verdict import VerificationError
from crudeplan.warehouse.reading import read_record
from crudeplan.warehouse.record import Record

#: A run's tag that says what its cargo schedule loses. It is short, to fit in the list of runs.
_LOSS_TAG = "schedule"

_SCHEDULE = dg.AssetKey(["monthly", SCHEDULE])
_WAREHOUSE = dg.AssetKey(["monthly", "warehouse"])
_OF_SUMS = (check_months, check_summary)
_PLAN = {"warehouse": dg.AssetIn(_WAREHOUSE)}
_CHECK = dg.AssetCheckSpec(
    "verified",
    asset=_SCHEDULE,
    additional_deps=[_WAREHOUSE],
    blocking=True,
    description="Replayed day by day from the case's rows, every rule holds and all adds up.",
)
_SPEC = dg.AssetSpec(
    _SCHEDULE,
    deps=[_WAREHOUSE],
    description="Every cargo's dates, and each day's flows, runs and stocks, if "
    "`[cargo_schedule]` is set.",
    group_name="schedule",
    skippable=True,
)


@dg.multi_asset(specs=[_SPEC], ins=_PLAN, check_specs=[_CHECK], can_subset=True, op_tags=FIRST)
@fails_plainly
def cargo_schedule(
    context: dg.AssetExecutionContext,
    turn: PlanningTurn,
    listener: ListenerParam,
    warehouse: StoredRun,
) -> Iterator[dg.MaterializeResult[Any] | dg.AssetCheckResult]:
    turn.end(context)
    making = bool(context.selected_asset_keys)
    error = _make(warehouse, listener) if making else None
    record = read_record(warehouse.request.out, warehouse.run_id)
    if making and not error:
        yield dg.MaterializeResult(metadata=_facts(context, record))
    if not context.selected_asset_check_keys:
        return
    if error:
        # Nothing is published, and the plan's warnings say why. The rest of the run goes on.
        cause = "breaches" if isinstance(error, VerificationError) else "no_schedule"
        yield _warning({cause: str(error)})
    elif defect := schedule_defect(record):
        yield _warning({"no_schedule": f"run {record.run_id} {defect}"})
    else:
        yield from verdict_on(record.run_id, lambda: _confirm(record, is_new=making))


def _make(stored: StoredRun, listener: Listener) -> Exception | None:
    """Make and publish the schedule, if one is due. Returns what kept it from being made."""
    scheduling, out, error = Scheduling(stored, listener), stored.request.out, None
    if scheduling.is_due:
        mark_undone(out, stored.run_id, [SCHEDULE, *PLAN_FILES])
        try:
            scheduling.carry_out()
        except Exception as raised:
            scheduling.report(error := raised)
    mark_done(out, stored.run_id, SCHEDULE)
    return error


def _facts(context: dg.AssetExecutionContext, record: Record) -> dict[str, Any]:
    """A schedule that is not set is made all the same, empty, or a backfill would fail."""
    facts = describe(record.tables["cargo_schedule"]) | {"run_id": record.run_id}
    if not has_schedule(record):
        return {"schedule": "none is set"} | facts
    losses = schedule_facts(record.tables)
    if sentence := losses.get("schedule"):
        context.log.warning(sentence)
        loss = sentence.removeprefix("The cargo schedule ")
        context.instance.add_run_tags(context.run.run_id, {_LOSS_TAG: loss})
    summary = record.tables["schedule_summary"].drop("first_date", "last_date")
    return losses | summary.row(0, named=True) | facts


def _confirm(record: Record, *, is_new: bool) -> dict[str, Any]:
    """A new schedule was verified before it was published."""
    if not has_schedule(record):
        return {"schedule": "none is due"}
    if is_new:
        return {}
    evidence = *case_and_horizon(record), record.tables, record.tables
    if record.tables["schedule_summary"]["gap"][0] is not None:
        confirm_schedule(*evidence)
        return {}
    # Release 0.2 summed a schedule up in another way, so only its days can be checked.
    diary, of_days = Diary(*evidence), (rule for rule in RULES if rule not in _OF_SUMS)
    if breaches := [str(fault) for rule in of_days for fault in rule(diary)]:
        raise VerificationError("\n".join(breaches))
    return {"not_checked": "its sums"}


def _warning(facts: dict[str, str]) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(passed=False, severity=dg.AssetCheckSeverity.WARN, metadata=facts)


@dg.asset(
    key=["monthly", "schedule_files"],
    ins=_PLAN,
    deps=[_SCHEDULE],
    group_name="schedule",
    op_tags=FIRST,
)
@fails_plainly
def schedule_files(
    context: dg.AssetExecutionContext, turn: PlanningTurn, warehouse: StoredRun
) -> dg.MaterializeResult[None]:
    """The report, workbook and carriers' sheets with the schedule, ahead of the analyses."""
    turn.end(context)
    is_set = calls_for_schedule(read_record(warehouse.request.out, warehouse.run_id))
    written = refresh_files(warehouse, PLAN_FILES if is_set else ())
    return dg.MaterializeResult(metadata={"files": list(map(str, written))})


def schedule_assets(plan: str) -> list[dg.AssetsDefinition]:
    return [cargo_schedule, schedule_files] if plan == "monthly" else []
