"""What the objective is most exposed to: each group of inputs moved down and up."""

from typing import Any

from crudeplan.analysis.answer import RESOLVED, Answer, OnStep, quietly
from crudeplan.analysis.baseline import Baseline, Reference
from crudeplan.analysis.sweeps.drivers import Driver, drivers_of
from crudeplan.analysis.sweeps.points import WhatIf, limits_given_way, solve_point
from crudeplan.analysis.workers.workers import Pool
from crudeplan.errors import warning

_SHARE_OF_TIME = 0.25


def tornado(baseline: Baseline, pool: Pool, on_step: OnStep = quietly) -> Answer:
    """The largest drivers are solved again first. Those that time leaves keep their estimate."""
    reference = baseline.reference
    drivers = drivers_of(baseline, pool)
    tasks = [(d, side) for d in drivers if reference.could_show(d.size) for side in d.axis.percent]
    points = [((driver.axis, side),) for driver, side in tasks]
    solved = pool.map(solve_point, baseline, points, reference.budget(_SHARE_OF_TIME), on_step)
    outcomes = {(d.name, side): outcome for (d, side), outcome in zip(tasks, solved, strict=True)}

    bars: list[dict[str, Any]] = []
    for driver in drivers:
        sides = [outcomes.get((driver.name, side)) for side in driver.axis.percent]
        if bar := _resolved(reference, sides) or _estimated(driver, sides):
            changes = [0.0, bar["low_change"] or 0.0, bar["high_change"] or 0.0]
            swing = round(max(changes) - min(changes), 4)
            bars.append(
                bar | {"driver": driver.name, "percent": driver.axis.percent[1], "swing": swing}
            )
    bars.sort(key=lambda bar: (-round(bar["swing"], 2), bar["driver"]))

    warnings = [*pool.take_warnings(), *limits_given_way("tornado", solved)]
    if (exact := sum(bar["method"] == RESOLVED for bar in bars)) < len(drivers):
        warnings.append(
            warning(
                f"tornado: {exact} of {len(drivers)} drivers were solved again, "
                f"{len(bars) - exact} are estimates and {len(drivers) - len(bars)} are left out; "
                "time_limit in [analysis] allows no more"
            )
        )
    ranked = (bar | {"rank": rank} for rank, bar in enumerate(bars, start=1))
    return Answer.of("tornado", ranked, warnings)


def _has_no_plan(outcome: WhatIf | None) -> bool:
    return outcome is not None and outcome.status in ("infeasible", "unbounded")


def _resolved(reference: Reference, sides: list[WhatIf | None]) -> dict[str, Any] | None:
    bar: dict[str, Any] = {"method": RESOLVED, "uncertainty": 0.0}
    for side, outcome in zip(("low", "high"), sides, strict=True):
        if outcome and _has_no_plan(outcome):
            bar |= {f"{side}_status": outcome.status, f"{side}_change": None}
            continue
        if outcome is None or outcome.objective is None or outcome.bound is None:
            return None
        change = reference.change(outcome.objective, outcome.bound)
        if not reference.shows(outcome.status, change):
            return None
        bar |= {f"{side}_status": outcome.status, f"{side}_change": round(change.amount, 4)}
        bar["uncertainty"] = max(bar["uncertainty"], round(change.uncertainty, 2))
    return bar


def _estimated(driver: Driver, sides: list[WhatIf | None]) -> dict[str, Any] | None:
    if driver.estimates is None:
        return None
    bar: dict[str, Any] = {"method": driver.method}
    for side, outcome, estimate in zip(("low", "high"), sides, driver.estimates, strict=True):
        if outcome and _has_no_plan(outcome):
            bar |= {f"{side}_status": outcome.status, f"{side}_change": None}
        else:
            bar[f"{side}_change"] = round(estimate, 4) + 0.0
    return bar
