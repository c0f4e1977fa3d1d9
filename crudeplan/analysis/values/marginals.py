"""What a step more of each limit is worth, in whole ships.

The relaxation lets a ship sail part full, so it only screens: it sets the order of the
re-solves, and stands in, marked as an estimate, for those that time does not allow.
"""

from dataclasses import replace

from crudeplan.analysis.answer import RELAXED, RESOLVED, Answer, OnStep, quietly, too_large
from crudeplan.analysis.baseline import Baseline, Change
from crudeplan.analysis.values.relaxation import Relaxation, relax
from crudeplan.analysis.values.steps import Step, steps_of
from crudeplan.analysis.workers.workers import Pool
from crudeplan.errors import CrudeplanError, warning
from crudeplan.results.utilization import limit_cells

_SHARE_TO_SCREEN, _SHARE_TO_SOLVE = 0.1, 0.3


def marginal_values(baseline: Baseline, pool: Pool, on_step: OnStep = quietly) -> Answer:
    reference = baseline.reference
    relaxation = reference.relaxation
    if relaxation is None:
        return Answer.of("marginal_values", [], [too_large("marginal values")])
    steps = list(
        steps_of(baseline.network, reference.best, baseline.case.settings.analysis.step_kt)
    )
    gains = _screen(baseline, steps, pool, relaxation)
    # A threshold, however small, may be worth a whole cargo.
    promise = {step: gains[step] * (step.cargo_kt or step.size) / step.size for step in steps}
    tasks = sorted(
        (step for step in steps if reference.could_show(promise[step])),
        key=lambda step: (-round(promise[step]), step.cargo_kt is not None),
    )
    solved = pool.map(_solve_step, baseline, tasks, reference.budget(_SHARE_TO_SOLVE), on_step)
    found = {step: change for step, change in zip(tasks, solved, strict=True) if change}

    rows = []
    for step in steps:
        # No plan earns more than the relaxation does.
        most = relaxation.objective + gains[step] - reference.best.objective
        change = found.get(step) or Change(gains[step], 0.0, most)
        if step.cargo_kt is None or (step in found and change.least > 0.01):
            rows.append(_row(step, change, RESOLVED if step in found else RELAXED))
    warnings = pool.take_warnings()
    if len(found) < len(steps):
        plain = [step for step in steps if step.cargo_kt is None]
        estimates = sum(step not in found for step in plain)
        warnings.append(
            warning(
                f"marginal values: {estimates} of {len(plain)} are estimates from the relaxation, "
                f"and {len(steps) - len(found) - estimates} whole-cargo thresholds are left out; "
                "time_limit in [analysis] and the plan's own gap allow no more"
            )
        )
    frame, faults = Answer.of("marginal_values", rows, warnings)
    return Answer(frame.sort("objective_change", descending=True, maintain_order=True), faults)


def _solve_step(baseline: Baseline, step: Step, seconds: float) -> Change | None:
    """None if the solve was cut too short to tell."""
    try:
        solution = baseline.solve(step.taken_in(baseline.network), seconds)
    except CrudeplanError:
        return None
    change = baseline.reference.change(solution.objective, solution.bound)
    # The plan stays possible with more room, so the step cannot lose.
    change = Change(max(change.amount, 0.0), max(change.least, 0.0), change.most)
    return change if baseline.reference.shows(solution.status, change) else None


def _screen(
    baseline: Baseline, steps: list[Step], pool: Pool, relaxation: Relaxation
) -> dict[Step, float]:
    """The most that the relaxation gains from each step.

    A shadow price holds only until the next limit binds, so as far as time allows the largest are
    checked by solving the relaxation with the whole step.
    """
    prices = relaxation.shadow_prices
    gains = {
        step: max(sum(prices[index] * shift for index, shift in step.shifts.items()), 0.0)
        for step in steps
    }
    tasks = [step for step in steps if gains[step] and step.cargo_kt is None]
    tasks.sort(key=lambda step: -gains[step])
    budget = baseline.reference.screening(_SHARE_TO_SCREEN)
    objectives = pool.map(_relax_step, baseline, tasks, budget, quietly)
    return gains | {
        step: max(objective - relaxation.objective, 0.0)
        for step, objective in zip(tasks, objectives, strict=True)
        if objective is not None
    }


def _relax_step(baseline: Baseline, step: Step, seconds: float) -> float | None:
    relaxation = relax(step.taken_in(baseline.network), seconds)
    return relaxation.objective if relaxation else None


def _row(step: Step, change: Change, method: str) -> dict[str, object]:
    return {
        **limit_cells(replace(step.limit, period=step.period)),
        "step": step.size,
        "objective_change": round(change.amount, 4),
        "method": method,
        "uncertainty": round(change.uncertainty, 2),
        "threshold": step.cargo_kt is not None,
    }
