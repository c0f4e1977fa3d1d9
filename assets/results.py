"""The plan's tables, and the verified plan that they make up."""

from collections.abc import Iterator

import dagster as dg
import polars as pl

from crudeplan.assets.metadata import describe, headline
from crudeplan.case.case import Case
from crudeplan.network.elements import Network
from crudeplan.results.cautions import plan_warnings
from crudeplan.results.tables import PLAN_TABLES, plan_tables
from crudeplan.service.recording import record_plan
from crudeplan.service.run_context import RunContext
from crudeplan.solving.solution import Solution
from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.record import Record


@dg.multi_asset(
    outs={name: dg.AssetOut(description=PUBLISHED[name].description) for name in PLAN_TABLES},
    group_name="results",
)
def tables(case: Case, network: Network, solution: Solution) -> Iterator[dg.Output[pl.DataFrame]]:
    for name, frame in plan_tables(case.settings, network, solution).items():
        yield dg.Output(frame, name, metadata=describe(frame))


@dg.asset(group_name="results", ins={table: dg.AssetIn(table) for table in PLAN_TABLES})
def plan(
    snapshot: RunContext,
    case: Case,
    network: Network,
    solution: Solution,
    replaced_plan: Record | None,
    **tables: pl.DataFrame,
) -> dg.Output[Record]:
    """The verified plan with its inputs, its warnings and what it changes."""
    record = record_plan(snapshot, case, tables, plan_warnings(network, solution), replaced_plan)
    changes = describe(record.tables["plan_changes"]).get("preview")
    return dg.Output(record, metadata=headline(record.summary) | {"changes": changes})
