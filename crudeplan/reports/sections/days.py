"""The cargo schedule day by day: each tank's stock, each refinery's runs, and each blend."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import polars as pl

from crudeplan.reports.blocks import Block, Chart, Paragraph
from crudeplan.reports.colours import BLUE, INK, Colouring, colouring, grade_colouring
from crudeplan.reports.day_axis import DayAxis, short_day
from crudeplan.reports.figures import bars, tooltip, value_axis
from crudeplan.reports.wording import number, short_number
from crudeplan.tables.columns import Row
from crudeplan.warehouse.record import Record

#: Of each kind. plan.xlsx has the figures of all.
_MOST_CHARTS = 24
_HEIGHT = 190


def blocks(record: Record) -> list[Block]:
    if record.tables["schedule_summary"].is_empty():
        return []
    days, colours = DayAxis(record), _colouring(record)
    kinds = {
        "Stock as each day ends, between the tanks' limits. A day of cover is the tank's mean "
        "daily draw.": _tanks(record, days, colours),
        "Crude run on each day. The line is the monthly plan's rate.": _runs(record, days, colours),
        "The blend on each day, between its limits.": _blends(record, days),
    }
    found: list[Block] = []
    for intro, made in kinds.items():
        if charts := list(made):
            more = f" These are the first {_MOST_CHARTS} of {len(charts)}; plan.xlsx has all."
            found += [
                Paragraph(intro + more * (len(charts) > _MOST_CHARTS)),
                *charts[:_MOST_CHARTS],
            ]
    return found


def _colouring(record: Record) -> Colouring:
    """The plan's colours, unless a count by date has brought in a grade that it lacks."""
    colours = grade_colouring(record)
    grades = {*record.tables["daily_stocks"]["grade"], *record.tables["daily_runs"]["grade"]}
    if grades <= colours.groups.keys():
        return colours
    groups = {grade: colours.groups.get(grade, grade) for grade in sorted(grades)}
    return colouring(groups, dict.fromkeys(groups, 1))


def _stacked(
    amounts: pl.DataFrame, days: DayAxis, colours: Colouring
) -> tuple[list[dict[str, Any]], dict[str, str], list[float]]:
    """From rows of a place, grade, date and amount: the bars, their legend and each day's total."""
    held: dict[str, list[float]] = {}
    for _, grade, day, kt in amounts.rows():
        held.setdefault(colours.groups[grade], [0.0] * len(days.days))[days.at(day)] += kt
    legend = {group: colour for group, colour in colours.legend.items() if group in held}
    totals = [sum(kts[at] for kts in held.values()) for at in range(len(days.days))]
    traces = [
        bars(
            [round(kt, 2) for kt in held[group]],
            colour,
            [
                tooltip(f"{short_day(day)}: {number(kt, 1)} kt of {group}") if kt else ""
                for day, kt in zip(days.days, held[group], strict=True)
            ],
            width=1,
        )
        | {"marker": {"color": colour, "line": {"color": colour, "width": 0.5}}}
        for group, colour in legend.items()
    ]
    return traces, legend or {"empty": "none"}, totals


def _line(values: Sequence[float | None], dash: str, colour: str = INK) -> dict[str, Any]:
    line = {"color": colour, "width": 1.5, "dash": dash, "shape": "hvh"}
    return {"type": "scatter", "mode": "lines", "y": values, "line": line, "hoverinfo": "skip"}


def _tanks(record: Record, days: DayAxis, colours: Colouring) -> Iterator[Chart]:
    tables, inputs = record.tables, record.inputs
    sites = inputs["sites"].filter(pl.col("storage_kt") > 0, pl.col("kind") != "source")
    for tank in sorted([*sites.to_dicts(), *inputs["tanks"].to_dicts()], key=lambda x: x["site"]):
        site, cell = tank["site"], tank.get("grade")
        if not (tank["storage_kt"] or tank["min_stock_kt"]):
            continue
        grades = [
            g for g, f in inputs["grades"].select("grade", "family").rows() if cell in (None, g, f)
        ]
        own = pl.col("grade").is_in(grades)
        drawn = sum(tables["daily_flows"].filter(own, origin=site)["flow_kt"])
        drawn += sum(tables["daily_runs"].filter(own, refinery=site)["crude_kt"])
        stocks = tables["daily_stocks"].filter(own, site=site)
        yield _tank(tank, stocks, drawn / len(days.days), days, colours)


