"""A solution laid out as tables, for the queries in sql/queries to read."""

from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from operator import attrgetter

import polars as pl

from crudeplan.network.elements import Network
from crudeplan.settings import Settings
from crudeplan.solving.solution import Solution
from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.engine import Connection, fetch

_DATES = ("load", "arrival", "period", "as_of")
_TEXT = (
    *("source", "port", "vessel_class", "grade", "origin", "destination", "mode", "line"),
    *("refinery", "site", "kind", "name", "side", "family", "case_name", "status", "currency"),
    "solver",
)
#: Any other staged column is a float.
_TYPES: dict[str, pl.DataType] = {
    **dict.fromkeys(_DATES, pl.Date()),
    **dict.fromkeys(_TEXT, pl.String()),
    **dict.fromkeys(("voyages", "changed_voyages"), pl.Int64()),
    "fixed": pl.Boolean(),
}


def stage_solution(
    database: Connection, settings: Settings, network: Network, solution: Solution
) -> None:
    moves = [move for move in network.moves if move.key in solution.flows]
    runs = [run for run in network.runs if run.key in solution.runs]
    staged = {
        "sailings": _frame(
            [*network.sailings, *network.liftings],
            "source port vessel_class grade load arrival cargo_kt voyage_days freight premium",
            voyages=[solution.voyages.get(sailing.key, 0) for sailing in network.sailings]
            + [1] * len(network.liftings),
            fixed=[False] * len(network.sailings) + [True] * len(network.liftings),
        ),
        "moves": _frame(
            moves,
            "origin destination mode line grade period freight premium",
            kt=[solution.flows[move.key] for move in moves],
        ),
        "runs": _frame(
            runs, "refinery grade period margin", kt=[solution.runs[run.key] for run in runs]
        ),
        "stocks": _rows(
            [(*key, kt) for key, kt in solution.stocks.items()], ["site", "grade", "period", "kt"]
        ),
        "limits": _frame(network.limits, "kind name grade period side amount taken"),
        "grades": _frame(network.grades.values(), "name family barrels_per_tonne product_yield"),
        "sites": _rows(list(network.sites.items()), ["site", "kind"]),
        "solve": _solve(settings, network, solution),
    }
    for name, frame in staged.items():
        database.register(name, frame.to_arrow())


def run_query(database: Connection, table: str) -> pl.DataFrame:
    """One published table, which later queries can then read by its name."""
    sql = (files("crudeplan.sql") / "queries" / f"{table}.sql").read_text(encoding="utf-8")
    frame = pl.concat(
        [pl.DataFrame(schema=PUBLISHED[table].schema), fetch(database, sql)], how="diagonal_relaxed"
    )
    database.register(table, frame.to_arrow())
    return frame


def _solve(settings: Settings, network: Network, solution: Solution) -> pl.DataFrame:
    changed = None
    if anchor := network.anchor:
        lanes = anchor.voyages.keys() | solution.voyages.keys()
        changed = sum(abs(solution.voyages.get(k, 0) - anchor.voyages.get(k, 0)) for k in lanes)
    facts: Mapping[str, object] = {
        "case_name": settings.name,
        "as_of": network.horizon.as_of,
        "status": solution.status,
        "headroom": max(solution.bound - solution.objective, 0.0),
        "gap": solution.gap,
        "currency": network.currency,
        "changed_voyages": changed,
        "change_cost": changed * anchor.change_cost if anchor and changed else 0.0,
        "solver": settings.solver.name,
        "solve_seconds": solution.seconds,
    }
    return _rows([tuple(facts.values())], list(facts))


def _frame(items: Iterable[object], attributes: str, **columns: Sequence[object]) -> pl.DataFrame:
    names = attributes.split()
    read = attrgetter(*names)
    rows = [(*read(item), *more) for item, *more in zip(items, *columns.values(), strict=True)]
    return _rows(rows, [*names, *columns])


def _rows(rows: Sequence[tuple[object, ...]], names: Sequence[str]) -> pl.DataFrame:
    schema = {name: _TYPES.get(name, pl.Float64()) for name in names}
    return pl.DataFrame(rows, schema=schema, orient="row")
