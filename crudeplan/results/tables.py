"""The published tables that describe one solved plan."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

import polars as pl

from crudeplan.decisions import PARTS
from crudeplan.errors import Fault, Place
from crudeplan.model.families import FAMILIES
from crudeplan.model.formulation import traffic_of
from crudeplan.network.elements import Network
from crudeplan.results.utilization import utilization
from crudeplan.settings import Settings
from crudeplan.solving.solution import Solution
from crudeplan.tables import PUBLISHED
from crudeplan.tables.columns import Row

#: The tables that `plan_tables` makes.
PLAN_TABLES = (
    *(family.table.name for family in FAMILIES if family.table),
    "utilization",
    "exchange_rates_used",
    "plan_summary",
)

#: A table's rows are sorted by those of these columns that it has.
_ORDER = (
    *("kind", "source", "port", "vessel_class", "origin", "destination", "mode", "line"),
    *("refinery", "site", "name", "project", "grade", "contract", "property"),
    *("load_month", "arrival_month", "month", "limit_year", "contract_year", "fixed"),
)


def plan_tables(
    settings: Settings, network: Network, solution: Solution
) -> dict[str, pl.DataFrame]:
    """Each family's table, utilization, the exchange rates, and a summary that adds them up."""
    decisions = solution.decisions
    traffic = traffic_of(network, FAMILIES, decisions)
    tables = {"utilization": _sorted("utilization", utilization(network, decisions, traffic))}
    money: dict[str, list[float]] = defaultdict(list)
    for family in FAMILIES:
        if family.table:
            rows = list(family.tabulate(network, decisions, traffic))
            tables[family.table.name] = _sorted(family.table.name, rows)
            for part, column in family.parts.items():
                money[part] += (row[column] for row in rows)
    parts = {part: math.fsum(money[part]) for part in PARTS}
    summary = _summary(settings, network, solution, parts) | _totals(tables)
    tables["exchange_rates_used"] = exchange_rates_used(network)
    return tables | {"plan_summary": _sorted("plan_summary", [summary])}


def _sorted(table: str, rows: Iterable[Row]) -> pl.DataFrame:
    """A column that a row leaves out is null, and a cell that the table lacks is passed over."""
    schema = PUBLISHED[table].schema
    frame = published_frame(table, (tuple(map(row.get, schema)) for row in rows))
    order = [name for name in _ORDER if name in schema]
    return frame.sort(order) if order else frame


def _summary(
    settings: Settings, network: Network, solution: Solution, parts: Mapping[str, float]
) -> Row:
    objective = sum(sign * parts[part] for part, sign in PARTS.items())
    changed, change_cost = None, 0.0
    if anchor := network.anchor:
        before, now = anchor.decisions["voyages"], solution.voyages
        keys = {*before, *now} - anchor.beyond
        changed = round(sum(abs(now.get(key, 0) - before.get(key, 0)) for key in keys))
        change_cost = changed * anchor.change_cost
    return {
        **parts,
        "case_name": settings.name,
        "as_of": network.horizon.as_of,
        "last_month": network.periods[-1].month,
        "status": solution.status,
        "objective": objective,
        "bound": objective + max(solution.bound - solution.objective, 0.0),
        "gap": solution.gap,
        "currency": network.currency,
        "changed_voyages": changed,
        "change_cost": change_cost,
        "solver": settings.solver.name,
        "solve_seconds": solution.seconds,
    }


def _totals(tables: Mapping[str, pl.DataFrame]) -> Row:
    return {
        "crude_kt": round(math.fsum(tables["product_mix"]["crude_kt"]), 6),
        "crude_bbl": round(math.fsum(tables["product_mix"]["crude_bbl"]), 2),
        "voyages": tables["shipping_requirements"]["voyages"].sum(),
    }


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
