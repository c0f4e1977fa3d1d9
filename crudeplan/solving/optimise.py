"""From a priced network to its best plan."""

import math
from dataclasses import replace

import numpy as np

from crudeplan.decisions import Decisions
from crudeplan.errors import TimeLimitError
from crudeplan.network.elements import Network
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.clock import Clock
from crudeplan.solving.cores import usable_cores
from crudeplan.solving.excuses import excuses_for
from crudeplan.solving.finishing.fix_and_resolve import Candidate, fix_and_resolve
from crudeplan.solving.finishing.stability import (
    nearest_voyages,
    with_cost_of_change,
)
from crudeplan.solving.finishing.ties import finished, is_levelled
from crudeplan.solving.giving_way import given_way, waivers_in, with_contracts_in_reach
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.aggregation import aggregated
from crudeplan.solving.reformulations.model_update import updated
from crudeplan.solving.search.incumbent import Incumbent, tie
from crudeplan.solving.search.strategy import search, search_strictly
from crudeplan.solving.solution import (
    InfeasibleError,
    OnProgress,
    Progress,
    Solution,
    UnboundedError,
)
from crudeplan.solving.solvers.backend import check_solver
from crudeplan.solving.solvers.highs import Highs

#: Solvers work to tolerances, so a gap that is over by less than this is not over.
_PRECISION = 1e-9
#: The share of the time that is kept for coming nearer to the published plan.
_TIME_FOR_STABILITY = 0.1
_TIME_FOR_LEVELLING = 0.07


def optimise(
    network: Network,
    settings: SolverSettings,
    *,
    start: Decisions | None = None,
    built: Problem | None = None,
    on_progress: OnProgress | None = None,
    cores: int | None = None,
) -> Solution:
    """Find the best plan, or raise InfeasibleError, UnboundedError or TimeLimitError.

    `start` is a plan for a like network. It need not be feasible for this one; if it is, the
    result is no worse. `built` is a like network's problem, which is reused if it can be. With
    `cores=1`, HiGHS works in the calling thread alone.
    """
    cores = cores or usable_cores()
    optimisation = _Optimisation(settings, on_progress, cores)
    problem = (built and updated(built, network)) or Problem.of(network)
    starts = (network.anchor and network.anchor.decisions, start)
    hints = [problem.counts_of(decisions) for decisions in starts if decisions is not None]
    in_reach = with_contracts_in_reach(problem, optimisation.clock)
    try:
        values, solution = optimisation.run(in_reach, hints)
    except InfeasibleError:
        if (eased := given_way(in_reach, optimisation.clock, cores)) is None:
            raise
        values, solution = optimisation.run(eased[0], [*hints, eased[1]])
    waivers = waivers_in(problem, values)
    return replace(solution, waivers=waivers, warnings=excuses_for(network.limits, waivers))


