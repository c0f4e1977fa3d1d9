"""What the margin is exposed to: the tornado, and each sweep as a heat map or a line."""

from typing import Any

import polars as pl

from crudeplan.analysis.answer import RESOLVED
from crudeplan.reports.blocks import Block, Chart
from crudeplan.reports.colours import BLUE, BLUES, INK, ORANGE, VERMILION
from crudeplan.reports.figures import (
    HALOED,
    end_labels,
    height_for,
    name_axis,
    range_with_room,
    row_axis,
    row_bars,
    tooltip,
    value_axis,
)
from crudeplan.reports.sweeps import OBJECTIVE, Point, Sweep, sweeps_of
from crudeplan.reports.wording import OBJECTIVE_NAME, MoneyScale, number, percent, short_number
from crudeplan.warehouse.record import Record

#: Traces and a layout.
Figure = tuple[list[dict[str, Any]], dict[str, Any]]

_MOST_DRIVERS = 20
_MOST_MEASURES_IN_TOOLTIP = 12
#: A sweep with more values on an axis than this has no room for a figure at each.
_MOST_LABELLED = 11


def blocks(record: Record) -> list[Block]:
    currency, drivers = record.summary["currency"], record.tables["tornado"]
    tornado: list[Block] = [_tornado(drivers, currency)] if drivers.height else []
    return tornado + [_sweep(sweep, currency) for sweep in sweeps_of(record)]


def _tornado(drivers: pl.DataFrame, currency: str) -> Chart:
    rows = drivers.sort("rank").head(_MOST_DRIVERS).to_dicts()
    changes = [row[f"{side}_change"] for row in rows for side in ("low", "high")]
    scale = MoneyScale.fitting(changes, currency)
    traces, legend = [], {}
    for side, word, colour in (("low", "lower", ORANGE), ("high", "higher", BLUE)):
        legend[f"input {short_number(rows[0]['percent'])}% {word}"] = colour
        outcomes = [(row, row[f"{side}_change"], row[f"{side}_status"]) for row in rows]
        tips = [
            tooltip(
                f"{row['driver']}, {short_number(row['percent'])}% {word}",
                f"{currency} {number(change, signed=True)} ({status or 'estimate'})",
            )
            for row, change, status in outcomes
        ]
        texts = [
            status if change is None else "≈ " * (not status) + scale.text(change, signed=True)
            for _, change, status in outcomes
        ]
        values = [scale.of(change) or 0 for _, change, _ in outcomes]
        traces.append(row_bars(values, colour, tips, textfont={"size": 11}, **end_labels(texts)))
    layout = {
        "xaxis": value_axis(
            f"Change in margin after freight ({scale.unit})",
            range=range_with_room([scale.of(change) for change in changes]),
        ),
        "yaxis": row_axis([row["driver"] for row in rows]),
    }
    note = "Each input is moved by itself, and the plan is made again."
    if any(row["method"] != RESOLVED for row in rows):
        note += " ≈ marks an estimate, made without that."
    if (off := max(row["uncertainty"] or 0 for row in rows)) >= 0.5:
        note += f" A change can be off by up to {currency} {number(off)}."
    if len(rows) < drivers.height:
        note += f" The {len(rows)} widest of {drivers.height}; plan.xlsx has all."
    title = "What the margin is most exposed to"
    return Chart(title, traces, layout, height_for(len(rows), 34), note=note, legend=legend)


def _sweep(sweep: Sweep, currency: str) -> Chart:
    scale = MoneyScale.fitting(sweep.measures[OBJECTIVE].values(), currency)
    traces, layout = (_heat_map if sweep.ys else _line)(sweep, scale, currency)
    note = f"{OBJECTIVE_NAME} ({scale.unit}). Each point is a plan made again."
    if "feasible" in sweep.statuses.values():
        note += " * was stopped by the time limit."
    return Chart(f"Sweep: {sweep.name}", traces, layout, 300, "half", note)


def _heat_map(sweep: Sweep, scale: MoneyScale, currency: str) -> Figure:
    grid = [[(x, y) for x in sweep.xs] for y in sweep.ys]
    roomy = max(len(sweep.xs), len(sweep.ys)) <= _MOST_LABELLED
    trace = {
        "type": "heatmap",
        "z": [[scale.of(sweep.value(OBJECTIVE, point)) for point in row] for row in grid],
        "text": [[_caption(sweep, point, scale) for point in row] for row in grid],
        "texttemplate": "%{text}" if roomy else "",
        "textfont": {"color": INK},
        "hovertext": [[_tip(sweep, point, currency) for point in row] for row in grid],
        "hoverinfo": "text",
        "colorscale": BLUES,
        "showscale": not roomy,
        "xgap": 2,
        "ygap": 2,
    }
    layout = {
        "xaxis": name_axis([short_number(x, 4) for x in sweep.xs], **value_axis(sweep.x_label)),
        "yaxis": name_axis(
            [short_number(y, 4) for y in sweep.ys], **value_axis(sweep.y_label or "")
        ),
    }
    return [trace], layout


def _line(sweep: Sweep, scale: MoneyScale, currency: str) -> Figure:
    points = [(x, None) for x in sweep.xs]
    roomy = len(points) <= _MOST_LABELLED
    line = {
        "type": "scatter",
        "mode": "lines+markers+text",
        "x": sweep.xs,
        "y": [scale.of(sweep.value(OBJECTIVE, point)) for point in points],
        "text": [_caption(sweep, point, scale) if roomy else "" for point in points],
        "textposition": "top center",
        "textfont": HALOED,
        "cliponaxis": False,
        "line": {"color": BLUE},
        "hovertext": [_tip(sweep, point, currency) for point in points],
        "hoverinfo": "text",
    }
    failed = [point for point in points if sweep.value(OBJECTIVE, point) is None]
    marks = {
        "type": "scatter",
        "mode": "markers",
        "x": [x for x, _ in failed],
        "y": [0.04] * len(failed),
        "yaxis": "y2",
        "name": "no plan",
        "marker": {"color": VERMILION, "symbol": "x", "size": 9},
        "hovertext": [_tip(sweep, point, currency) for point in failed],
        "hoverinfo": "text",
    }
    layout = {
        "xaxis": value_axis(sweep.x_label, zeroline=False),
        "yaxis": value_axis(scale.unit),
        "margin": {"t": 20},
        "yaxis2": {"overlaying": "y", "range": [0, 1], "visible": False},
        "showlegend": bool(failed),
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
    }
    return [line | {"showlegend": False}, marks], layout


def _caption(sweep: Sweep, point: Point, scale: MoneyScale) -> str:
    status, value = sweep.statuses.get(point, ""), sweep.value(OBJECTIVE, point)
    return status if value is None else scale.text(value) + "*" * (status == "feasible")


def _tip(sweep: Sweep, point: Point, currency: str) -> str:
    inputs = zip((sweep.x_label, sweep.y_label), point, strict=True)
    lines = [f"{name}: {short_number(value, 4)}" for name, value in inputs if value is not None]
    lines.append(f"Status: {sweep.statuses.get(point, 'not solved')}")
    for measure in list(sweep.measures)[:_MOST_MEASURES_IN_TOOLTIP]:
        if (value := sweep.value(measure, point)) is not None:
            shown = percent(value, 3) if measure.name == "gap" else number(value)
            lines.append(f"{measure.title(currency)}: {shown}")
    return tooltip(*lines)
