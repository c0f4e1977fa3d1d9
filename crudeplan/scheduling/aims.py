"""What a schedule aims for, in order: each aim is a cost for every column."""

from typing import NamedTuple, Self

import numpy as np

from crudeplan.scheduling.families import Minimums, Overfull, Overland, PlannedRuns, Waiting
from crudeplan.solving.matrix import Floats
from crudeplan.solving.problem import Problem

#: The weight of a kilotonne sent to a refinery that cannot run it: a tenth of a margin. It could
#: stand in for that refinery's minimum stock, which is worth doing only to save runs.
_STRANDED = 1000


class Aims(NamedTuple):
    #: Kilotonnes over the tanks' tops or turned away, which only the facts can force.
    forced: Floats
    #: Kilotonnes short of minimums, summed over the days.
    shortfall: Floats
    #: Costs less margin.
    money: Floats
    #: Where all else is equal: no waiting, even if it is free, and runs at the plan's rate for as
    #: long as they can be, since a cut that is put off may prove needless.
    ties: Floats

    @classmethod
    def of(cls, problem: Problem) -> Self:
        def counting(*families: str) -> Floats:
            cost = np.zeros(problem.matrix.width)
            cost[np.concatenate([problem.columns_of(name) for name in families])] = 1
            return cost

        ties, last = 10 * counting(Waiting.name), problem.network.periods[-1]
        for (_, day), column in problem.columns[PlannedRuns.name].items():
            ties[column] = 1 + (last.first - day.first).days / len(problem.network.periods)
        run = {run.key[:2] for run in problem.network.runs}
        for key, column in problem.columns["flows"].items():
            is_refinery = problem.network.sites[key.destination] == "refinery"
            ties[column] = _STRANDED * (is_refinery and (key.destination, key.grade) not in run)
        return cls(
            counting(Overfull.name, Overland.name),
            counting(Minimums.name),
            problem.matrix.cost,
            ties,
        )

    def weighted(self, margin_per_kt: float) -> Floats:
        """One cost in money, in which each aim far outweighs the next."""
        return self.money + margin_per_kt * (
            2e4 * self.forced + 100 * self.shortfall + 1e-4 * self.ties
        )
