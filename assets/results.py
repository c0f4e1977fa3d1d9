"""The plan's tables, and the verified plan that they make up."""

from collections.abc import Iterator

import dagster as dg
import polars as pl

from crudeplan.assets.session import SessionParam, describe
from crudeplan.case.case import Case
from crudeplan.network.elements import Network
from crudeplan.results.tables import PLAN_TABLES, plan_tables
from crudeplan.service.brief import Brief
from crudeplan.service.recording import record_plan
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
    session: SessionParam,
    snapshot: Brief,
    case: Case,
    network: Network,
    replaced_plans: dict[str, Record],
    **tables: pl.DataFrame,
) -> dg.Output[Record]:
    """The verified plan with its inputs, its warnings and what it changes."""
    previous = replaced_plans.get(case.scenario)
    record = record_plan(snapshot, case, tables, network.warnings, previous, session.dagster_run_id)
    changes = describe(record.tables["plan_changes"])["preview"]
    return dg.Output(record, metadata={"run_id": record.run_id, "changes": changes})
