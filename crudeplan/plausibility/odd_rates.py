"""Prices that are far from their like, or from what they were. Most are a slip of unit."""

from collections.abc import Iterator, Mapping
from datetime import date

import polars as pl

from crudeplan.case.case import Case
from crudeplan.case.files.merging import comparable
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.plausibility.repeats import once_each
from crudeplan.reading.faults import faults_at
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Row, Table

PRICED = (TABLES["freight_rates"], TABLES["inland_rates"], TABLES["margins"])

_FEWEST_PEERS = 3
#: A margin for a new period may step by this factor. Barrels for tonnes is sevenfold.
_STEP = 3


def lane_of(table: Table) -> list[str]:
    """The columns that stay the same when a row is replaced by a later one."""
    return [name for name in table.key if name != "valid_from"]


def valid_during(first: date, last: date) -> pl.Expr:
    return (pl.col("valid_from").fill_null(first) <= last) & (
        pl.col("valid_to").fill_null(last) >= first
    )


def pricing_spans(case: Case, horizon: Horizon) -> list[tuple[date, date]]:
    """For each period, the first and last day on which a valid price puts something on offer."""
    planning = case.settings.planning
    averaged = (planning.monthly_prices if horizon.monthly else planning.annual_prices) == "average"
    days = ((horizon.pricing_date(period), period.last) for period in horizon.periods)
    return [(first, max(first, last) if averaged else first) for first, last in days]


def unlike_lanes(case: Case, horizon: Horizon, worth: Mapping[str, float]) -> Iterator[Fault]:
    """`worth` is one unit of each currency, in the case's own."""
    spans = pricing_spans(case, horizon)
    first, last = spans[0][0], spans[-1][1]
    if first < last and not horizon.monthly:  # A mean takes in the year's earlier prices too.
        first = horizon.years[0].first
    settings, unit = case.settings.warnings, f"{case.settings.currency} a tonne"
    freight, inland, margins = (
        _per_tonne(case.tables[table.name].filter(valid_during(first, last)), table, case, worth)
        for table in PRICED
    )
    best_margin = margins.select(pl.col("cost").max()).item()
    for name, rows, factor, peers in (
        ("freight_rates", freight, settings.sea_lane_factor, ("source", "vessel_class")),
        ("inland_rates", inland, settings.inland_lane_factor, ("mode",)),
    ):
        rows = rows.filter(pl.col("cost") > 0)
        medians = [
            pl.when(pl.len().over(peer) >= _FEWEST_PEERS).then(pl.col("cost").median().over(peer))
            for peer in peers
        ]
        of_all = pl.when(pl.len() >= _FEWEST_PEERS).then(pl.col("cost").median())
        yield from faults_at(
            rows.with_columns(like=pl.coalesce(*medians, of_all)).filter(_apart("like", factor)),
            "rate",
            lambda row: (
                f"comes to {row['cost']:,.4g} {unit}, far from the {row['like']:,.4g} of like "
                "lanes; check the rate, its currency and per"
            ),
            "warning",
        )
        # Where a whole table has slipped, its lanes are all alike.
        usual = rows.select(pl.col("cost").median()).item()
        if usual and best_margin and usual > settings.sea_lane_factor * best_margin > 0:
            yield warning(
                f"most of {name} come to about {usual:,.4g} {unit}, far more than any margin; "
                "check their currency and per",
                Place(rows["input_file"][0], rows["input_sheet"][0]),
                "rate",
            )


def moved_prices(
    case: Case,
    previous: Mapping[str, pl.DataFrame],
    as_of: date,
    previous_as_of: date,
    worth: Mapping[str, float],
) -> list[Fault]:
    """Find the prices, in force or yet to start, that the last run would not have expected.

    Each is held against what that run had for the same day, so a step that it knew of is no move.
    """

    def message(row: Row) -> str:
        return (
            f"has moved sharply: it comes to {row['cost']:,.4g} {case.settings.currency} a tonne, "
            f"but was {row['before']:,.4g} in the last published run"
        )

    faults: list[Fault] = []
    for table in PRICED:
        now, before = (
            _by_lane(_per_tonne(tables[table.name], table, case, worth), table)
            for tables in (case.tables, previous)
        )
        rows = pl.concat([_in_force(now, as_of), now.filter(pl.col("start") > as_of)]).sort("start")
        rows = rows.with_columns(day=pl.max_horizontal("start", as_of))
        earlier = before.select("lane", day="start", known="start", before="cost")
        rows = pl.concat(
            rows.join_asof(earlier, on="day", by="lane", strategy=way, check_sortedness=False)
            for way in ("backward", "forward")
        )
        rows = rows.drop_nulls("before").unique(["lane", "start"], keep="first")
        limit = 1 + case.settings.warnings.rate_move
        is_sharp = _apart("before", limit)
        if table.name == "margins":
            is_new_step = (pl.col("start") > previous_as_of) & (pl.col("start") != pl.col("known"))
            is_sharp &= ~is_new_step | _apart("before", max(limit, _STEP))
        moved = rows.filter(is_sharp).sort("input_file", "input_row").to_dicts()
        faults += once_each(warning(message(row), Place.of(row), table.amount) for row in moved)
    return faults


def _apart(other: str, factor: float) -> pl.Expr:
    one, two = pl.col("cost"), pl.col(other)
    return (one.abs() > factor * two.abs()) | (two.abs() > factor * one.abs()) | (one * two < 0)


def _by_lane(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    names = comparable(rows, table, lane_of(table)).fill_null("")
    lane = names.select(pl.concat_str(pl.all(), separator="\n")).to_series()
    return rows.with_columns(lane=lane, start=pl.col("valid_from").fill_null(date.min)).sort(
        "start"
    )


def _in_force(rows: pl.DataFrame, day: date) -> pl.DataFrame:
    return rows.filter(valid_during(day, day)).unique("lane", keep="last", maintain_order=True)


def _per_tonne(
    rows: pl.DataFrame, table: Table, case: Case, worth: Mapping[str, float]
) -> pl.DataFrame:
    """Adds `cost`: roughly, for an average grade, what a row comes to in the case's currency."""
    barrels = case.tables["grades"].select(pl.col("barrels_per_tonne").mean()).item()
    per, amount = pl.col("per"), pl.col(table.amount or "rate")
    cost = amount * per.replace_strict({"t": 1.0, "kt": 0.001, "bbl": barrels}, default=None)

    def worth_of(*columns: str) -> pl.Expr:
        return _looked_up(pl.coalesce(*columns, pl.lit(case.settings.currency)), worth)

    cost *= worth_of("currency")
    if table.name == "freight_rates":
        cargoes = dict(case.tables["vessels"].select("vessel_class", "cargo_kt").iter_rows())
        tonnes = 1000 * _looked_up(pl.col("vessel_class"), cargoes)
        flat_rate = pl.col("flat_rate") * worth_of("flat_rate_currency", "currency")
        extra_cost = pl.col("extra_cost") * worth_of("extra_cost_currency", "currency")
        cost = (
            pl.when(per == "voyage")
            .then(amount * worth_of("currency") / tonnes)
            .when(per == "worldscale")
            .then(amount / 100 * flat_rate)
            .otherwise(cost)
        ) + extra_cost.fill_null(0) / tonnes
    return rows.with_columns(cost=cost).drop_nulls("cost")


def _looked_up(names: pl.Expr, numbers: Mapping[str, float]) -> pl.Expr:
    return names.replace_strict(numbers, default=None, return_dtype=pl.Float64)
