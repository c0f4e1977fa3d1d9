"""For each unused lane, the rate at which it would enter the plan.

A plan that uses the lane ties with the best plan at some rate. The best plan for that rate is found
next, which ties at a higher one, and so on until none gains (Dinkelbach's method).
"""

import math
from dataclasses import replace
from typing import NamedTuple

from crudeplan.analysis.answer import (
    RELAXED,
    RESOLVED,
    UNKNOWN,
    Answer,
    OnStep,
    quietly,
    too_large,
    unknowns,
)
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.values.relaxation import Relaxation
from crudeplan.analysis.values.unused_lanes import Lane, unused_lanes
from crudeplan.analysis.values.witness import Trial, Witnesses
from crudeplan.analysis.workers.workers import Pool
from crudeplan.solving.clock import Clock
from crudeplan.tables.columns import Row

#: A repair that moves the rate by less than this share of it is the last.
_SETTLED = 0.02


class BreakEven(NamedTuple):
    #: How far the rate must fall. None if even a free lane stays unused, or if nothing is known.
    cut: float | None
    method: str
    uncertainty: float | None = None


def break_even_rates(
    baseline: Baseline, pool: Pool, on_step: OnStep = quietly, share: float = 0.2
) -> Answer:
    """The lanes nearest to entering are tried first, for `share` of the analyses' time."""
    reference = baseline.reference
    if reference.relaxation is None or reference.problem is None:
        return Answer.of("break_even_rates", [], [too_large("break-even rates")])
    witnesses, relaxation = (
        Witnesses(baseline.case, reference.problem, reference),
        reference.relaxation,
    )
    lanes = list(unused_lanes(baseline.case, baseline.network, baseline.solution))
    lanes.sort(key=lambda lane: _share_of_rate(lane, _relaxed_cut(lane, relaxation)))
    solved = pool.map(_search, witnesses, lanes, reference.witnessing(share), on_step)
    found = {
        lane: result or _untried(witnesses, lane)
        for lane, result in zip(lanes, solved, strict=True)
    }
    lanes.sort(
        key=lambda lane: (_share_of_rate(lane, found[lane].cut), found[lane].method == UNKNOWN)
    )
    frame = Answer.of("break_even_rates", (_row(lane, found[lane]) for lane in lanes)).frame
    return Answer(frame, (*pool.take_warnings(), *unknowns("break-even rates", frame)))


def _relaxed_cut(lane: Lane, relaxation: Relaxation, slack: float = 0.0) -> float:
    """With the relaxation's lead over the plan as `slack`, no sea lane enters for a smaller cut."""
    costs = relaxation.reduced_costs
    return max(min((costs[key] - slack) / unit for key, unit in lane.units.items()), 0.0)


def _least_cut(witnesses: Witnesses, lane: Lane) -> float:
    relaxation, best = witnesses.reference.relaxation, witnesses.reference.best
    if relaxation is None or not lane.by_sea:
        return 0.0
    return _relaxed_cut(lane, relaxation, relaxation.objective - best.objective)


def _untried(witnesses: Witnesses, lane: Lane) -> BreakEven:
    is_hopeless = _least_cut(witnesses, lane) > lane.row["rate"]
    return BreakEven(None, RELAXED, 0.0) if is_hopeless else BreakEven(None, UNKNOWN)


class _Search:
    """The plan that ties at the smallest cut so far. It is kept at the rates as quoted."""

    def __init__(self, witnesses: Witnesses, lane: Lane) -> None:
        self._problem, self._reference, self._lane = witnesses.problem, witnesses.reference, lane
        self.witness = Trial(self._problem)
        self.cut: float = lane.row["rate"]
        self.bill = 0.0

    def take(self, trial: Trial) -> float:
        """How far a trial's plan lowers the cut."""
        if trial.values is None:
            return 0.0
        plan, bill = (
            replace(trial, problem=self._problem),
            self._lane.bill(self._problem, trial.values),
        )
        loss = self._reference.best.objective - plan.objective
        if bill <= 0 or self.cut * bill - loss <= self._reference.noise / 100:
            return 0.0
        before = self.cut
        self.witness, self.bill, self.cut = plan, bill, max(loss / bill, 0.0)
        return before - self.cut


def _search(witnesses: Witnesses, lane: Lane, seconds: float) -> BreakEven | None:
    """None if no plan was found for which the lane pays, and none is ruled out."""
    clock, reference, rate = Clock(seconds), witnesses.reference, lane.row["rate"]
    problem, search = witnesses.problem, _Search(witnesses, lane)
    assert reference.relaxation
    # A sea lane has a voyage forced on it. An inland lane is tempted into use by being free.
    cut = min(_relaxed_cut(lane, reference.relaxation), rate) if lane.by_sea else rate
    while True:
        trial = witnesses.repaired(lane.cheaper_in(problem, cut), lane.columns_in(problem), clock)
        if search.take(trial) <= _SETTLED * rate or lane.by_sea or not (cut := search.cut):
            break

    least, is_proven = _least_cut(witnesses, lane), False
    while not is_proven and witnesses.can_prove(clock) and not clock.is_up():
        cut = search.cut
        trial = witnesses.solved(
            replace(search.witness, problem=lane.cheaper_in(problem, cut)), clock
        )
        gain = trial.bound - reference.best.objective
        if gain <= reference.noise:
            least = cut
        elif lane.by_sea:
            least = max(least, cut - gain / min(lane.units.values()))
        if not search.take(trial) or least >= search.cut:
            is_proven = trial.is_proven
            break

    if search.bill:
        tied = replace(search.witness, problem=lane.cheaper_in(problem, search.cut))
        tied, control = witnesses.paired(tied, seconds)
        witness = replace(tied, problem=problem)
        assert witness.values is not None
        bill = lane.bill(problem, witness.values)
        if bill > 0 and (cut := max(control.objective - witness.objective, 0.0) / bill) < rate:
            plan = witnesses.verified(witness)
            most = min(-witnesses.change(plan, control, math.inf).least / bill, rate)
            return BreakEven(cut, RESOLVED, round(max(cut - least, most - cut, 0.0), 6))
    return BreakEven(None, RESOLVED, 0.0 if least >= rate else None) if is_proven else None


def _share_of_rate(lane: Lane, cut: float | None) -> float:
    if cut is None or (cut and not lane.row["rate"]):
        return math.inf
    return round(cut / lane.row["rate"], 9) if cut else 0.0


def _row(lane: Lane, result: BreakEven) -> Row:
    row = lane.row
    ends = (
        {"origin": row["source"], "destination": row["port"], "mode": "sea"} if lane.by_sea else {}
    )
    rate = None if result.cut is None else round(row["rate"] - result.cut, 6)
    found = {"break_even_rate": rate, "method": result.method, "uncertainty": result.uncertainty}
    return row | ends | found
