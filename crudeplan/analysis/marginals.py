"""What a step more of each limit is worth, in whole ships.

A shadow price assumes that a ship can sail part full, so it only screens: it sets the order of the
re-solves, and stands in, marked as an estimate, for those that time does not allow.
"""

from crudeplan.analysis.answer import RELAXED, RESOLVED, Answer, OnStep, quietly, too_large
from crudeplan.analysis.baseline import Baseline, Change, Reference
from crudeplan.analysis.pool import Pool
from crudeplan.analysis.relaxation import Relaxation
from crudeplan.analysis.steps import Step, steps_of
from crudeplan.errors import CrudeplanError, warning

_SHARE_OF_TIME = 0.4


def marginal_values(baseline: Baseline, pool: Pool, on_step: OnStep = quietly) -> Answer:
    reference = baseline.reference
    relaxation = reference.relaxation
    if relaxation is None:
        return Answer.of("marginal_values", [], [too_large("marginal values")])
    steps = list(
        steps_of(baseline.network, reference.best, baseline.case.settings.analysis.step_kt)
    )
    promise = {step: _promise(step, relaxation) for step in steps}
    tasks = sorted(
        (step for step in steps if reference.could_show(promise[step])),
        key=lambda step: (-round(promise[step]), step.cargo_kt is not None),
    )
    solved = pool.map_within(
        _solve_step, baseline, tasks, reference.budget(_SHARE_OF_TIME), on_step
    )
    found = {step: change for step, change in zip(tasks, solved, strict=True) if change}

    rows = []
    for step in steps:
        change = found.get(step) or _estimate(step, reference, relaxation)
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


def _shadow_value(step: Step, relaxation: Relaxation) -> float:
    prices = relaxation.shadow_prices
    return max(sum(prices[index] * shift for index, shift in step.shifts.items()), 0.0)


def _promise(step: Step, relaxation: Relaxation) -> float:
    """A threshold, however small, may be worth a whole cargo."""
    return _shadow_value(step, relaxation) * (step.cargo_kt or step.size) / step.size


def _estimate(step: Step, reference: Reference, relaxation: Relaxation) -> Change:
    """The relaxation gains at most its shadow prices, and no plan earns more than it does."""
    gain = _shadow_value(step, relaxation)
    return Change(gain, 0.0, relaxation.objective + gain - reference.best.objective)


def _row(step: Step, change: Change, method: str) -> dict[str, object]:
    return {
        "kind": step.limit.kind,
        "name": step.limit.name,
        "grade": step.limit.grade,
        "month": step.month,
        "step": step.size,
        "unit": step.limit.unit,
        "objective_change": round(change.amount, 4),
        "method": method,
        "uncertainty": round(change.uncertainty, 2),
        "threshold": step.cargo_kt is not None,
    }
