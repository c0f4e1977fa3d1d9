"""One timed solve, in a fresh process so that its memory is its own."""

import math
import multiprocessing
import resource
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks.ablation import leave_out
from benchmarks.plain_models import solve_plain
from crudeplan.case.loading import load_case
from crudeplan.errors import TimeLimitError
from crudeplan.horizon import horizon_for
from crudeplan.network.elements import Anchor
from crudeplan.planning.preparation import prepare
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.optimise import optimise
from crudeplan.solving.solution import relative_gap
from crudeplan.verify.verdict import confirm

CRUDEPLAN = "crudeplan"
#: A solver that is this many seconds over its time limit is killed, and has found no plan.
_GRACE = 45


@dataclass(frozen=True)
class Trial:
    """`solver` is crudeplan, or one of the plain models."""

    folder: Path
    monthly: bool
    seconds: float
    gap: float = 0.0001
    solver: str = CRUDEPLAN
    anchor: Anchor | None = None
    as_of: date = date(2027, 1, 1)
    #: A step of the search to leave out.
    without: str | None = None


@dataclass(frozen=True)
class Figures:
    seconds: float
    objective: float | None = None
    bound: float = math.inf
    peak_mb: float = math.nan
    plan: Anchor | None = None
    #: A plain model's plans: after how many seconds each was found, and its objective.
    log: Sequence[tuple[float, float]] = ()

    def best_by(self, seconds: float) -> float:
        return max((objective for at, objective in self.log if at <= seconds), default=-math.inf)

    @property
    def gap(self) -> float:
        return math.inf if self.objective is None else relative_gap(self.objective, self.bound)


def measure(trial: Trial) -> Figures:
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_report, args=(trial, sender))
    process.start()
    sender.close()
    try:
        figures: Figures = (
            receiver.recv()
            if receiver.poll(trial.seconds + _GRACE)
            else Figures(trial.seconds + _GRACE)
        )
    finally:
        process.kill()
        process.join()
    return figures


def _report(trial: Trial, sender: Connection) -> None:
    case = load_case(trial.folder)
    network = prepare(case, horizon_for(case.settings, trial.as_of, 2027, trial.monthly))
    began = time.monotonic()
    if trial.solver == CRUDEPLAN:
        network = replace(network, anchor=trial.anchor)
        if trial.without:
            leave_out(trial.without)
        try:
            plan = optimise(network, SolverSettings(gap=trial.gap, time_limit=trial.seconds))
        except TimeLimitError:
            figures = Figures(time.monotonic() - began)
        else:
            anchor = Anchor(plan.decisions)
            figures = Figures(time.monotonic() - began, plan.objective, plan.bound, plan=anchor)
            confirm(case, network, plan)
    else:
        log, bound = solve_plain(network, trial.solver, trial.gap, trial.seconds)
        figures = Figures(time.monotonic() - began, log[-1][1] if log else None, bound, log=log)
    sender.send(replace(figures, peak_mb=_peak_mb()))


def _peak_mb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
