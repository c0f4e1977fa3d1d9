"""What one more cargo of each crude is worth, and what each grade costs delivered."""

import polars as pl

from crudeplan.analysis.answer import UNKNOWN
from crudeplan.reports.blocks import Block, Chart, Columns, Paragraph, Table
from crudeplan.reports.colours import BLUE, GREY, INK
from crudeplan.reports.figures import height_for, row_axis, tooltip, value_axis
from crudeplan.reports.wording import MISSING, number
from crudeplan.tables.columns import Row
from crudeplan.warehouse.record import Record

_MOST_CRUDES = 25
_COSTS = {
    "premium": "Premium",
    "sea_freight": "Sea freight",
    "carrying_cost": "Interest at sea",
    "inland_freight": "Inland freight",
    "delivered_cost": "Delivered",
    "margin": "Margin",
}


def blocks(record: Record) -> list[Block]:
    values, costs = record.tables["crude_values"], record.tables["delivered_costs"]
    unit, shown = f"{record.summary['currency']} a barrel", list[Block]()
    known = values.filter(pl.col("method") != UNKNOWN)
    if (priced := known.drop_nulls("break_even_premium")).height:
        shown.append(_chart(priced, unit))
    if known.height:
        shown.append(_values(known, values.height - known.height, unit))
    elif values.height:
        shown.append(Paragraph("What one more cargo is worth was not found in the time allowed."))
    return [*shown, _costs(costs, unit)] if costs.height else shown


def _cargo(row: Row) -> str:
    return str(row["vessel_class"]) + (f", {row['month']:%b %Y}" if row["month"] else "")


def _chart(values: pl.DataFrame, unit: str) -> Chart:
    """Each crude's best cargo, those furthest above the premium now paid first."""
    room = pl.col("break_even_premium") - pl.col("premium").fill_null(0)
    best = values.sort(room, descending=True, maintain_order=True)
    best = best.unique(["source", "grade"], keep="first", maintain_order=True)
    rows = best.head(_MOST_CRUDES).to_dicts()
    tips = [
        tooltip(
            f"{row['grade']} from {row['source']}: {_cargo(row)}",
            f"Breaks even at {number(row['break_even_premium'], 2, signed=True)}",
            f"Paid now: {number(row['premium'], 2, signed=True)}",
        )
        for row in rows
    ]
    common = {
        "type": "scatter",
        "y": list(range(len(rows))),
        "hovertext": tips,
        "hoverinfo": "text",
    }
    gaps = {
        "type": "scatter",
        "mode": "lines",
        "x": [x for row in rows for x in (row["premium"], row["break_even_premium"], None)],
        "y": [y for index in range(len(rows)) for y in (index, index, None)],
        "line": {"color": GREY, "width": 2},
        "hoverinfo": "skip",
    }
    paid = common | {
        "mode": "markers",
        "x": [row["premium"] for row in rows],
        "marker": {"color": GREY, "size": 13},
    }
    worth = common | {
        "mode": "markers+text",
        "x": [row["break_even_premium"] for row in rows],
        "marker": {"color": BLUE, "size": 9},
        "text": [f"  {number(row['break_even_premium'], 2, signed=True)}  " for row in rows],
        "textposition": [
            "middle left" if row["break_even_premium"] < (row["premium"] or 0) else "middle right"
            for row in rows
        ],
        "textfont": {"size": 11, "color": INK},
        "cliponaxis": False,
    }
    figures = [x for row in rows for x in (row["premium"] or 0, row["break_even_premium"])]
    margin = 0.1 * (max(figures) - min(figures)) or 1
    layout = {
        "xaxis": value_axis(unit, range=[min(figures) - margin, max(figures) + margin]),
        "yaxis": row_axis([f"{row['grade']}, {row['source']}" for row in rows]),
    }
    note = "One more cargo pays at any premium below the blue point. Each crude's best is shown."
    if any(row["uncertainty"] is None or row["uncertainty"] >= 0.005 for row in rows):
        note += " Some are not proven, and may be worth more."
    if len(rows) < best.height:
        note += f" These are the best {len(rows)} of {best.height}."
    return Chart(
        "What one more cargo is worth",
        [gaps, paid, worth],
        layout,
        height_for(len(rows)),
        note=note,
        legend={"break-even premium": BLUE, "premium now paid": GREY},
    )


def _values(values: pl.DataFrame, unknown: int, unit: str) -> Table:
    columns: Columns = [
        *((heading, "text") for heading in ("Source", "Grade", "Cargo", "Lands at")),
        *((heading, "number") for heading in ("Paid now", "Break-even", "Within")),
    ]
    rows = [
        (
            row["source"],
            row["grade"],
            _cargo(row),
            row["port"] or "no room for it",
            number(row["premium"], 2, signed=True),
            number(row["break_even_premium"], 2, signed=True),
            number(row["uncertainty"], 2),
        )
        for row in values.to_dicts()
    ]
    note = (
        "The cargo is outside every entitlement, and all else is planned again. At the break-even, "
        "a verified plan takes it and loses nothing."
    )
    if unknown:
        note += f" {unknown:,} more are unknown: the time allowed ran out."
    return Table(f"Break-even premiums ({unit})", columns, rows, note=note)


def _costs(costs: pl.DataFrame, unit: str) -> Table:
    parts = {name: heading for name, heading in _COSTS.items() if costs[name].ne(0).any()}
    costs = costs.sort("refinery", -pl.col("delivered_kt"), "delivered_cost", "grade")
    columns: Columns = [
        ("Refinery", "text"),
        ("Grade", "text"),
        *((heading, "number") for heading in ("Brought (kt)", *parts.values(), "Net")),
    ]
    rows = [
        (
            row["refinery"],
            row["grade"],
            number(row["delivered_kt"]) if row["delivered_kt"] else MISSING,
            *(number(row[name], 2) for name in parts),
            number(row["margin"] - row["delivered_cost"], 2),
        )
        for row in costs.to_dicts()
    ]
    note = (
        "Above the marker crude. Where the plan brings none, the cost is that of the cheapest "
        "route, whether or not it has room."
    )
    return Table(f"Delivered cost ({unit})", columns, rows, note=note)
