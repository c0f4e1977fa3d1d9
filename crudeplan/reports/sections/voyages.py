"""The voyages to charter, by lane and month, and the rates at which other lanes would be used."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import polars as pl

from crudeplan.analysis.answer import UNKNOWN
from crudeplan.reports.blocks import Block, Chart, Shaded, Table
from crudeplan.reports.colours import colouring
from crudeplan.reports.figures import (
    bars,
    height_for,
    month_axis,
    row_axis,
    row_bars,
    tooltip,
    value_axis,
)
from crudeplan.reports.period import day, planned_months
from crudeplan.reports.wording import counted, method_in_words, number, percent
from crudeplan.warehouse.record import Record

_LANE = ("source", "port", "vessel_class")
_MOST_PORTS = 20


def blocks(record: Record) -> list[Block]:
    voyages = record.tables["shipping_requirements"]
    shown: list[Block] = []
    if voyages.height:
        months = sorted({*planned_months(record), *voyages["load_month"].drop_nulls()})
        shown += [_fleet(record), _by_class(voyages, months), _by_lane(record, months)]
    if (unused := record.tables["break_even_rates"]).height:
        shown.append(_break_even(unused))
    return shown


def _fleet(record: Record) -> Table:
    voyages = record.tables["shipping_requirements"]
    sums = pl.sum("voyages", "cargo_kt", "ship_days", "cost")

    def cells(name: str, count: int, kt: float, days: float, cost: float) -> list[str]:
        return [name, number(count), number(kt), number(days or None), _per_tonne(cost, kt)]

    return Table(
        "By vessel class",
        [
            ("Class", "text"),
            ("Voyages", "number"),
            ("Cargo (kt)", "number"),
            ("Ship-days", "number"),
            (f"Freight ({record.summary['currency']}/t)", "number"),
        ],
        [
            cells(*row)
            for row in voyages.group_by("vessel_class").agg(sums).sort("vessel_class").rows()
        ],
        cells("All", *voyages.select(sums).row(0)),
        width="half",
    )


def _per_tonne(cost: float, kt: float) -> str:
    return number(cost / kt / 1000, 2)


def _by_class(voyages: pl.DataFrame, months: Sequence[date]) -> Chart:
    """Stacked by loading month or, in an annual plan, by port."""
    totals = dict(
        voyages.group_by("vessel_class").agg(pl.sum("voyages")).sort("vessel_class").rows()
    )
    colours = colouring({name: name for name in totals}, totals)
    grouped = voyages.with_columns(pl.col("vessel_class").replace(colours.groups))
    slots: Sequence[date | str]
    if months:
        title, by, slots = "By loading month", "load_month", months
        names = [f"{month:%b %Y}" for month in months]
    else:
        ports = voyages.group_by("port").agg(pl.sum("voyages")).sort(-pl.col("voyages"), "port")
        names = ports["port"].head(_MOST_PORTS).to_list()
        title = "By port" if ports.height == len(names) else f"The {len(names)} busiest ports"
        by, slots = "port", names
    sums = grouped.group_by("vessel_class", by).agg(pl.sum("voyages"))
    counts = {(group, slot): count for group, slot, count in sums.rows()}
    traces = []
    for group, colour in colours.legend.items():
        values = [counts.get((group, slot), 0) for slot in slots]
        tips = [
            tooltip(f"{name}, {group}: {counted(value, 'voyage')}")
            for name, value in zip(names, values, strict=True)
        ]
        traces.append((bars if months else row_bars)(values, colour, tips))
    if months:
        layout, height = {"xaxis": month_axis(months), "yaxis": value_axis("Voyages")}, 220
    else:
        layout = {"xaxis": value_axis("Voyages"), "yaxis": row_axis(names)}
        height = height_for(len(names))
    return Chart(title, traces, {**layout, "barmode": "stack"}, height, "half", "", colours.legend)


def _by_lane(record: Record, months: Sequence[date]) -> Table:
    voyages = record.tables["shipping_requirements"]
    by_month = voyages.group_by(*_LANE, "load_month").agg(pl.sum("voyages"), pl.any("fixed"))
    most = max(by_month["voyages"])
    cells = {
        tuple(key): Shaded(f"{count}{'*' * fixed}", 0.15 + 0.85 * count / most)
        for *key, count, fixed in by_month.rows()
    }
    lanes = (
        voyages.group_by(_LANE)
        .agg(pl.sum("voyages", "cargo_kt", "cost"))
        .sort(-pl.col("cargo_kt").sum().over("source"), *_LANE)
    )
    rows = [
        (
            *lane,
            *(cells.get((*lane, month), "") for month in months),
            number(count),
            number(kt),
            _per_tonne(cost, kt),
        )
        for *lane, count, kt, cost in lanes.rows()
    ]
    loaded = dict(by_month.group_by("load_month").agg(pl.sum("voyages")).rows())
    count, kt, cost = voyages.select(pl.sum("voyages", "cargo_kt", "cost")).row(0)
    monthly_totals = (number(loaded.get(month, 0)) for month in months)
    note = "The largest sources come first."
    if voyages["fixed"].any():
        note += " * includes a cargo that is already fixed or afloat."
    return Table(
        "Voyages by lane and loading month" if months else "Voyages by lane",
        [
            ("Source", "text"),
            ("Port", "text"),
            ("Class", "text"),
            *((f"{month:%b %Y}", "grid") for month in months),
            ("Voyages", "number"),
            ("Cargo (kt)", "number"),
            (f"Freight ({record.summary['currency']}/t)", "number"),
        ],
        rows,
        ("All", "", "", *monthly_totals, number(count), number(kt), _per_tonne(cost, kt)),
        shown=60,
        note=note,
    )


def _rate(rate: float | None) -> str:
    return "none" if rate is None else number(rate, 2 if rate < 10_000 else 0)


def _means(lane: Mapping[str, Any]) -> str:
    """What tells a rate from the others between the same two sites."""
    carrier = lane["vessel_class"] or " ".join(filter(None, (lane["line"], lane["mode"])))
    since = lane["valid_from"] and f"from {day(lane['valid_from'])}"
    return ", ".join(filter(None, (carrier, lane["grade"], since)))


def _break_even(unused: pl.DataFrame) -> Table:
    lanes = unused.filter(pl.col("method") != UNKNOWN)
    note = "The nearest come first. A lane with none stays unused even when it is free."
    if unknown := unused.height - lanes.height:
        note += f" Left out, since the rate is not known: {counted(unknown, 'lane')}."
    cut = (1 - pl.col("break_even_rate") / pl.col("rate")).fill_nan(None)
    rows = [
        (
            f"{lane['origin']} → {lane['destination']}",
            _means(lane),
            "Worldscale" if lane["per"] == "worldscale" else f"{lane['currency']}/{lane['per']}",
            _rate(lane["rate"]),
            _rate(lane["break_even_rate"]),
            percent(lane["cut"], 1),
            method_in_words(lane["method"], lane["uncertainty"], 2),
        )
        for lane in lanes.with_columns(cut=cut)
        .sort("cut", nulls_last=True, maintain_order=True)
        .to_dicts()
    ]
    return Table(
        "Unused lanes: the rate at which each would enter the plan",
        [
            ("Lane", "text"),
            ("By", "text"),
            ("Unit", "text"),
            ("Quoted", "number"),
            ("Break-even", "number"),
            ("Cut needed", "number"),
            ("Found by", "text"),
        ],
        rows,
        note=note,
    )
