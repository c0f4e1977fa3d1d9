"""From a priced network to its best plan."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from crudeplan.errors import TimeLimitError
from crudeplan.network.elements import Network, SailingKey
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.clock import Clock
from crudeplan.solving.finishing.fix_and_resolve import Settled, settle
from crudeplan.solving.finishing.stability import nearest_voyages
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.model_update import refitted
from crudeplan.solving.search.incumbent import Standing, tie
from crudeplan.solving.search.strategy import search, search_strictly
from crudeplan.solving.solution import OnProgress, Progress, Solution, UnboundedError
from crudeplan.solving.solvers.backend import check_solver
from crudeplan.solving.solvers.highs import Highs

#: Solvers work to tolerances, so a gap that is over by less than this is not over.
_PRECISION = 1e-9
#: The share of the time that is kept for coming nearer to the published plan.
_TIME_FOR_STABILITY = 0.1


def optimise(
    network: Network,
    settings: SolverSettings,
    *,
    start: Mapping[SailingKey, int] | None = None,
    built: Problem | None = None,
    on_progress: OnProgress | None = None,
    cores: int | None = None,
) -> Solution:
    """Raises InfeasibleError, UnboundedError or TimeLimitError where there is no plan.

    `start` is the voyages of a plan for a like network. It need not be feasible for this one; if
    it is, the result is no worse. `built` is a like network's problem, which is reused if it can
    be. With `cores=1`, HiGHS works in the calling thread alone.
    """
    starts = [network.anchor.voyages] if network.anchor else []
    starts += [] if start is None else [start]
    cores = cores or os.cpu_count() or 1
    return _Optimisation(network, settings, on_progress, cores).run(starts, built)


class _Optimisation:
    """Costs and bounds here are the model's: less is better, and the cost of change is in them."""

    def __init__(
        self, network: Network, settings: SolverSettings, on_progress: OnProgress | None, cores: int
    ) -> None:
        self._network, self._settings, self._cores = network, settings, cores
        self._solver = check_solver(settings.name)
        self._on_progress = on_progress
        self._clock = Clock(settings.time_limit, self._report)
        self._standing: Standing | None = None
        self._plan: Settled | None = None
        self._bound = -math.inf

    def run(self, starts: list[Mapping[SailingKey, int]], built: Problem | None) -> Solution:
        problem = (built and refitted(built, self._network)) or Problem.quickest(self._network)
        clock = self._clock.share(self._time_to_search(problem))
        standing = self._standing = Standing(problem.matrix, self._settings.gap)
        hints = [problem.counts_of(start) for start in starts]
        given = [x for hint in hints if (x := problem.completed(hint, clock)) is not None]
        for values in given:
            standing.offer(values)

        search(problem, standing, self._solver, clock, next(iter(hints), None), self._cores)
        self._conclude(problem, standing, given)
        while (narrower := self._narrower_gap(standing)) and not clock.is_up():
            standing.gap = narrower
            search(problem, standing, self._solver, clock, None, self._cores)
            self._conclude(problem, standing, [])
        if not self._is_proven() and not clock.is_up():
            problem = self._search_plain_model(clock)
        return self._solution(problem)

    def _time_to_search(self, problem: Problem) -> float:
        """Settling builds and solves the plain model, which takes longer the larger that is."""
        network, clock = self._network, self._clock
        growth = (len(network.moves) + len(network.runs)) / max(problem.matrix.width, 1)
        settling = problem.seconds_to_build * (1 + growth) * (2 if network.anchor else 1)
        stability = clock.left * _TIME_FOR_STABILITY if network.anchor else 0.0
        return max(clock.left - settling - stability, clock.left / 2)

    def _conclude(self, problem: Problem, standing: Standing, given: list[Floats]) -> None:
        """Settle each solution that could be the best: a pooled cost is only a lower bound."""
        self._bound = max(self._bound, standing.bound)
        if standing.values is None:
            return
        found = [standing.values, *given]
        if anchor := self._network.anchor:
            wanted = problem.counts_of(anchor.voyages)
            clock = self._clock.share(self._clock.left / 2)
            found.insert(0, nearest_voyages(problem, standing.values, wanted, clock))
        for values in found:
            voyages, cost, best = (
                problem.voyages_in(values),
                problem.matrix.cost_of(values),
                self._plan,
            )
            if best and (voyages == best.voyages or cost > best.cost + 2 * tie(cost)):
                continue
            plan = settle(self._network, voyages, prune=problem.is_pooled)
            if plan and (best is None or plan.beats(best)):
                self._plan = plan

    def _narrower_gap(self, standing: Standing) -> float | None:
        """The gap to search to, if settling has shown that the last one was not enough."""
        if self._plan is None or self._is_proven():
            return None
        spare = self._allowance(self._plan) - (self._plan.cost - standing.cost)
        narrower = 0.9 * spare / max(abs(standing.cost), 1.0)
        return narrower if 0 < narrower < 0.95 * standing.gap else None

    def _search_plain_model(self, clock: Clock) -> Problem:
        """The last resort, when pooling or a solver's tolerance has hidden part of the gap."""
        problem = Problem.plain(self._network)
        standing = Standing(problem.matrix, self._settings.gap, bound=self._bound)
        if plan := self._plan:
            standing.offer(problem.completed(problem.counts_of(plan.voyages), clock))
            standing.gap = min(standing.gap, self._allowance(plan) / max(abs(plan.cost), 1.0))
        self._standing = standing
        search_strictly(problem, standing, clock)
        self._conclude(problem, standing, [])
        return problem

    def _allowance(self, plan: Settled) -> float:
        return self._settings.gap * max(abs(plan.objective), 1.0)

    def _is_proven(self) -> bool:
        if (plan := self._plan) is None or self._standing is None:
            return False
        unit = self._standing.matrix.cost_unit
        noise = _PRECISION * abs(plan.cost) + 1e-5 * unit
        return plan.cost - self._bound <= self._allowance(plan) + noise

    def _solution(self, problem: Problem) -> Solution:
        if (plan := self._plan) is None:
            raise TimeLimitError(f"no plan was found in {self._settings.time_limit:g} seconds")
        bound = self._bound if math.isfinite(self._bound) else _crude_bound(problem.matrix)
        unproven = max(plan.cost - bound, 0.0)
        is_proven = self._is_proven()
        return Solution(
            "optimal" if is_proven else "feasible",
            plan.objective,
            plan.objective + (min(unproven, self._allowance(plan)) if is_proven else unproven),
            self._clock.elapsed,
            plan.voyages,
            plan.flows,
            plan.runs,
            plan.stocks,
        )

    def _report(self) -> None:
        if self._on_progress:
            standing = self._standing
            costs = (standing.cost, standing.bound) if standing else (math.inf, math.inf)
            objective, bound = (-cost if math.isfinite(cost) else None for cost in costs)
            self._on_progress(Progress(self._clock.elapsed, objective, bound))


def _crude_bound(matrix: Matrix) -> float:
    """For a run too short even to solve the relaxation: the limits alone, without the balances."""
    balances = matrix.least == matrix.most
    loose = replace(
        matrix.relaxed(),
        least=np.where(balances, -np.inf, matrix.least),
        most=np.where(balances, np.inf, matrix.most),
    )
    for relaxed in (loose, matrix.relaxed()):
        if (result := Highs(relaxed).solve(Clock())).status == "optimal":
            return result.bound
    raise UnboundedError("nothing limits the margin")
