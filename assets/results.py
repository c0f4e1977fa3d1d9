"""The plan's tables, from the queries in sql/."""

import dagster as dg
import polars as pl

from crudeplan.assets.session import SessionParam, describe
from crudeplan.case.case import Case
from crudeplan.network.elements import Network
from crudeplan.results.staging import run_query
from crudeplan.results.tables import QUERIED, exchange_rates_used
from crudeplan.service.brief import Brief
from crudeplan.service.recording import record_plan
from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.record import Record


def _query_asset(table: str, reads: list[str]) -> dg.AssetsDefinition:
    @dg.asset(
        name=table,
        deps=reads,
        description=PUBLISHED[table].description,
        group_name="results",
        kinds={"duckdb", "sql"},
    )
    def query(session: SessionParam) -> dg.Output[pl.DataFrame]:
        frame = run_query(session.database, table)
        return dg.Output(frame, metadata=describe(frame))

    return query


_SUMMED = ["shipping_requirements", "inland_flows", "product_mix"]
queries = [_query_asset(t, _SUMMED if t == "plan_summary" else ["solution"]) for t in QUERIED]


@dg.asset(group_name="results", ins={table: dg.AssetIn(table) for table in QUERIED})
def plan(
    session: SessionParam,
    snapshot: Brief,
    case: Case,
    network: Network,
    replaced_plans: dict[str, Record],
    **tables: pl.DataFrame,
) -> dg.Output[Record]:
    """The verified plan with its inputs, its warnings and what it changes."""
    tables["exchange_rates_used"] = exchange_rates_used(network)
    previous = replaced_plans.get(case.scenario)
    record = record_plan(snapshot, case, tables, network.warnings, previous, session.dagster_run_id)
    changes = describe(record.tables["plan_changes"])["preview"]
    return dg.Output(record, metadata={"run_id": record.run_id, "changes": changes})
