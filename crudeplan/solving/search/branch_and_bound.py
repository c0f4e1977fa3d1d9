"""Branch and bound, with the neighbourhood search beside it, and no race between them.

The neighbourhood search never waits, and at first never looks at the proof. The proof counts its
own effort, and sees only the plans that were found with no more than that, waiting for them if need
be. So a short solve takes the same path on any machine, and on one core or two.
"""

import atexit
import math
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import replace
from queue import SimpleQueue

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats
from crudeplan.solving.reformulations.cumulative import Cumulative
from crudeplan.solving.search.incumbent import Incumbent
from crudeplan.solving.search.lns import Trial
from crudeplan.solving.solvers.backend import HIGHS, solve
from crudeplan.solving.solvers.highs import Result

#: The effort between two of HiGHS's calls, in the neighbourhood search's measure, for each unit of
#: the square root of the matrix's entries. Too little only delays the news of a plan.
_WORK_AT_ROOT, _WORK_IN_TREE = 2.0, 0.08
#: The proof stays this far behind, so that it seldom has to wait for a try to end.
_LAG = 8000.0
#: How long the proof is waited for, after an interruption and after the time limit.
_SECONDS_TO_WIND_UP, _SECONDS_OVER = 2, 0.3


class Proof:
    """It keeps an incumbent of its own, which holds only what it has been allowed to see."""

    def __init__(self, model: Cumulative, incumbent: Incumbent, solver: str) -> None:
        self._model, self._matrix, self._solver = model, model.matrix, solver
        self.incumbent = replace(incumbent)
        self._trials: Iterator[Trial] = iter(())
        self._work_ahead = -_LAG
        self._news: Floats | None = None

    @property
    def reports_as_it_goes(self) -> bool:
        return self._solver == HIGHS

    def run(self, trials: Iterator[Trial], clock: Clock) -> Result:
        self._trials = trials
        known = self.incumbent.values
        start = None if known is None else self._model.with_totals(known)
        gap, options = self.incumbent.gap, self._model.options
        return solve(self._matrix, self._solver, gap, clock, start, self, **options)

    def has_enough(self, nodes: int, bound: float) -> bool:
        pace = _WORK_IN_TREE if nodes else _WORK_AT_ROOT
        self._work_ahead += pace * math.sqrt(self._matrix.a.nnz)
        while self._work_ahead > 0 and (trial := next(self._trials, None)):
            self._work_ahead -= trial.work
            if trial.values is not None and self.incumbent.follow(trial.values):
                self._news = self._model.with_totals(trial.values)
        self.incumbent.prove(bound)
        return self.incumbent.is_closed

    def found(self, values: Floats) -> None:
        self.incumbent.offer(values)

    def suggestion(self) -> Floats | None:
        news, self._news = self._news, None
        return news


def prove(
    proof: Proof, trials: Iterator[Trial], incumbent: Incumbent, clock: Clock, cores: int
) -> Result:
    """`trials` must run on `clock`, which is stopped at the end. `incumbent` is kept up to date."""

    def watched() -> Iterator[Trial]:
        for trial in trials:
            incumbent.follow(trial.values)
            incumbent.offer(proof.incumbent.values)
            incumbent.prove(proof.incumbent.bound)
            yield trial

    result = _side_by_side(proof, watched(), clock) if cores > 1 else proof.run(watched(), clock)
    proof.incumbent.offer(result.values)
    proof.incumbent.prove(result.bound)
    if result.status == "optimal" or proof.incumbent.is_closed:
        # What the other search found meanwhile depends on the machine, so it is not used.
        incumbent.values, incumbent.cost = proof.incumbent.values, proof.incumbent.cost
        incumbent.runner_up = proof.incumbent.runner_up
    incumbent.offer(proof.incumbent.values)
    incumbent.prove(proof.incumbent.bound)
    return result


def _arriving(queue: SimpleQueue[Trial | None]) -> Iterator[Trial]:
    """Once the search is no longer reproducible, the proof has no cause to wait for it."""
    while trial := queue.get():
        yield trial
        while not trial.is_reproducible and queue.empty():
            yield Trial(None, _LAG)


def _side_by_side(proof: Proof, trials: Iterator[Trial], clock: Clock) -> Result:
    """The proof has the second thread. This one is never long in HiGHS, so it can report."""
    queue: SimpleQueue[Trial | None] = SimpleQueue()
    outcome: Future[Result] = Future()

    def run_proof() -> None:
        try:
            outcome.set_result(proof.run(_arriving(queue), clock))
        except Exception as error:
            outcome.set_exception(error)
        clock.stop()

    # HiGHS can go long without a chance to stop. Neither Ctrl-C nor the time limit waits for it.
    thread = threading.Thread(target=run_proof, name="proof", daemon=True)
    thread.start()
    try:
        for trial in trials:
            queue.put(trial)
        queue.put(None)
        while thread.is_alive() and not (clock.is_up() and proof.reports_as_it_goes):
            thread.join(0.1)
    except BaseException:
        clock.stop()
        queue.put(None)
        thread.join(_SECONDS_TO_WIND_UP)
        raise
    thread.join(_SECONDS_OVER)
    if outcome.done():
        return outcome.result()
    # A call from HiGHS into an interpreter that is shutting down would abort the process.
    atexit.register(thread.join)
    return Result("timeout")