class _Optimisation:
    """Costs and bounds here are the model's: less is better, and the cost of change is in them."""

    def __init__(
        self, settings: SolverSettings, on_progress: OnProgress | None, cores: int
    ) -> None:
        self._settings, self._cores = settings, cores
        self._solver = check_solver(settings.name)
        self._on_progress = on_progress
        self.clock = Clock(settings.time_limit, self._report)
        self._incumbent: Incumbent | None = None
        self._plan: Candidate | None = None
        self._bound = -math.inf

    def run(self, plain: Problem, hints: list[Floats]) -> tuple[Floats, Solution]:
        problem = with_cost_of_change(plain if plain.is_small else aggregated(plain))
        clock = self.clock.share(self._time_to_search(plain))
        incumbent = self._incumbent = Incumbent(problem.matrix, self._settings.gap)
        given = [x for hint in hints if (x := problem.completed(hint, clock)) is not None]
        for values in given:
            incumbent.offer(values)

        search(problem, incumbent, self._solver, clock, next(iter(hints), None), self._cores)
        self._conclude(plain, problem, incumbent, given)
        while (narrower := self._narrower_gap(incumbent)) and not clock.is_up():
            incumbent.gap = narrower
            search(problem, incumbent, self._solver, clock, None, self._cores)
            self._conclude(plain, problem, incumbent, [])
        if not self._is_proven() and not clock.is_up():
            self._search_plain_model(plain, clock)
        return self._finish(plain, problem.matrix)

    def _time_to_search(self, plain: Problem) -> float:
        """Fixing and solving again takes longer the larger the model is, as building it did."""
        clock, is_replan = self.clock, plain.network.anchor is not None
        finishing = min(clock.elapsed, plain.matrix.width * 2e-5) * (2 if is_replan else 1)
        stability = clock.left * _TIME_FOR_STABILITY if is_replan else 0.0
        stability += clock.left * _TIME_FOR_LEVELLING if is_levelled(plain, self._settings) else 0.0
        return max(clock.left - finishing - stability, clock.left / 2)

    def _conclude(
        self, plain: Problem, problem: Problem, incumbent: Incumbent, given: list[Floats]
    ) -> None:
        """Work out each solution that could be the best: an aggregated cost is only a bound."""
        self._bound = max(self._bound, incumbent.bound)
        if incumbent.values is None:
            return
        found = [x for x in (incumbent.values, incumbent.runner_up, *given) if x is not None]
        if plain.network.anchor:
            clock = self.clock.share(self.clock.left / 2)
            found.insert(0, nearest_voyages(problem, incumbent.values, clock))
        for values in found:
            counts, cost = problem.matrix.counts_in(values), problem.matrix.cost_of(values)
            if (best := self._plan) and (
                (counts == plain.matrix.counts_in(best.values)).all()
                or cost > best.cost + 2 * tie(cost)
            ):
                continue
            plan = fix_and_resolve(plain, counts)
            if plan and (best is None or plan.beats(best)):
                self._plan = plan

    def _narrower_gap(self, incumbent: Incumbent) -> float | None:
        """The gap to search to, if the plain model has shown that the last one was not enough."""
        if self._plan is None or self._is_proven():
            return None
        spare = self._allowance(self._plan) - (self._plan.cost - incumbent.cost)
        narrower = 0.9 * spare / max(abs(incumbent.cost), 1.0)
        return narrower if 0 < narrower < 0.95 * incumbent.gap else None

    def _search_plain_model(self, plain: Problem, clock: Clock) -> None:
        """The last resort, when aggregation or a solver's tolerance has hidden part of the gap."""
        problem = with_cost_of_change(plain)
        incumbent = Incumbent(problem.matrix, self._settings.gap, bound=self._bound)
        if plan := self._plan:
            incumbent.offer(problem.completed(plain.matrix.counts_in(plan.values), clock))
            incumbent.gap = min(incumbent.gap, self._allowance(plan) / max(abs(plan.cost), 1.0))
        self._incumbent = incumbent
        search_strictly(problem, incumbent, clock)
        self._conclude(plain, problem, incumbent, [])

    def _allowance(self, plan: Candidate) -> float:
        return self._settings.gap * max(abs(plan.objective), 1.0)

    def _is_proven(self) -> bool:
        if (plan := self._plan) is None or self._incumbent is None:
            return False
        unit = self._incumbent.matrix.cost_unit
        noise = _PRECISION * abs(plan.cost) + 1e-5 * unit
        return plan.cost - self._bound <= self._allowance(plan) + noise

    def _finish(self, plain: Problem, searched: Matrix) -> tuple[Floats, Solution]:
        if (plan := self._plan) is None:
            raise TimeLimitError(f"no plan was found in {self._settings.time_limit:g} seconds")
        bound = self._bound if math.isfinite(self._bound) else _crude_bound(searched)
        unproven, is_proven = max(plan.cost - bound, 0.0), self._is_proven()
        values = finished(plain, plan, self._settings, self.clock)
        objective = 0.0 - plain.matrix.cost_of(values)
        headroom = min(unproven, self._allowance(plan)) if is_proven else unproven
        spent = plan.objective - objective if self._settings.level_within else 0.0
        return values, Solution(
            "optimal" if is_proven else "feasible",
            objective,
            objective + max(headroom + spent, 0.0),
            self.clock.elapsed,
            plain.decisions_in(values),
        )

    def _report(self) -> None:
        if self._on_progress:
            incumbent = self._incumbent
            costs = (incumbent.cost, incumbent.bound) if incumbent else (math.inf, math.inf)
            objective, bound = (-cost if math.isfinite(cost) else None for cost in costs)
            self._on_progress(Progress(self.clock.elapsed, objective, bound))


def _crude_bound(matrix: Matrix) -> float:
    """For a run too short even to solve the relaxation: the limits alone, without the balances."""
    loose = matrix.relaxed().without_rows(np.flatnonzero(matrix.row_lower == matrix.row_upper))
    for relaxed in (loose, matrix.relaxed()):
        if (result := Highs(relaxed).solve(Clock())).status == "optimal":
            return result.bound
    raise UnboundedError("nothing limits the margin")
