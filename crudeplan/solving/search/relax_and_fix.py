"""A first plan by relax-and-fix: one size of ship at a time is made whole, the largest first.

Smaller ships still sail in fractions, so each stage is a far easier problem than the whole. With
one period this gives a much better plan than a dive does, in about the same time.
"""

from dataclasses import replace

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.solvers.highs import ROOT_ONLY, Highs, Result

#: A stage's plan is only a start, so it need not be the best.
_GAP = 0.0002


def relax_and_fix(matrix: Matrix, relaxed: Result, cargoes: Floats, clock: Clock) -> Floats | None:
    """Counts of voyages, from the half that the relaxation likes best. None at a dead end."""
    sizes = np.zeros(matrix.width)
    sizes[matrix.integers] = cargoes
    reduced_costs = np.maximum(relaxed.reduced_costs, 0)
    free = ~matrix.integrality | (reduced_costs <= np.median(reduced_costs[matrix.integrality]))
    values = np.where(matrix.integrality, np.clip(0, matrix.lower, matrix.upper), 0.0)
    for size in np.unique(cargoes)[::-1]:
        stage = replace(matrix, integrality=sizes == size).part(free, values)
        result = Highs(stage, **ROOT_ONLY).solve(clock.share(clock.left / 3), gap=_GAP)
        if result.values is None:
            return None
        values[free] = np.where(stage.integrality, result.values.round(), result.values)
        free &= sizes != size
    return values[matrix.integers]
