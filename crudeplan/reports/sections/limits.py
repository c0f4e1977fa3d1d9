"""How much of each limit the plan uses, which bind, and what easing them is worth."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

import polars as pl

from crudeplan.horizon import add_months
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
from crudeplan.reports.wording import MISSING, method_in_words, number, short_number
from crudeplan.warehouse.record import Record

Row = Mapping[str, Any]

_MOST_BARS = 30
_MOST_HEAT_ROWS = 50
_STATES = {"max": "at its maximum", "cargo": "less than a cargo left", "min": "at its minimum"}
_COLOURS = {"max": VERMILION, "cargo": ORANGE}
_LEGEND = {"at its maximum": VERMILION, "less than a cargo left": ORANGE, "room left": SKY}
_KINDS = ("refinery", "port", "hub", "line", "fleet", "supply", "storage")


class Subject(NamedTuple):
    """What a limit is on, whatever its month."""

    kind: str
    name: str
    grade: str | None

    @classmethod
    def of(cls, row: Row) -> "Subject":
        return cls(row["kind"], row["name"], row["grade"])

    def __str__(self) -> str:
        says_kind = self.kind in self.name.lower().split()
        name = self.name if says_kind else f"{self.name} {self.kind}"
        return f"{name}, {self.grade}" if self.grade else name

    def order(self) -> tuple[int, str, str]:
        return _KINDS.index(self.kind), self.name, self.grade or ""


def blocks(record: Record) -> list[Block]:
    use = record.tables["utilization"]
    if use.is_empty():
        return []
    # Tanks have a section of their own.
    capped = use.filter(pl.col("capacity").is_not_null(), pl.col("kind") != "storage")
    yearly, monthly = (capped.filter(pl.col("month").is_null() == flag) for flag in (True, False))
    upstream = pl.col("kind").is_in(["supply", "fleet"])
    groups = {"Refineries, ports and lines": ~upstream, "Supply and fleet": upstream}
    bars = [
        _bars(f"{title}: use over the plan year", limits)
        for title, chosen in groups.items()
        if (limits := yearly.filter(chosen)).height
    ]
    heat_maps = [
        _heat_map(f"{title}: use by month (% of the limit)", limits)
        for title, chosen in groups.items()
        if (limits := monthly.filter(chosen)).height
    ]
    if len(bars) == 1:
        bars = [replace(bars[0], width="full")]
    return [_binding(record), *bars, *heat_maps]


def _binding(record: Record) -> Block:
    """Each limit that binds or whose easing pays, the most valuable first."""
    limits: dict[Subject, list[Row]] = defaultdict(list)
    for row in record.tables["utilization"].to_dicts():
        limits[Subject.of(row)].append(row)
    binding = {subject for subject, rows in limits.items() if any(map(_binds, rows))}
    values = record.tables["marginal_values"].sort(
        "objective_change", descending=True, nulls_last=True, maintain_order=True
    )
    steps: dict[Subject, list[Row]] = defaultdict(list)
    for row in values.to_dicts():
        if Subject.of(row) in binding or round(row["objective_change"] or 0):
            steps[Subject.of(row)].append(row)
    rows: list[tuple[str, ...]] = []
    for subject in [*steps, *sorted(binding - steps.keys(), key=Subject.order)]:
        lead = str(subject), _state(limits[subject])
        worths = [_worth(step) for step in steps.get(subject, [])] or [(MISSING, MISSING, "")]
        rows += [(*(("", "") if n else lead), *worth) for n, worth in enumerate(worths)]
    if not rows:
        return Paragraph("No limit is binding.")
    columns: Columns = [("Limit", "text"), ("State", "text")]
    if values.is_empty():
        note = "What easing them is worth was not worked out for this plan."
        return Table("What is binding", columns, [row[:2] for row in rows], shown=15, note=note)
    adds = f"Adds ({record.summary['currency']})"
    return Table(
        "What is binding, and what easing it is worth",
        [*columns, ("Step", "number"), (adds, "number"), ("Found by", "text")],
        rows,
        shown=20,
        note="Each step is valued by itself: the gains do not add up. A minus lowers a minimum. "
        "† is the least step that lets in one more whole cargo.",
    )


def _binds(limit: Row) -> bool:
    """An empty tank is at a minimum of nothing, which holds nothing back."""
    return bool(limit["binding"]) and (limit["binding"] != "min" or limit["minimum"] > 0)


def _worth(step: Row) -> tuple[str, str, str]:
    month = f" in {step['month']:%b %Y}" if step["month"] else ""
    unit = "voyage" if (abs(step["step"]), step["unit"]) == (1, "voyages") else step["unit"]
    size = f"{short_number(step['step'], 3, signed=True)} {unit}{month}"
    return (
        f"† {size}" if step["threshold"] else size,
        number(step["objective_change"], signed=True),
        method_in_words(step["method"], step["uncertainty"]),
    )


def _state(rows: Sequence[Row]) -> str:
    """Such as "at its maximum in Apr–Jun, Sep"."""
    phrases = []
    for binding, words in _STATES.items():
        these = [row for row in rows if row["binding"] == binding and _binds(row)]
        phrases += [f"{words} ({_amounts(row)})" for row in these if not row["month"]]
        if months := sorted(row["month"] for row in these if row["month"]):
            phrases.append(f"{words} in {_spans(months)}")
    yearly = (f" ({_amounts(row)})" for row in rows if not row["month"] and row["capacity"])
    return "; ".join(phrases) or f"room left{next(yearly, '')}"


def _spans(months: Sequence[date]) -> str:
    runs = groupby(enumerate(months), key=lambda item: add_months(item[1], -item[0]))
    spans = ([f"{month:%b}" for _, month in run] for _, run in runs)
    return ", ".join(f"{span[0]}–{span[-1]}" if span[1:] else span[0] for span in spans)


def _amounts(row: Row) -> str:
    used = short_number(row["used"], 1)
    if row["binding"] == "min":
        return f"{used} {row['unit']}"
    return f"{used} of {short_number(row['capacity'], 1)} {row['unit']}"


def _share(utilization: float) -> int:
    """In percent. Only what is full shows 100."""
    return 100 if utilization > 1 - 1e-6 else min(round(100 * utilization), 99)


def _cut_note(shown: int, count: int) -> str:
    return f"The {shown} fullest of {count:,}; plan.xlsx has all." if shown < count else ""


def _bars(title: str, limits: pl.DataFrame) -> Chart:
    fullest = limits.sort(-pl.col("utilization").round(6), -pl.col("used"), "name", "grade")
    rows = fullest.head(_MOST_BARS).to_dicts()
    trace = row_bars(
        [100 * row["utilization"] for row in rows],
        [_COLOURS.get(row["binding"], SKY) for row in rows],
        [tooltip(str(Subject.of(row)), _amounts(row)) for row in rows],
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
    return tooltip(f"{Subject.of(row)}, {row['month']:%b %Y}", _amounts(row))
