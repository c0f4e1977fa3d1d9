"""`crudeplan sweep`."""

from typing import Any

import polars as pl

from crudeplan.analysis.selection import chosen_sweeps
from crudeplan.analysis.sweeps.sensitivity import sensitivity
from crudeplan.analysis.sweeps.tornado import tornado
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.pipelines.cli.question import (
    Question,
    about_a_case,
    show_base,
    shown,
)
from crudeplan.pipelines.cli.terminal import listener, say, show_faults, show_json, show_table

#: Beyond this, a measure's grades or classes are shown as their total. --json has them all.
_MOST_ITEMS = 4
_TITLES = {
    "objective": "objective",
    "product_kt": "product, kt",
    "voyages": "voyages",
    "built": "built",
}


@about_a_case
def command(
    question: Question,
    names: tuple[str, ...],
    vary: tuple[str, ...],
    with_tornado: bool,
    budget: float | None,
    as_json: bool,
) -> None:
    if not (names or vary or with_tornado):
        names, with_tornado = tuple(question.case.settings.sweeps), True
    question = question.with_analysis(time_limit=budget, sweep_time_limit=budget)
    sweeps = chosen_sweeps(question.case, names, vary)
    baseline = question.baseline()
    answers = {}
    with open_pool(question.case.settings) as pool:
        answers["sensitivity"] = sensitivity(baseline, sweeps, pool, listener().steps("sweeps"))
        if with_tornado:
            answers["tornado"] = tornado(baseline, pool, listener().steps("tornado"))
    show_faults(fault for answer in answers.values() for fault in answer.warnings)
    if as_json:
        show_json({name: answer.frame.to_dicts() for name, answer in answers.items()})
        return
    show_base(baseline)
    for frame in answers["sensitivity"].frame.partition_by("sweep"):
        _show_sweep(frame, baseline.solution.objective)
    if with_tornado:
        _show_tornado(answers["tornado"].frame)


def _show_sweep(frame: pl.DataFrame, base: float) -> None:
    first = frame.row(0, named=True)
    statuses = {(x, y): status for x, y, status in frame["x", "y", "status"].iter_rows()}
    measures = _measures(frame)
    xs, ys = (frame[axis].unique(maintain_order=True).to_list() for axis in "xy")

    def cell(values: dict[Any, float], point: tuple[float, float | None]) -> str | None:
        if values.get(point) is None:
            return statuses[point] if values is measures["objective"] else None
        return f"{shown(values[point])}{'*' if statuses[point] == 'feasible' else ''}"

    if first["y"] is None:
        change = {p: None if v is None else v - base for p, v in measures["objective"].items()}
        rows = [
            [
                f"{x:,.10g}",
                *(cell(values, (x, None)) for values in measures.values()),
                shown(change[x, None], "+,.0f"),
            ]
            for x in xs
        ]
        columns = [first["x_label"], *measures, "against the base"]
        show_table(f"Sweep {first['sweep']}", columns, rows, text_columns=0)
    else:
        say()
        say(
            f"Sweep {first['sweep']}. Down: {first['x_label']}. Across: {first['y_label']}.", "bold"
        )
        for title, values in measures.items():
            rows = [[f"{x:,.10g}", *(cell(values, (x, y)) for y in ys)] for x in xs]
            show_table(title, ["", *(f"{y:,.10g}" for y in ys)], rows, text_columns=0)
    if "feasible" in statuses.values():
        say("* Stopped by the time limit: the best plan may earn more.", "dim")


def _measures(frame: pl.DataFrame) -> dict[str, dict[Any, float]]:
    """By title, the value at each point."""
    measures: dict[str, dict[Any, float]] = {}
    for measure, title in _TITLES.items():
        rows = frame.filter(measure=measure).select("item", "x", "y", "value")
        if rows["item"].n_unique() > _MOST_ITEMS:
            rows = rows.group_by("x", "y").agg(pl.sum("value"))
            rows = rows.select(pl.lit(None).alias("item"), "x", "y", "value")
        for item, x, y, value in rows.iter_rows():
            measures.setdefault(f"{item} {title}" if item else title, {})[x, y] = value
    return measures


def _show_tornado(frame: pl.DataFrame) -> None:
    rows = [
        (
            bar["driver"],
            bar["method"],
            shown(bar["low_change"], "+,.0f") or bar["low_status"],
            shown(bar["high_change"], "+,.0f") or bar["high_status"],
            shown(bar["swing"]),
            shown(bar["uncertainty"]),
        )
        for bar in frame.to_dicts()
    ]
    percent = frame["percent"][0]
    columns = ["Driver", "Method", f"-{percent:g}%", f"+{percent:g}%", "Swing", "Within"]
    show_table("What the objective is most exposed to", columns, rows, text_columns=2)
