"""How much of each limit the plan uses, which bind, and what easing them is worth."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from crudeplan.horizon import Horizon
from crudeplan.reports.blocks import Block, Chart, Columns, Paragraph, Table
from crudeplan.reports.colours import BLUES_TO_FULL, ORANGE, SKY, VERMILION
from crudeplan.reports.figures import (
    end_labels,
    height_for,
    name_axis,
    row_axis,
    row_bars,
    tooltip,
    value_axis,
)
from crudeplan.reports.subjects import Subject, amount_used, binds, blend_value, month_spans
from crudeplan.reports.wording import method_in_words, number, short_number
from crudeplan.results.comparison import horizon_of
from crudeplan.tables.columns import Row
from crudeplan.warehouse.record import Record

_DRAWN_ELSEWHERE = ("storage", "quality")
_MOST_BARS = 30
_MOST_HEAT_ROWS = 50
_STATES = {"max": "at its maximum", "cargo": "less than a cargo left", "min": "at its minimum"}
_COLOURS = {"max": VERMILION, "cargo": ORANGE}
_LEGEND = {"at its maximum": VERMILION, "less than a cargo left": ORANGE, "room left": SKY}


def blocks(record: Record) -> list[Block]:
    use = record.tables["utilization"]
    if use.is_empty():
        return []
    # Tanks and blends have sections of their own.
    capped = use.filter(pl.col("capacity").is_not_null(), ~pl.col("kind").is_in(_DRAWN_ELSEWHERE))
    upstream = pl.col("kind").is_in(["supply", "fleet"])
    groups = {"Refineries, ports and lines": ~upstream, "Supply and fleet": upstream}
    bars = [
        _bars(f"{title}: use in {year}", limits)
        for title, chosen in groups.items()
        for year in capped["limit_year"].drop_nulls().unique().sort()
        if (limits := capped.filter(chosen, limit_year=year)).height
    ]
    heat_maps = [
        _heat_map(f"{title}: use by month (% of the limit)", limits)
        for title, chosen in groups.items()
        if (limits := capped.filter(chosen, pl.col("month").is_not_null())).height
    ]
    if len(bars) == 1:
        bars = [replace(bars[0], width="full")]
    return [_binding(record), *bars, *heat_maps]


def _binding(record: Record) -> Block:
    """Each limit that binds or whose easing pays, the most valuable first."""
    limits: dict[Subject, list[Row]] = defaultdict(list)
    for row in record.tables["utilization"].to_dicts():
        limits[Subject.of(row)].append(row)
    binding = {subject for subject, rows in limits.items() if any(map(binds, rows))}
    values, horizon = record.tables["marginal_values"], horizon_of(record)
    paying = values.filter(pl.col("objective_change").round() != 0)
    steps: dict[Subject, list[Row]] = defaultdict(list)
    for row in paying.sort("objective_change", descending=True, maintain_order=True).to_dicts():
        steps[Subject.of(row)].append(row)
    rows: list[tuple[str, ...]] = []
    for subject in [*steps, *sorted(binding - steps.keys(), key=Subject.order)]:
        lead = str(subject), _state(limits[subject], horizon)
        worths = [_worth(step, horizon) for step in steps.get(subject, [])] or [("",) * 4]
        rows += [(*(("", "") if n else lead), *worth) for n, worth in enumerate(worths)]
    if not rows:
        return Paragraph("No limit is binding.")
    columns: Columns = [("Limit", "text"), ("State", "text")]
    if values.is_empty():
        note = "What easing them is worth was not worked out for this plan."
        return Table("What is binding", columns, [row[:2] for row in rows], shown=15, note=note)
    note = (
        "Each step is valued by itself: the gains do not add up. A minus lowers a minimum. "
        "† is the least step that lets in one more whole cargo. Steps worth nothing are left out"
    )
    if unknown := values["objective_change"].null_count():
        note += f", and so are {unknown:,} whose worth is not known"
    currency = record.summary["currency"]
    figures = ("Step", f"Adds ({currency})", f"{currency}/bbl")
    return Table(
        "What is binding, and what easing it is worth",
        [*columns, *((heading, "number") for heading in figures), ("Found by", "text")],
        rows,
        shown=20,
        note=f"{note}.",
    )


def _worth(step: Row, horizon: Horizon) -> tuple[str, str, str, str]:
    if step["kind"] == "quality":
        size = blend_value(step["step"], is_share=step["unit"] == "share", signed=True)
    else:
        unit = "voyage" if (abs(step["step"]), step["unit"]) == (1, "voyages") else step["unit"]
        size = f"{short_number(step['step'], 3, signed=True)} {unit}"
    size += f" in {step['month']:%b %Y}" if step["month"] else _in_year(step, horizon)
    per_barrel = step["change_per_bbl"]
    return (
        f"† {size}" if step["threshold"] else size,
        number(step["objective_change"], signed=True),
        "" if per_barrel is None else number(per_barrel, 2),
        method_in_words(step["method"], step["uncertainty"]),
    )


def _in_year(limit: Row, horizon: Horizon) -> str:
    return f" in {limit['limit_year']}" if horizon.years[1:] and limit["limit_year"] else ""


def _state(rows: Sequence[Row], horizon: Horizon) -> str:
    """Such as "at its maximum in Apr–Jun, Sep"."""
    phrases, planned = [], [period.first for period in horizon.periods]
    for binding, words in _STATES.items():
        these = [row for row in rows if row["binding"] == binding and binds(row)]
        phrases += [
            f"{words}{_in_year(row, horizon)} ({amount_used(row)})"
            for row in these
            if not row["month"]
        ]
        if months := [row["month"] for row in these if row["month"]]:
            phrases.append(f"{words} in {month_spans(months, planned)}")
    yearly = (
        f"{_in_year(row, horizon)} ({amount_used(row)})"
        for row in rows
        if not row["month"] and row["capacity"]
    )
    return "; ".join(phrases) or f"room left{next(yearly, '')}"


def _share(utilization: float) -> int:
    """In percent. Only what is full shows 100."""
    return 100 if utilization > 1 - 1e-6 else min(round(100 * utilization), 99)


def _cut_note(shown: int, count: int) -> str:
    return f"The {shown} fullest of {count:,}; plan.xlsx has all." if shown < count else ""


def _bars(title: str, limits: pl.DataFrame) -> Chart:
    fullest = limits.sort(-pl.col("utilization").round(6), -pl.col("used"), *Subject._fields)
    rows = fullest.head(_MOST_BARS).to_dicts()
    trace = row_bars(
        [100 * row["utilization"] for row in rows],
        [_COLOURS.get(row["binding"], SKY) for row in rows],
        [tooltip(str(Subject.of(row)), amount_used(row)) for row in rows],
        **end_labels([f"{_share(row['utilization'])}%" for row in rows]),
    )
    layout = {
        "xaxis": value_axis("% of the limit", range=[0, 116], tickvals=[0, 25, 50, 75, 100]),
        "yaxis": row_axis([str(Subject.of(row)) for row in rows]),
    }
    note = _cut_note(len(rows), limits.height)
    return Chart(title, [trace], layout, height_for(len(rows), 21), "half", note, _LEGEND)


def _heat_map(title: str, limits: pl.DataFrame) -> Chart:
    means = limits.group_by(Subject._fields).agg(pl.mean("utilization").round(6))
    fullest = means.sort(-pl.col("utilization"), *Subject._fields).head(_MOST_HEAT_ROWS)
    subjects = sorted(map(Subject.of, fullest.to_dicts()), key=Subject.order)
    months = sorted(set(limits["month"]))
    cells = {(Subject.of(row), row["month"]): row for row in limits.to_dicts()}
    grid = [[cells.get((subject, month)) for month in months] for subject in subjects]
    trace = {
        "type": "heatmap",
        "z": [[cell and _share(cell["utilization"]) for cell in row] for row in grid],
        "text": [[str(_share(c["utilization"])) if c else "" for c in row] for row in grid],
        "texttemplate": "%{text}",
        "textfont": {"size": 11},
        "hovertext": [[cell and _month_tip(cell) for cell in row] for row in grid],
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": BLUES_TO_FULL,
        "zmin": 0,
        "zmax": 100,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    layout = {
        "xaxis": name_axis([f"{month:%b %Y}" for month in months], side="top"),
        "yaxis": row_axis([str(subject) for subject in subjects]),
    }
    note = _cut_note(len(subjects), means.height)
    return Chart(title, [trace], layout, 40 + 20 * len(subjects), note=note)


def _month_tip(row: Row) -> str:
    return tooltip(f"{Subject.of(row)}, {row['month']:%b %Y}", amount_used(row))