def _tank(tank: Row, stocks: pl.DataFrame, draw: float, days: DayAxis, colours: Colouring) -> Chart:
    traces, legend, totals = _stacked(stocks, days, colours)
    limits = {"holds": (tank["storage_kt"], "solid"), "minimum": (tank["min_stock_kt"], "dot")}
    limits = {words: limit for words, limit in limits.items() if limit[0]}
    traces += [_line([kt] * len(totals), dash) for kt, dash in limits.values()]
    top = 1.04 * max(*totals, *(kt for kt, _ in limits.values()))
    layout = {
        "barmode": "stack",
        "xaxis": days.axis(7),
        "shapes": days.shutdowns(tank["site"]),
        "yaxis": value_axis("kt", range=[0, top]),
    }
    words = [f"{name} {short_number(kt, 1)} kt" for name, (kt, _) in limits.items()]
    if draw > 1e-3:
        cover = value_axis("days of cover", range=[0, top / draw], overlaying="y", side="right")
        layout["yaxis2"] = cover | {"showgrid": False, "tickmode": "auto"}
        traces.append({"type": "scatter", "y": [None], "yaxis": "y2"})
        least, day = min(zip((round(kt, 3) for kt in totals), days.days, strict=True))
        words.append(f"least cover {number(least / draw, 1)} days, on {short_day(day)}")
    title = f"{tank['site']}: {tank['grade']}" if tank.get("grade") else tank["site"]
    return Chart(title, traces, layout, _HEIGHT, "half", "; ".join(words), legend)


def _runs(record: Record, days: DayAxis, colours: Colouring) -> Iterator[Chart]:
    mix = record.tables["product_mix"].filter(pl.col("month") <= days.last)
    for refinery in sorted(set(mix["refinery"])):
        runs = record.tables["daily_runs"].filter(refinery=refinery)
        traces, legend, totals = _stacked(runs, days, colours)
        planned = mix.filter(refinery=refinery).group_by("month").agg(pl.sum("crude_kt"))
        shut = record.inputs["outages"].filter(name=refinery).select("first_day", "last_day").rows()
        rates = _rates(dict(planned.rows()), shut, days)
        layout = {
            "barmode": "stack",
            "xaxis": days.axis(7),
            "shapes": days.shutdowns(refinery),
            "yaxis": value_axis("kt a day", rangemode="tozero"),
        }
        note = f"{number(sum(totals))} of the plan's {number(sum(rates))} kt"
        yield Chart(
            refinery, [*traces, _line(rates, "solid")], layout, _HEIGHT, "half", note, legend
        )


def _rates(
    planned: Mapping[date, float], shut: Sequence[tuple[date, date]], days: DayAxis
) -> list[float]:
    """Each month's tonnes over its open days, which may begin before the schedule does."""
    whole = pl.date_range(days.first.replace(day=1), days.last, eager=True)
    open_days = [day for day in whole if not any(first <= day <= last for first, last in shut)]
    months = [day.replace(day=1) for day in open_days]
    rates = {d: planned.get(m, 0) / months.count(m) for d, m in zip(open_days, months, strict=True)}
    return [rates.get(day, 0.0) for day in days.days]


def _blends(record: Record, days: DayAxis) -> Iterator[Chart]:
    blends = record.tables["daily_quality"].sort("name", "property")
    for (name, prop), rows in blends.group_by("name", "property", maintain_order=True):
        by_day = {row["date"]: row for row in rows.to_dicts()}
        values, *limits = (
            [by_day.get(day, {}).get(column) for day in days.days]
            for column in ("value", "minimum", "maximum")
        )
        tips = [
            f"{short_day(d)}: {short_number(x, 3)}" for d, x in zip(days.days, values, strict=True)
        ]
        blend = _line(values, "solid", BLUE) | {"hovertext": tips, "hoverinfo": "text"}
        layout = {"xaxis": days.axis(4), "shapes": days.shutdowns(name)}
        traces = [*(_line(limit, "dot") for limit in limits), blend]
        yield Chart(f"{name}: {prop}", traces, layout, 140, "third")
