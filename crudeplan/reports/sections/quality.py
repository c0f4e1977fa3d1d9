"""Each blend against its limits."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from crudeplan.reports.blocks import Block, Chart, Paragraph, Table
from crudeplan.reports.colours import BLUE, INK, VERMILION
from crudeplan.reports.figures import month_axis, tooltip
from crudeplan.reports.period import planned_months
from crudeplan.reports.subjects import blend_value, property_name
from crudeplan.tables.columns import Row
from crudeplan.warehouse.record import Record

_MOST_CHARTS = 24
_LINES = {"maximum": "solid", "minimum": "dot"}
_STATES = {"max": "at its maximum", "min": "at its minimum"}


def blocks(record: Record) -> list[Block]:
    blends: dict[tuple[str, str], list[Row]] = {}
    for row in record.tables["blend_quality"].to_dicts():
        blends.setdefault((row["name"], row["property"]), []).append(row)
    if not blends:
        return []
    shares = {*record.inputs["grades"]["grade"], *record.inputs["grades"]["family"]}
    if not (months := planned_months(record)):
        return [_table([rows[0] for rows in blends.values()], shares)]
    tightest = sorted(blends, key=lambda key: -sum(bool(row["binding"]) for row in blends[key]))
    intro = (
        "Each month's blend, in the unit of its limits. The dark line is the maximum, the dots "
        "are the minimum, and a red diamond is a month at its limit."
    )
    if len(blends) > _MOST_CHARTS:
        intro += f" These {_MOST_CHARTS} of {len(blends)} bind most often; plan.xlsx has all."
    charts = (_chart(blends[k], months, k[1] in shares) for k in sorted(tightest[:_MOST_CHARTS]))
    return [Paragraph(intro), *charts]


def _property(row: Row, is_share: bool) -> str:
    return f"share of {row['property']}" if is_share else property_name(row["property"])


def _table(blends: Sequence[Row], shares: set[str]) -> Table:
    figures = ("minimum", "value", "maximum")
    return Table(
        "The year's blends",
        [
            ("Refinery or line", "text"),
            ("Property", "text"),
            *((heading, "number") for heading in ("Minimum", "Blend", "Maximum")),
            ("State", "text"),
        ],
        [
            (
                row["name"],
                _property(row, row["property"] in shares),
                *(blend_value(row[c], is_share=row["property"] in shares) for c in figures),
                _STATES.get(row["binding"], ""),
            )
            for row in blends
        ],
        shown=24,
        note="In the unit of its limits. A limit for a single month holds only in monthly plans.",
    )


def _chart(rows: Sequence[Row], months: Sequence[date], is_share: bool) -> Chart:
    by_month = {row["month"]: row for row in rows}
    cells = [by_month.get(month, {}) for month in months]
    traces: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "mode": "lines",
            "x": [index + half for index in range(len(months)) for half in (-0.5, 0.5)],
            "y": [cell.get(side) for cell in cells for _ in range(2)],
            "line": {"color": INK, "width": 1.5, "dash": dash},
            "hoverinfo": "skip",
        }
        for side, dash in _LINES.items()
        if any(row[side] is not None for row in rows)
    ]
    values = [cell.get("value") for cell in cells]
    blend = {
        "type": "scatter",
        "mode": "lines+markers",
        "y": values,
        "line": {"color": BLUE, "width": 1.5, "shape": "hvh"},
        "marker": {
            "color": [VERMILION if cell.get("binding") else BLUE for cell in cells],
            "symbol": ["diamond" if cell.get("binding") else "circle" for cell in cells],
            "size": 8,
        },
        "hovertext": [
            tooltip(f"{month:%b %Y}: {blend_value(value, is_share=is_share)}")
            for month, value in zip(months, values, strict=True)
        ],
        "hoverinfo": "text",
    }
    drawn = [y for trace in (*traces, blend) for y in trace["y"] if y is not None]
    # Without a least range, a blend that stays at its limit would show rounding as swings.
    room = max(0.12 * (max(drawn) - min(drawn)), 0.03 * max(map(abs, drawn))) or 0.05
    yaxis = {"range": [min(drawn) - room, max(drawn) + room], "tickformat": ".0%" * is_share}
    title = f"{rows[0]['name']}: {_property(rows[0], is_share)}"
    return Chart(
        title, [*traces, blend], {"xaxis": month_axis(months), "yaxis": yaxis}, 170, "third"
    )
