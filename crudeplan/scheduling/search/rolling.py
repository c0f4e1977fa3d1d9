"""A rolling horizon: make the berthings of some days whole, settle the first of them, move on."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.search.berth_lp import Berthings, BerthLp, OutOfTimeError, berth_columns
from crudeplan.scheduling.search.dive import dive
from crudeplan.scheduling.search.local_search import LocalSearch
from crudeplan.scheduling.search.windows import Timeline
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.problem import Problem

#: Of each window's days: those that are settled, and those on which ships berth whole.
SETTLED, WHOLE = 7, 14
#: What each dive in a window takes for its share of a cargo.
_SHARES = (0.3, 0.1, 0.5, 0.02, 0.8)
_PATIENCE = 60
#: Within this many least gains of its bound, a window needs no further dive.
_NEAR = 100


class RollingHorizon:
    def __init__(
        self,
        daily: DailyNetwork,
        problem: Problem,
        matrix: Matrix,
        least_gain: float,
        restarts: bool,
    ) -> None:
        self._restarts = len(_SHARES) if restarts else 0
        self._daily, self._least_gain, self._width = daily, least_gain, matrix.width
        by_sea = {x.key.source for x in daily.batches} - {key.origin for key in daily.overland}
        turns = daily.calendar.turns(but=by_sea)
        self._timeline = Timeline(problem, matrix, turns)
        self._columns = berth_columns(daily, problem)

    def roll(self, guide: Floats, seconds: float, clock: Clock) -> Floats | None:
        """Berthings for every day, starting in each window from those of `guide` that still fit.

        Time for local search is shared out so that the whole takes about `seconds`.
        """
        days, budget = self._columns.shape[1], clock.share(seconds)
        # A ship that is settled must be seen to the end of its discharge.
        longest = max((batch.discharge_days for batch in self._daily.batches), default=1)
        values, counts, guide = np.zeros(self._width), np.zeros(self._columns.shape), guide.copy()
        starts = range(0, max(days - WHOLE, 0) + SETTLED, SETTLED)
        for done, first in enumerate(starts):
            share = budget.share(budget.left / (len(starts) - done))
            window = self._timeline.window(first, first + WHOLE + longest, values)
            whole = slice(first, first + WHOLE)
            columns = np.append(window.columns, -1)[self._columns[:, whole]]
            lp = BerthLp(self._daily, window.matrix, columns, counts[:, :first].sum(axis=1))
            known = np.argwhere(guide[:, whole].T)[:, ::-1]
            wanted = [(b, day) for b, day in known for _ in range(int(guide[b, first + day]))]
            if (best := self._search(lp, wanted, share, clock)) is None:
                return None
            assert best.solved.values is not None
            counts[:, whole] = best.counts
            # The next window starts from this one's ships, but for the last, which saw least.
            guide[:, first : first + WHOLE - 2] = best.counts[:, : WHOLE - 2]
            values = np.where(window.columns < 0, values, best.solved.values[window.columns])
        return counts

    def _search(
        self, lp: BerthLp, wanted: Sequence[tuple[int, int]], own_time: Clock, clock: Clock
    ) -> Berthings | None:
        """Dive and improve. While far from the window's bound, do so again from nothing."""
        enough = lp.within(lp.none, lp.most, clock).bound + _NEAR * self._least_gain
        if (best := dive(lp, _keeping(lp, lp.none, wanted, clock), _SHARES[0], clock)) is None:
            return None
        local = LocalSearch(lp, self._least_gain, _PATIENCE)
        afresh = (dive(lp, lp.none, share, own_time) for share in _SHARES[1 : 1 + self._restarts])
        with suppress(OutOfTimeError):
            for start in filter(None, chain([best], afresh)):
                for found in chain([start], local.improvements(start, own_time)):
                    best = found if found.cost < best.cost - self._least_gain else best
                if best.cost <= enough:
                    break
        return best


def _keeping(
    lp: BerthLp, lower: Floats, berthings: Sequence[tuple[int, int]], clock: Clock
) -> Floats:
    """Add as many of these berthings, each a batch and a day, as fit, the earliest first."""
    wanted = lower.copy()
    for at in berthings:
        wanted[at] += 1
    if not berthings or (
        (wanted <= lp.most).all() and lp.within(wanted, lp.most, clock).values is not None
    ):
        return wanted
    if half := len(berthings) // 2:
        return _keeping(lp, _keeping(lp, lower, berthings[:half], clock), berthings[half:], clock)
    return lower
