"""A first plan: settle the voyages that the relaxation is surest of, and solve it again.

Large ships go first, so that small ones are still free to fill the gaps that they leave.
"""

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Matrix
from crudeplan.solving.search.packing import Packing
from crudeplan.solving.solvers.highs import Highs

#: The share of the fractional voyages that one step settles: with care, and in haste.
_PACE, _HASTY_PACE = 0.25, 0.5
#: A hasty dive rounds down the last few, since its every step is a long solve.
_FEW = 150


def dive(
    relaxation: Highs,
    matrix: Matrix,
    cargoes: Floats,
    clock: Clock,
    floor: Floats,
    hasty: bool = False,
) -> Floats | None:
    """Counts of voyages, no fewer than `floor`. At a dead end or out of time, they round down.

    `relaxation` is the matrix's own, and is left with its bounds changed. A `hasty` dive takes
    ships of all sizes together, and rounds up wherever it can.
    """
    packing, voyages = Packing(matrix), matrix.integers
    lower, upper = np.maximum(floor, matrix.lower[voyages]), matrix.upper[voyages]

    def attempt(least: Floats, most: Floats) -> Floats | None:
        relaxation.set_bounds(voyages, least, np.minimum(most, least + packing.room_after(least)))
        return relaxation.solve(clock).values

    values, whole = attempt(lower, upper), None
    while values is not None:
        whole = np.floor(values[voyages] + NOISE)
        rest = values[voyages] - whole
        open_ = np.flatnonzero(rest > NOISE)
        if len(open_) < (_FEW if hasty else 1):
            break
        if not hasty:
            open_ = open_[cargoes[open_] == cargoes[open_].max()]
        surest = open_[np.argsort(-rest[open_], kind="stable")]
        batch = surest[: int(np.ceil(len(open_) * (_HASTY_PACE if hasty else _PACE)))]
        first = (rest >= 0.5) | hasty
        is_up = first.copy()
        while True:
            up, down = batch[is_up[batch]], batch[~is_up[batch]]
            least, most = packing.raised(lower, up, whole[up] + 1), upper.copy()
            most[down] = whole[down]
            if (values := attempt(least, most)) is not None:
                lower, upper = least, most
                break
            if len(batch) > 1:
                batch = batch[: len(batch) // 2]
            elif is_up[batch[0]] == first[batch[0]]:
                is_up[batch] = ~is_up[batch]
            else:
                break
    return whole
