"""Sweeps: the plan solved again at every point of one or two axes."""

import math
from collections.abc import Iterator, Mapping
from itertools import chain, product

from crudeplan.analysis.answer import Answer, OnStep, quietly
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.sweeps.axes import label_of, misfits_in, mistakes_in
from crudeplan.analysis.sweeps.points import Point, WhatIf, limits_given_way, solve_point
from crudeplan.analysis.workers.workers import Budget, Pool
from crudeplan.case.case import Case
from crudeplan.errors import Fault, Place, warning
from crudeplan.settings.analysis import AxisSettings, SweepSettings

_SETTINGS = Place("settings.toml")
#: More than any grid could show. Even to list many more would take longer than their budget.
_MOST_POINTS = 10_000
_NO_PLAN: dict[tuple[str, str | None], None] = {("objective", None): None}


def check_sweeps(case: Case) -> list[Fault]:
    """An unknown table or column is an error. Rows that have gone only cost their sweep."""
    faults = []
    for name, sweep in case.settings.sweeps.items():
        for axis in _axes(sweep):
            mistakes = [Fault(f"sweep {name}: {text}", _SETTINGS) for text in mistakes_in(axis)]
            faults += mistakes or [_left_out(name, text) for text in misfits_in(case, axis)]
        faults += (_left_out(name, text) for text in _too_large(sweep))
    return faults


def obstacles_to(case: Case, sweep: SweepSettings) -> list[str]:
    """Every reason why a sweep cannot run on this case."""
    each = (list(mistakes_in(axis)) or misfits_in(case, axis) for axis in _axes(sweep))
    return [*chain.from_iterable(each), *_too_large(sweep)]


def _too_large(sweep: SweepSettings) -> Iterator[str]:
    if (count := math.prod(len(axis.points) for axis in _axes(sweep))) > _MOST_POINTS:
        yield f"it has {count:,} points, and the most is {_MOST_POINTS:,}; take larger steps"


def run_sweeps(baseline: Baseline, pool: Pool, on_step: OnStep = quietly) -> Answer:
    """The sweeps that the settings declare for this kind of plan."""
    declared = baseline.case.settings.sweeps.items()
    due = {name: sweep for name, sweep in declared if baseline.network.horizon.plan in sweep.plans}
    return sensitivity(baseline, due, pool, on_step)


def sensitivity(
    baseline: Baseline, sweeps: Mapping[str, SweepSettings], pool: Pool, on_step: OnStep = quietly
) -> Answer:
    case = baseline.case
    warnings: list[Fault] = []
    cells: list[dict[str, object]] = []
    points: list[Point] = []
    for name, sweep in sweeps.items():
        if obstacles := obstacles_to(case, sweep):
            warnings += [_left_out(name, text) for text in obstacles]
            continue
        axes = _axes(sweep)
        labels = {f"{xy}_label": label_of(case, axis) for xy, axis in zip("xy", axes, strict=False)}
        for values in product(*(axis.points for axis in axes)):
            cells.append({"sweep": name, **dict(zip("xy", values, strict=False)), **labels})
            points.append(tuple(zip(axes, values, strict=True)))

    seconds = case.settings.analysis.sweep_time_limit
    solved = pool.map(solve_point, baseline, points, Budget(seconds, min(seconds, 1)), on_step)
    outcomes = [outcome or WhatIf("timeout") for outcome in solved]
    rows = [
        cell | {"status": outcome.status, "measure": measure, "item": item, "value": value}
        for cell, outcome in zip(cells, outcomes, strict=True)
        for (measure, item), value in (outcome.measures or _NO_PLAN).items()
    ]
    warnings += _setbacks(cells, outcomes)
    return Answer.of("sensitivity", rows, [*pool.take_warnings(), *warnings])


def _axes(sweep: SweepSettings) -> tuple[AxisSettings, ...]:
    return (sweep.x, sweep.y) if sweep.y else (sweep.x,)


def _left_out(name: str, reason: str) -> Fault:
    return warning(f"sweep {name} is left out: {reason}", _SETTINGS)


def _setbacks(cells: list[dict[str, object]], outcomes: list[WhatIf]) -> Iterator[Fault]:
    for cell, outcome in zip(cells, outcomes, strict=True):
        if outcome.status in ("invalid", "failed"):
            yield warning(f"a point of sweep {cell['sweep']} has no answer: {outcome.reason}")
    for name in dict.fromkeys(cell["sweep"] for cell in cells):
        own = (x for cell, x in zip(cells, outcomes, strict=True) if cell["sweep"] == name)
        yield from limits_given_way(f"sweep {name}", own)
    if late := sum(outcome.status == "timeout" for outcome in outcomes):
        yield warning(
            f"{late} of {len(outcomes)} sweep points found no plan in time: "
            "raise sweep_time_limit in [analysis]"
        )
