"""The base plan and its scenarios, side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from crudeplan.reports.blocks import Block, Chart, Paragraph, Table
from crudeplan.reports.colours import BLUE, VERMILION
from crudeplan.reports.figures import (
    end_labels,
    height_for,
    range_with_room,
    row_axis,
    row_bars,
    tooltip,
    value_axis,
)
from crudeplan.reports.wording import (
    OBJECTIVE_NAME,
    MoneyScale,
    give_or_take,
    number,
    parts_shown,
    percent,
)
from crudeplan.warehouse.record import Record

_MOST_BARS = 30


def blocks(record: Record) -> list[Block]:
    compared = record.tables["scenario_comparison"].sort(
        pl.col("compared") != "base", -pl.col("objective_change"), "compared", nulls_last=True
    )
    if compared.height < 2:
        return []
    rows, currency = compared.to_dicts(), record.summary["currency"]
    failures = [
        Paragraph(f"{row['compared']} has no plan: {row['explanation']}")
        for row in rows
        if row["explanation"]
    ]
    return [_chart(rows[1:], currency), _table(rows, currency), *failures]


def _chart(scenarios: Sequence[Mapping[str, Any]], currency: str) -> Chart:
    rows, effects = scenarios[:_MOST_BARS], parts_shown(*scenarios, suffix="_effect")
    changes = [row["objective_change"] for row in rows]
    scale = MoneyScale.fitting(changes, currency)
    values = [scale.of(change) or 0 for change in changes]
    texts = [
        row["status"] if change is None else _change(row, scale, 1)
        for row, change in zip(rows, changes, strict=True)
    ]
    tips = [
        tooltip(
            f"{row['compared']}: {currency} {number(row['objective_change'], signed=True)}"
            + give_or_take(row["uncertainty"]),
            *(f"{name}: {number(row[c], signed=True)}" for c, name in effects.items()),
        )
        for row in rows
    ]
    colours = [BLUE if value >= 0 else VERMILION for value in values]
    layout = {
        "xaxis": value_axis(scale.unit, range=range_with_room(values)),
        "yaxis": row_axis([row["compared"] for row in rows]),
    }
    return Chart(
        "Change in margin after freight, against the base plan",
        [row_bars(values, colours, tips, **end_labels(texts))],
        layout,
        height_for(len(rows), 26),
        note=f"The best {len(rows)} of {len(scenarios)}." if len(rows) < len(scenarios) else "",
    )


def _change(row: Mapping[str, Any], scale: MoneyScale, decimals: int) -> str:
    """Release 0.1 stored no uncertainty; the table's gaps then stand for it."""
    text = number(scale.of(row["objective_change"]), decimals, signed=True)
    return text + give_or_take(scale.of(row["uncertainty"] or 0), decimals)


def _table(rows: Sequence[Mapping[str, Any]], currency: str) -> Table:
    scale = MoneyScale.fitting((row["objective"] for row in rows), currency)
    effects = parts_shown(*rows, suffix="_effect")
    return Table(
        f"Side by side ({scale.unit})",
        [
            ("Scenario", "text"),
            ("Status", "text"),
            ("Gap", "number"),
            (OBJECTIVE_NAME, "number"),
            ("Change", "number"),
            *((f"from {name.lower()}", "number") for name in effects.values()),
            ("Crude (kt)", "number"),
            ("Voyages", "number"),
        ],
        [
            (
                row["compared"],
                row["status"],
                percent(row["gap"], 3),
                number(scale.of(row["objective"]), 2),
                _change(row, scale, 2),
                *(number(scale.of(row[c]), 2, signed=True) for c in effects),
                number(row["crude_kt"]),
                number(row["voyages"]),
            )
            for row in rows
        ],
        shown=20,
        note="A plus adds to the margin: a plus from freight is freight saved. "
        "A change that is within its ± may be only the solver's gap.",
    )
