"""The published tables that describe one solved plan."""

from collections.abc import Iterable

import polars as pl

from crudeplan.errors import Fault, Place
from crudeplan.network.elements import Network
from crudeplan.results.staging import run_query, stage_solution
from crudeplan.settings import Settings
from crudeplan.solving.solution import Solution
from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.engine import connect

#: The tables that sql/queries makes, in the order in which they can be made.
QUERIED = (
    "shipping_requirements",
    "inland_flows",
    "product_mix",
    "stock_levels",
    "utilization",
    "plan_summary",
)
#: The tables that `plan_tables` makes.
PLAN_TABLES = (*QUERIED, "exchange_rates_used")


def plan_tables(
    settings: Settings, network: Network, solution: Solution
) -> dict[str, pl.DataFrame]:
    with connect() as database:
        stage_solution(database, settings, network, solution)
        tables = {table: run_query(database, table) for table in QUERIED}
    return tables | {"exchange_rates_used": exchange_rates_used(network)}


def published_frame(table: str, rows: Iterable[tuple[object, ...]] = ()) -> pl.DataFrame:
    return pl.DataFrame(list(rows), schema=PUBLISHED[table].schema, orient="row")


def exchange_rates_used(network: Network) -> pl.DataFrame:
    return published_frame(
        "exchange_rates_used",
        (
            (used.currency, used.rate, q.base, q.quote, q.rate, q.day, q.place.file, q.place.row)
            for used in network.conversions
            for q in used.quotes
        ),
    )


def warnings_table(warnings: Iterable[Fault]) -> pl.DataFrame:
    rows = []
    for fault in dict.fromkeys(warnings):
        where = (place.file, place.sheet, place.row) if (place := fault.place) else (None,) * 3
        rows.append((fault.message, *where, fault.column))
    return published_frame("warnings", rows)


def warnings_in(table: pl.DataFrame) -> list[Fault]:
    return [
        Fault(
            row["message"],
            Place.of(row) if row["input_file"] else None,
            row["input_column"],
            "warning",
        )
        for row in table.to_dicts()
    ]
