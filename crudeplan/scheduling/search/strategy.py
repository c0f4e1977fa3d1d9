"""The order of the search: a rolling horizon, and then local search over all the days.

A published schedule that dates most of the cargoes is first mended, and a new one must clearly beat
that. One that is small, or far from its bound, is finished by branch and bound.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from crudeplan.scheduling.aims import Aims
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.families import Dates, PublishedDates, families_of
from crudeplan.scheduling.gap import WIDEST_GAP
from crudeplan.scheduling.search.aggregation import aggregated
from crudeplan.scheduling.search.berth_lp import Berthings, BerthLp, OutOfTimeError, berth_columns
from crudeplan.scheduling.search.dive import dive
from crudeplan.scheduling.search.local_search import LocalSearch
from crudeplan.scheduling.search.rolling import RollingHorizon
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, MatrixRow
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs

#: Up to this many columns, branch and bound is quick.
_SMALL = 2000
#: From this many, the rolling horizon takes the grades that the limits treat alike as one.
_LARGE = 10_000
#: Over all the days a move is slow to try, so few may fail in a row.
_PATIENCE = 15
#: A window misjudges small gains, so it asks this many times more of moving a published date.
_RELUCTANCE = 10
#: With a greater share of new cargoes, as in a new month, mending is slower than rolling again.
_MOST_NEW = 0.2


class Guide(NamedTuple):
    """What a published schedule says of these cargoes."""

    #: How many ships of each batch berth on each day.
    berthings: Floats
    #: The share of the cargoes that it does not have.
    new_share: float


class Search:
    """`best` can be read at any time, so the clock may end the search anywhere."""

    def __init__(self, daily: DailyNetwork, published: PublishedDates, gap: float) -> None:
        """`gap` is the share of the plan's margin that a published date must gain by moving."""
        self.margin_per_kt = max((abs(x.margin) for x in daily.network.runs), default=0.0) or 1.0
        self._stake = stake = max(abs(sum(daily.plan.margin.values())), self.margin_per_kt)
        self.gap, self._least_gain = max(gap, 1e-6) * stake, 1e-5 * stake
        self._daily, self._published = daily, published
        self.problem = Problem.of(daily.network, families_of(daily, published, self.gap))
        self.matrix = self.problem.matrix.with_cost(self._weighted(self.problem))
        self._lp = BerthLp(daily, self.matrix, berth_columns(daily, self.problem))
        self.best: Berthings | None = None
        #: The share of the plan's margin by which branch and bound leaves room to beat `best`.
        self.proven_gap = np.inf

    def run(
        self,
        guide: Guide,
        clock: Clock,
        last_call: Clock,
        is_usable: Callable[[Floats], bool],
        *,
        mending: bool,
    ) -> None:
        """Start from the `guide`. Until a schedule `is_usable`, it may go on to `last_call`.

        When only `mending` the guide, it spends nothing on looking for a different schedule.
        """

        def has_usable() -> bool:
            values = self.best.solved.values if self.best else None
            return self.proven_gap <= WIDEST_GAP or (values is not None and is_usable(values))

        def roll(berthings: Floats, restarts: bool) -> None:
            before, can_stop = self.best, has_usable()
            rolling = self._rolling(restarts)
            counts = rolling.roll(berthings, 0.85 * clock.left, clock if can_stop else last_call)
            if counts is not None:
                found = self._lp.holding(counts, last_call if can_stop else Clock())
                self._offer(found, least_gain=_RELUCTANCE * self.gap * can_stop)
            if self.best is not before:
                self._polish(last_call, until=has_usable)
                self._polish(clock)

        is_small, is_guided = self.matrix.width <= _SMALL, guide.berthings.any()
        with suppress(OutOfTimeError):
            if is_guided and (is_small or guide.new_share <= _MOST_NEW):
                self._offer(self._lp.holding(guide.berthings, last_call))
                self._mend(guide.berthings, clock.share(0.35 * clock.left))
            roll(guide.berthings, restarts=not mending)
            if is_small:
                self._prove(clock.share(clock.left / 3))
            if is_guided and not has_usable():
                roll(self._lp.none, restarts=True)
            if not has_usable():
                self._prove(clock, within=0.9 * WIDEST_GAP)

    def _mend(self, guide: Floats, clock: Clock) -> None:
        """Keep every berthing that is still possible, and find days for the other ships."""
        with suppress(OutOfTimeError):
            self._offer(dive(self._lp, np.minimum(guide, self._lp.most), 0.1, clock))
            self._polish(clock)

    def _polish(self, clock: Clock, until: Callable[[], bool] = lambda: False) -> None:
        if self.best and not until():
            local = LocalSearch(self._lp, self._least_gain, _PATIENCE)
            for better in local.improvements(self.best, clock):
                self.best = better
                if until():
                    break

    def _rolling(self, restarts: bool) -> RollingHorizon:
        daily, problem = self._daily, self.problem
        if self.matrix.width >= _LARGE and (daily := aggregated(daily)) is not self._daily:
            problem = Problem.of(daily.network, families_of(daily, self._published, self.gap))
        cost = self._weighted(problem)
        cost[problem.columns_of(Dates.name)] *= _RELUCTANCE
        matrix = problem.matrix.with_cost(cost)
        return RollingHorizon(daily, problem, matrix, self._least_gain, restarts)

    def _weighted(self, problem: Problem) -> Floats:
        return Aims.of(problem).weighted(self.margin_per_kt)

    def _offer(self, found: Berthings | None, least_gain: float = 0.0) -> None:
        needed = max(least_gain, self._least_gain)
        if found and (not self.best or found.cost < self.best.cost - needed):
            self.best = found

    def _prove(self, clock: Clock, within: float = 0.0) -> None:
        """Branch and bound, for one aim after another. It may stop `within` a share of margin."""
        aims, matrix = Aims.of(self.problem), self.matrix
        found = values = self.best.solved.values if self.best else None
        is_beaten, unproven = found is None, 0.0
        for cost in filter(np.any, (aims.forced, aims.shortfall, aims.money)):
            gap, aim = within * self._stake * (cost is aims.money), matrix.with_cost(cost)
            options = {"mip_abs_gap": gap / aim.cost_unit} if gap else {}
            result = Highs(aim, **options).solve(clock, start=values)
            if (values := result.values) is None:
                return
            least = float(cost @ values)
            slack = NOISE * (1 + 1e-3 * abs(least))
            is_beaten = is_beaten or (
                found is not None and float(cost @ found) > least + 100 * slack
            )
            if result.status != "optimal" or gap:
                unproven = (least - result.bound) / self._stake if cost is aims.money else np.inf
                break
            columns = np.flatnonzero(cost)
            matrix = matrix.with_rows([MatrixRow(columns, cost[columns], upper=least + slack)])
        if is_beaten and values is not None:
            if not (better := self._lp.holding(self._lp.by_day(values).round(), Clock())):
                return
            self.best = better
        self.proven_gap = min(self.proven_gap, max(unproven, 0.0))
