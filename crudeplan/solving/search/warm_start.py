"""Warm-start repair. After a rate changes, a good plan is wrong in one long chain of voyages.

The neighbourhood search frees too little at a time to move it, but the relaxation finds it.
"""

from dataclasses import replace

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.finishing.stability import distance
from crudeplan.solving.matrix import NOISE, Floats, Matrix
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs


def repaired(matrix: Matrix, values: Floats, bound: float, clock: Clock) -> Floats | None:
    """Counts, with the voyages that the relaxation would pay a penalty to change planned again.

    The proximity penalty is the plan's gap per voyage, so what fractions alone gain is left.
    """
    counts, integers = matrix.counts_in(values), matrix.integers
    penalty = (matrix.cost_of(values) - bound) / max(counts.sum(), 1)
    near = distance(matrix.relaxed(), integers, counts)
    cost = penalty * near.cost
    cost[: matrix.width] += matrix.cost
    relaxed = Highs(replace(near, cost=cost, offset=0.0)).solve(clock).values
    if relaxed is None:
        return None
    free = np.ones(matrix.width, bool)
    free[integers] = np.abs(relaxed[integers] - counts) > NOISE
    part = Highs(matrix.part(free, values), **ROOT_ONLY, mip_heuristic_run_rens=False)
    if (found := part.solve(clock, start=values[free]).values) is None:
        return None
    counts[free[integers]] = found[matrix.integrality[free]].round()
    return counts
