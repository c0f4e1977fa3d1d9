"""A first plan: commit the voyages that the relaxation most wants, and solve it again."""

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.highs import Highs
from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix

#: The share of the fractional voyages that each step rounds up.
_PACE = 0.1


def dive(
    relaxation: Highs, matrix: Matrix, clock: Clock, floor: Floats | None = None
) -> Floats | None:
    """A solution with at least the voyages of `floor`, or None at a dead end.

    `relaxation` is the matrix's own, and is left with its bounds changed.
    """
    packing = _Packing(matrix)
    voyages = np.flatnonzero(matrix.whole)
    lower = matrix.lower[voyages] if floor is None else floor
    upper = matrix.upper[voyages]

    def attempt(least: Floats, most: Floats) -> Floats | None:
        relaxation.set_bounds(voyages, least, np.minimum(most, least + packing.room_after(least)))
        return relaxation.solve(clock).values

    values = attempt(lower, upper)
    while values is not None:
        counts = values[voyages]
        whole = np.floor(counts + NOISE)
        fractional = np.flatnonzero(counts - whole > NOISE)
        if not fractional.size:
            return values
        ranked = fractional[np.argsort((whole - counts)[fractional], kind="stable")]
        batch = ranked[: int(np.ceil(len(ranked) * _PACE))]
        while True:
            raised = packing.raised(lower, batch, whole[batch] + 1)
            if (values := attempt(raised, upper)) is not None:
                lower = raised
                break
            if len(batch) == 1:
                upper[batch] = whole[batch]
                values = attempt(lower, upper)
                break
            batch = batch[: len(batch) // 2]
    return None


class _Packing:
    """The rows that voyages can only fill, which show at once what can no longer fit."""

    def __init__(self, matrix: Matrix) -> None:
        height = len(matrix.most)
        can_give = np.bincount(matrix.rows[matrix.coefficients < 0], minlength=height) > 0
        fills = (np.isfinite(matrix.most) & ~can_give)[matrix.rows] & matrix.whole[matrix.columns]
        entries = np.flatnonzero(fills & (matrix.coefficients > 0))
        entries = entries[np.argsort(matrix.columns[entries], kind="stable")]
        self._most = matrix.most + NOISE
        self._rows, self._columns = matrix.rows[entries], matrix.columns[entries]
        self._sizes = matrix.coefficients[entries]
        self._starts = np.searchsorted(self._columns, np.arange(matrix.whole.sum() + 1))

    def room_after(self, counts: Floats) -> Floats:
        """How many more of each voyage would fit, each by itself."""
        room = np.full(len(counts), np.inf)
        np.minimum.at(room, self._columns, self._left(counts)[self._rows] / self._sizes)
        return np.floor(np.maximum(room, 0))

    def raised(self, counts: Floats, columns: Indices, targets: Floats) -> Floats:
        """`counts` with each column raised to its target in turn, if that still fits."""
        counts, left = counts.copy(), self._left(counts)
        for column, target in zip(columns, targets, strict=True):
            entries = slice(self._starts[column], self._starts[column + 1])
            rows, needed = self._rows[entries], self._sizes[entries] * (target - counts[column])
            if (needed <= left[rows]).all():
                left[rows] -= needed
                counts[column] = target
        return counts

    def _left(self, counts: Floats) -> Floats:
        used = np.bincount(self._rows, self._sizes * counts[self._columns], len(self._most))
        return self._most - used
