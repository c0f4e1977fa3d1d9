"""From the case's files to a validated case."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import dagster as dg

from crudeplan.assets.checks import check_result
from crudeplan.assets.config import PlanConfig, request_for
from crudeplan.assets.errors import fails_plainly
from crudeplan.assets.metadata import describe
from crudeplan.assets.resources import CaseFolders, ListenerParam, PlanningTurn
from crudeplan.case.case import Case
from crudeplan.case.loading import TableRead, assemble, examine
from crudeplan.errors import CaseError, errors_in
from crudeplan.service.owed import OwedPlan, record_owed
from crudeplan.service.priced_years import expect_prices
from crudeplan.service.run_context import RunContext, start_run
from crudeplan.service.timetable import timetable_for
from crudeplan.service.watch import Watch, wait_until_settled
from crudeplan.tables import TABLES


@dg.asset(group_name="inputs")
@fails_plainly
def snapshot(
    context: dg.AssetExecutionContext,
    config: PlanConfig,
    folders: CaseFolders,
    turn: PlanningTurn,
    listener: ListenerParam,
) -> dg.Output[RunContext]:
    """The case's files, read once, so that edits during the run cannot reach it."""
    request = request_for(context, config, folders)
    turn.begin(context, lambda: listener.note("waiting for another run to finish"))
    if request.trigger == "schedule" and request.year:
        record_owed(
            request.out, OwedPlan(context.asset_key.path[0], request.year, datetime.now(UTC))
        )
    if config.seen:
        seconds = timetable_for(request.case, request.out).sensor.settle_seconds
        watch = Watch(digest=config.seen.digest, unchanged_since=config.seen.since)
        wait_until_settled(request.case, watch, seconds)
    run = start_run(request, context.run.run_id)
    facts: dict[str, Any] = {"as_of": run.horizon.as_of.isoformat(), "files": dict(run.input_files)}
    return dg.Output(run, metadata=facts | {"hash": run.inputs_hash})


@dg.multi_asset(
    outs={name: dg.AssetOut(description=table.description) for name, table in TABLES.items()},
    group_name="inputs",
)
@fails_plainly
def input_tables(snapshot: RunContext) -> Iterator[dg.Output[TableRead]]:
    for name in TABLES:
        found = snapshot.table(name)
        yield dg.Output(found, name, metadata=describe(found.frame))


@dg.multi_asset(
    outs={
        "case": dg.AssetOut(
            description="The tables once they have passed every check, with names and defaults "
            "settled.",
            kinds={"pandera"},
            is_required=False,
        )
    },
    group_name="inputs",
    ins={name: dg.AssetIn(name) for name in TABLES},
    check_specs=[
        dg.AssetCheckSpec(
            "consistent",
            asset="case",
            blocking=True,
            description="The settings are valid, and the tables agree with one another.",
        )
    ],
    can_subset=True,
)
@fails_plainly
def case(
    context: dg.AssetExecutionContext, snapshot: RunContext, **tables: TableRead
) -> Iterator[dg.Output[Case] | dg.AssetCheckResult]:
    faults = [*snapshot.faults, *examine(snapshot.settings, tables, snapshot.horizon.as_of).faults]
    errors = errors_in(faults)
    if context.selected_asset_keys and not errors:
        valid = assemble(snapshot.settings, tables, snapshot.scenarios, faults)
        if snapshot.files and snapshot.request.year is None:
            expect_prices(valid, snapshot.horizon)
        yield dg.Output(valid, "case", metadata={"scenario": valid.scenario})
    if context.selected_asset_check_keys:
        yield check_result(snapshot.run_id, faults)
    if errors:
        raise CaseError(errors)
