"""Stock at each month's end, against the tanks' limits."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from crudeplan.reports.blocks import Block, Chart, Paragraph, Width
from crudeplan.reports.colours import INK, LONG_PALETTE, Colouring, colouring, grade_colouring
from crudeplan.reports.figures import bars, month_axis, tooltip, value_axis
from crudeplan.reports.period import planned_months
from crudeplan.reports.wording import number, short_number
from crudeplan.tables.columns import Row
from crudeplan.warehouse.record import Record

_MOST_SITES = 18
#: A column of sites and tanks, with its line's name and style.
_LIMITS = {"storage_kt": ("holds", "solid"), "min_stock_kt": ("minimum", "dot")}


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
    if record.inputs["tanks"].height:
        intro += " Tanks that are kept for one grade or family follow their site."
    if fullest.height < sites.height:
        intro += f" These {fullest.height} of {sites.height} sites hold most; plan.xlsx has all."
    tanks = [
        tank
        for site in fullest.sort("site").to_dicts()
        for tank in (site, *record.inputs["tanks"].filter(site=site["site"]).to_dicts())
    ]
    levels = levels.join(record.inputs["grades"].select("grade", "family"), on="grade")
    shared = _shared_colours(record, levels)
    width: Width = "third" if len(tanks) > 2 else "half"
    charts = []
    for tank in tanks:
        stock = levels.filter(site=tank["site"])
        colours = shared or _colours(stock)
        if grade := tank.get("grade"):
            stock = stock.filter((pl.col("grade") == grade) | (pl.col("family") == grade))
        charts.append(_chart(tank, stock, months, colours, width))
    return [Paragraph(intro), *charts]


def _shared_colours(record: Record, levels: pl.DataFrame) -> Colouring | None:
    """One colour for each grade at every site, if there are enough. Else each site has its own."""
    colours = grade_colouring(record)
    if all(grade == group for grade, group in colours.groups.items()):
        return colours
    return _colours(levels) if levels["grade"].n_unique() <= len(LONG_PALETTE) else None


def _colours(levels: pl.DataFrame) -> Colouring:
    totals = levels.group_by("grade").agg(pl.sum("closing_kt"))
    sizes = dict(totals.sort("grade").rows())
    return colouring({grade: grade for grade in sizes}, sizes, LONG_PALETTE)


def _chart(
    tank: Row, levels: pl.DataFrame, months: Sequence[date], colours: Colouring, width: Width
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
    limits = {words: (tank[name], dash) for name, (words, dash) in _LIMITS.items() if tank[name]}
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
        "xaxis": month_axis(months),
        "yaxis": value_axis("kt", rangemode="tozero"),
    }
    notes = [
        f"{words} {short_number(kt, 1)} kt ({'line' if dash == 'solid' else 'dots'})"
        for words, (kt, dash) in limits.items()
    ]
    if closing_kt := tank["closing_stock_kt"]:
        notes.append(f"closes with {short_number(closing_kt, 1)} kt or more")
    title = ": ".join(filter(None, (tank["site"], tank.get("grade"))))
    return Chart(title, traces, layout, 190, width, "; ".join(notes), legend or {"empty": "none"})
