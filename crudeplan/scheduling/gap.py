"""How far a schedule falls short of its relaxation, in which cargoes land a little at a time."""

import numpy as np

from crudeplan.scheduling.aims import Aims
from crudeplan.scheduling.daily_network import DailyNetwork
from crudeplan.scheduling.families import Waiting
from crudeplan.solving.matrix import Floats
from crudeplan.solving.problem import Problem

#: A schedule is unusable if neither the relaxation nor branch and bound puts it within this share.
WIDEST_GAP = 0.05
#: Being a kilotonne outside a limit for so many days weighs as much as not running it.
_DAYS_OUTSIDE = 10


class Gap:
    """The sum of three shares: runs lost, limits missed, and margin spent on waiting ships.

    The search's own cost cannot serve, since one missed minimum outweighs all the margin in it.
    """

    def __init__(self, daily: DailyNetwork, problem: Problem) -> None:
        aims, planned_kt = Aims.of(problem), sum(daily.slate.values())
        runs, waiting = np.zeros((2, problem.matrix.width))
        runs[problem.columns_of("runs")] = 1
        waits = problem.columns_of(Waiting.name)
        waiting[waits] = aims.money[waits]
        self._losses = np.array([-runs, (aims.forced + aims.shortfall) / _DAYS_OUTSIDE, waiting])
        self._as_planned = np.array([-planned_kt, 0.0, 0.0])
        stake = max(abs(sum(daily.plan.margin.values())), daily.plan.sea_freight)
        self._wholes = np.array([x or np.inf for x in (planned_kt, planned_kt, stake)])

    def of(self, values: Floats, relaxed: Floats | None) -> float:
        """Where the relaxation is not known, the plan itself stands in for it."""
        least = self._as_planned if relaxed is None else self._losses @ relaxed
        return round(float(((self._losses @ values - least).clip(0) / self._wholes).sum()), 6)
