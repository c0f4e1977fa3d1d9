"""The rows that voyages can only fill, which show at once what can no longer fit."""

import numpy as np

from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix


class Packing:
    def __init__(self, matrix: Matrix) -> None:
        rows = np.flatnonzero(matrix.packing_rows)
        fills = matrix.by_column[matrix.integers][:, rows]
        self._most = matrix.row_upper[rows] + NOISE
        self._starts, self._rows, self._sizes = fills.indptr, fills.indices, fills.data
        self._columns = np.repeat(np.arange(len(matrix.integers)), np.diff(fills.indptr))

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
