"""A tighter relaxation, to tell the improving search where a plan really loses.

Much of a plan's distance from the relaxation is a loss that no whole plan can avoid, and the search
would chase it in vain. The cuts that HiGHS makes before it branches take most of that away. They
only choose what to plan again: no plan must obey them, and no bound rests on them.
"""

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Matrix
from crudeplan.solving.solvers.highs import Highs, Result

#: With more sailings than this, the cuts take more time from the search than they save it.
_MOST_SAILINGS = 1000


def guide(matrix: Matrix, relaxed: Result, clock: Clock) -> tuple[Matrix, Result]:
    """The matrix with the cuts that bind, and its relaxation's optimum; or both as they came."""
    cuts = Highs.cuts_at_root(matrix, clock) if len(matrix.integers) <= _MOST_SAILINGS else []
    first = Highs(matrix.with_rows(cuts).relaxed()).solve(clock) if cuts else None
    if first is None or first.status != "optimal":
        return matrix, relaxed
    binds = np.abs(first.duals[matrix.height :]) > NOISE
    tighter = matrix.with_rows([cuts[index] for index in np.flatnonzero(binds)])
    result = Highs(tighter.relaxed()).solve(clock)
    return (tighter, result) if result.status == "optimal" else (matrix, relaxed)
