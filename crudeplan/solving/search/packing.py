"""The rows that voyages can only fill, which show at once what can no longer fit."""

import numpy as np

from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix


class Packing:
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
        return np.array(np.floor(room).clip(0), float)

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
