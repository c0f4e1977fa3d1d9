"""A first plan by diving: fix the voyages that the relaxation is surest of, and solve it again.

Large ships go first, so that small ones are still free to fill the gaps that they leave.
"""

from collections.abc import Iterator

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Indices, Mask, Matrix
from crudeplan.solving.search.packing import Packing
from crudeplan.solving.solvers.highs import Highs

#: The share of the fractional voyages that one step fixes: with care, and in haste.
_PACE, _HASTY_PACE = 0.25, 0.5
#: A hasty dive rounds down the last few, since its every step is a long solve.
_FEW = 150


def dive(
    relaxation: Highs,
    matrix: Matrix,
    cargoes: Floats,
    clock: Clock,
    floor: Floats | None = None,
    hasty: bool = False,
) -> Floats | None:
    """Counts of voyages, no fewer than `floor`. At a dead end or out of time, they round down.

    `relaxation` is the matrix's own, and is left with its bounds changed. Any further columns in
    it are elastic slack, which is taken only where there is no other way on. A `hasty` dive takes
    ships of all sizes together, and rounds up wherever it can.
    """
    packing, voyages = Packing(matrix), matrix.integers
    lower, upper = (
        np.maximum(matrix.lower[voyages], 0 if floor is None else floor),
        matrix.upper[voyages],
    )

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
        allowed, tried = values[matrix.width :].sum() + NOISE, []
        for up, down in _roundings(batch, (rest >= 0.5) | hasty):
            least, most = packing.raised(lower, up, whole[up] + 1), upper.copy()
            stuck = up[least[up] <= whole[up]]
            most[down], most[stuck] = whole[down], whole[stuck]
            if (found := attempt(least, most)) is not None:
                tried.append((found[matrix.width :].sum(), len(tried), least, most, found))
                if tried[-1][0] <= allowed:
                    break
        if not tried:
            break
        _, _, lower, upper, values = min(tried)
    return whole


def _roundings(batch: Indices, is_up: Mask) -> Iterator[tuple[Indices, Indices]]:
    """The voyages to round up and down: ever fewer of the batch, and at last one the other way."""
    while len(batch):
        yield batch[is_up[batch]], batch[~is_up[batch]]
        batch, last = batch[: len(batch) // 2], batch
    yield last[~is_up[last]], last[is_up[last]]
