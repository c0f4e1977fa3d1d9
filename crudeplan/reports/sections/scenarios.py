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
from crudeplan.reports.wording import OBJECTIVE_NAME, MoneyScale, number, percent
from crudeplan.warehouse.record import Record

_MOST_BARS = 30
_EFFECTS = {
    "margin_effect": "refining margin",
    "sea_freight_effect": "sea freight",
    "inland_freight_effect": "inland freight",
    "premiums_effect": "premiums",
}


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
    rows = scenarios[:_MOST_BARS]
    changes = [row["objective_change"] for row in rows]
    scale = MoneyScale.fitting(changes, currency)
    values = [scale.of(change) or 0 for change in changes]
    texts = [
        row["status"] if change is None else scale.text(change, signed=True)
        for row, change in zip(rows, changes, strict=True)
    ]
    tips = [
        tooltip(
            row["compared"],
            *(f"{name}: {currency} {number(row[c], signed=True)}" for c, name in _EFFECTS.items()),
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


def _table(rows: Sequence[Mapping[str, Any]], currency: str) -> Table:
    scale = MoneyScale.fitting((row["objective"] for row in rows), currency)
    return Table(
        f"Side by side ({scale.unit})",
        [
            ("Scenario", "text"),
            ("Status", "text"),
            ("Gap", "number"),
            (OBJECTIVE_NAME, "number"),
            ("Change", "number"),
            *((f"from {name}", "number") for name in _EFFECTS.values()),
            ("Crude (kt)", "number"),
            ("Voyages", "number"),
        ],
        [
            (
                row["compared"],
                row["status"],
                percent(row["gap"], 3),
                number(scale.of(row["objective"]), 2),
                *(
                    number(scale.of(row[c]), 2, signed=True)
                    for c in ("objective_change", *_EFFECTS)
                ),
                number(row["crude_kt"]),
                number(row["voyages"]),
            )
            for row in rows
        ],
        shown=20,
        note="A plus adds to the margin: a plus from freight is freight saved. "
        "A change within two plans' gaps may not be real.",
    )
