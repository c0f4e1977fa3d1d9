"""Stock at each month's end, against the tanks' limits."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import polars as pl

from crudeplan.reports.blocks import Block, Chart, Paragraph, Width
from crudeplan.reports.colours import INK, Colouring, grade_colouring
from crudeplan.reports.figures import bars, name_axis, tooltip, value_axis
from crudeplan.reports.period import planned_months
from crudeplan.reports.wording import number, short_number
from crudeplan.warehouse.record import Record

_MOST_SITES = 18
#: A column of sites, with its line's name and style.
_LIMITS = {"storage_kt": ("tanks hold", "solid"), "min_stock_kt": ("minimum", "dot")}


def blocks(record: Record) -> list[Block]:
    months, levels = planned_months(record), record.tables["stock_levels"]
    held = levels.group_by("site").agg(pl.sum("closing_kt"))
    sites = (
        record.inputs["sites"]
        .join(held, on="site", how="left")
        .filter((pl.col("storage_kt") > 0) | (pl.col("closing_kt") > 0))
    )
    if not months or sites.is_empty():
        return []
    fullest = sites.sort(-pl.col("closing_kt").fill_null(0), "site").head(_MOST_SITES)
    intro = "Crude in the tanks at each month's end."
    if fullest.height < sites.height:
        intro += f" These {fullest.height} of {sites.height} sites hold most; plan.xlsx has all."
    colours = grade_colouring(record)
    width: Width = "third" if fullest.height > 2 else "half"
    charts = (
        _chart(site, levels.filter(site=site["site"]), months, colours, width)
        for site in fullest.sort("site").to_dicts()
    )
    return [Paragraph(intro), *charts]


def _chart(
    site: Mapping[str, Any],
    levels: pl.DataFrame,
    months: Sequence[date],
    colours: Colouring,
    width: Width,
) -> Chart:
    held: dict[str, dict[date, float]] = {}
    for grade, month, kt in levels.select("grade", "month", "closing_kt").rows():
        held.setdefault(colours.groups[grade], dict.fromkeys(months, 0.0))[month] += kt
    legend = {group: colour for group, colour in colours.legend.items() if group in held}
    traces = [
        bars(
            list(held[group].values()),
            colour,
            [tooltip(f"{group}, {m:%b %Y}: {number(kt, 1)} kt") for m, kt in held[group].items()],
        )
        for group, colour in legend.items()
    ]
    limits = {
        words: (site[column], dash) for column, (words, dash) in _LIMITS.items() if site[column]
    }
    traces += [
        {
            "type": "scatter",
            "mode": "lines",
            "x": [-0.5, len(months) - 0.5],
            "y": [kt, kt],
            "line": {"color": INK, "width": 1.5, "dash": dash},
            "hoverinfo": "skip",
        }
        for kt, dash in limits.values()
    ]
    layout = {
        "barmode": "stack",
        "xaxis": name_axis([f"{month:%b}" for month in months], tickfont={"size": 10}),
        "yaxis": value_axis("kt", rangemode="tozero"),
    }
    note = "; ".join(
        f"{words} {short_number(kt, 1)} kt ({'line' if dash == 'solid' else 'dots'})"
        for words, (kt, dash) in limits.items()
    )
    return Chart(site["site"], traces, layout, 190, width, note, legend or {"empty": "none"})
