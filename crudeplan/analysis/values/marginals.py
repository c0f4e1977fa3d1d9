"""What a step more of each limit is worth, in whole ships.

The relaxation lets a ship sail part full, so it gives no figure: it sets the order of the work, and
bounds what a step could be worth.
"""

import math
from dataclasses import replace

import numpy as np

from crudeplan.analysis.answer import (
    RESOLVED,
    UNKNOWN,
    Answer,
    OnStep,
    quietly,
    too_large,
    unknowns,
)
from crudeplan.analysis.baseline import Baseline, Change
from crudeplan.analysis.values.relaxation import Relaxation, relax
from crudeplan.analysis.values.steps import Step, steps_of
from crudeplan.analysis.values.witness import NO_COLUMNS, Witnesses
from crudeplan.analysis.workers.workers import Pool
from crudeplan.network.elements import Network
from crudeplan.results.utilization import limit_cells
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Indices
from crudeplan.solving.problem import Problem
from crudeplan.solving.solution import Solution
from crudeplan.tables.columns import Row

#: A limit that bears on no more voyages than this has them all set free in a repair.
_FEW_VOYAGES = 30
#: A quick repair that finds this share of the relaxation's gain is not taken further.
_ENOUGH = 0.6
#: That share is halved, to answer more steps, with less time than for this many relaxations.
_HURRIED_BELOW = 60


def marginal_values(
    baseline: Baseline, pool: Pool, on_step: OnStep = quietly, share: float = 0.4
) -> Answer:
    """The most promising steps are tried first, for `share` of the analyses' time."""
    reference = baseline.reference
    if reference.relaxation is None or reference.problem is None:
        return Answer.of("marginal_values", [], [too_large("marginal values")])
    witnesses = Witnesses(baseline.case, reference.problem, reference)
    network, relaxation = reference.problem.network, reference.relaxation
    steps = list(steps_of(network, reference.best, baseline.case.settings.analysis.step_kt))
    gains = _relaxed_gains(witnesses, relaxation, steps, pool, share / 10)
    is_hurried = reference.seconds_left * share < _HURRIED_BELOW * relaxation.seconds
    enough = _ENOUGH / 2 if is_hurried else _ENOUGH
    tasks = [
        (step, gains[step], enough * gains[step])
        for step in sorted(steps, key=lambda step: -_promise(step, gains[step]))
    ]
    solved = pool.map(_worth, witnesses, tasks, reference.witnessing(share), on_step)
    found = {step: change for (step, *_), change in zip(tasks, solved, strict=True)}

    rows = [
        _row(step, change, network, reference.best)
        for step in steps
        if ((change := found[step]) and change.amount) or step.cargo_kt is None
    ]
    frame = Answer.of("marginal_values", rows).frame
    frame = frame.sort("objective_change", descending=True, nulls_last=True, maintain_order=True)
    return Answer(frame, (*pool.take_warnings(), *unknowns("marginal values", frame)))


def _promise(step: Step, gain: float) -> float:
    """A threshold, however small, may be worth a whole cargo."""
    return round(gain * (step.cargo_kt or step.size) / step.size, 0)


def _relaxed_gains(
    witnesses: Witnesses, relaxation: Relaxation, steps: list[Step], pool: Pool, share: float
) -> dict[Step, float]:
    """The most that the relaxation gains from each step.

    A quality step changes the terms of its rows, so shadow prices tell only whether it gains.
    """
    prices = relaxation.shadow_prices
    gains = {
        step: max(sum(prices[index] * shift for index, shift in step.shifts.items()), 0.0)
        for step in steps
    }
    blends = [step for step in steps if step.limit.kind == "quality" and gains[step]]
    budget = witnesses.reference.screening(share)
    objectives = pool.map(_relaxed_objective, witnesses.problem.network, blends, budget, quietly)
    return gains | {
        step: math.inf if objective is None else max(objective - relaxation.objective, 0.0)
        for step, objective in zip(blends, objectives, strict=True)
    }


def _relaxed_objective(network: Network, step: Step, seconds: float) -> float | None:
    relaxation = relax(step.taken_in(network), seconds)
    return relaxation.objective if relaxation else None


def _worth(witnesses: Witnesses, task: tuple[Step, float, float], seconds: float) -> Change | None:
    """None where no gain was found, and one of more than the gap asked cannot be ruled out."""
    (step, gain, enough), reference = task, witnesses.reference
    assert reference.relaxation
    trial = witnesses.search(*_eased(witnesses.problem, step), Clock(seconds), enough)
    bound, control = min(reference.relaxation.objective + gain, trial.bound), reference.best
    if trial.objective > control.objective + reference.noise:
        trial, control = witnesses.paired(trial, seconds)
    if trial.objective > control.objective + reference.noise:
        plan = witnesses.verified(trial, step.easings(witnesses.problem.network))
        change = witnesses.change(plan, control, bound)
        # The plan stays possible with more room, so the step cannot lose.
        return replace(change, least=max(change.least, 0.0))
    nothing = replace(witnesses.change(control, control, bound), least=0.0)
    allowed = witnesses.case.settings.solver.gap * abs(control.objective)
    return nothing if trial.is_proven or nothing.most <= allowed else None


def _eased(problem: Problem, step: Step) -> tuple[Problem, Indices]:
    """The problem with the step taken, and the columns that it most concerns."""
    network = step.taken_in(problem.network)
    if step.limit.kind == "quality":
        return Problem.of(network), NO_COLUMNS
    matrix, rows = problem.matrix, [problem.row_of(network.limits[i]) for i in step.shifts]
    side = "row_upper" if step.limit.side == "max" else "row_lower"
    bounds = getattr(matrix, side).copy()
    bounds[rows] = [network.limits[index].left for index in step.shifts]
    voyages = np.intersect1d(matrix.a[rows].indices, matrix.integers)
    eased = replace(problem, network=network, matrix=replace(matrix, **{side: bounds}))
    return eased, voyages if len(voyages) <= _FEW_VOYAGES else NO_COLUMNS


def _row(step: Step, change: Change | None, network: Network, plan: Solution) -> Row:
    row = limit_cells(replace(step.limit, period=step.period))
    row |= {"step": step.size, "threshold": step.cargo_kt is not None}
    if change is None:
        return row | {"method": UNKNOWN}
    if kt := step.kt(network):
        barrels = kt * 1000 * _barrels_per_tonne(step, network, plan)
        row["change_per_bbl"] = round(change.amount / barrels, 4)
    return row | {
        "objective_change": round(change.amount, 4),
        "method": RESOLVED,
        "uncertainty": round(change.uncertainty, 2) if change.most < math.inf else None,
    }


def _barrels_per_tonne(step: Step, network: Network, plan: Solution) -> float:
    """Of the grades that the limit is on, weighted as the plan runs them."""
    limit = step.limit
    names = [limit.grade] if limit.kind == "supply" else filter(limit.covers, network.grades)
    runs = dict.fromkeys(names, 0.0)
    for key, kt in plan.runs.items():
        if key.grade in runs:
            runs[key.grade] += kt
    factors = [network.grades[str(name)].barrels_per_tonne for name in runs]
    return float(np.average(factors, weights=list(runs.values()) if any(runs.values()) else None))
