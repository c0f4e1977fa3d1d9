"""Whole cargoes cannot fill a limit as fractions can: 521 kt takes one of 270 kt, not 1.93."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from math import prod

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix, MatrixRow
from crudeplan.solving.solvers.highs import Highs

#: A limit with more ways to fill it than this is so roomy that rounding loses little.
_MOST_FILLINGS = 300_000


class Hull:
    """The convex hull of the counts of cargoes, largest first, that come to `least` to `room`."""

    def __init__(self, room: float, sizes: tuple[float, ...], least: float = 0.0) -> None:
        self.room, self.sizes, self.least = room, np.array(sizes), least
        self._every = np.arange(len(sizes))

    @cached_property
    def fillings(self) -> Floats:
        """Every count of the larger cargoes that fits, with the most and fewest of the smallest."""
        counts, left = np.zeros((1, 0)), np.array([self.room + NOISE])
        for size in self.sizes[:-1]:
            choices = (left // size).astype(int) + 1
            parent = np.repeat(np.arange(len(left)), choices)
            count = np.arange(len(parent)) - (np.cumsum(choices) - choices)[parent]
            counts, left = np.column_stack([counts[parent], count]), left[parent] - count * size
        most = left // self.sizes[-1]
        if not self.least:
            return np.column_stack([counts, most])
        fewest = np.ceil((self.least - NOISE - counts @ self.sizes[:-1]) / self.sizes[-1]).clip(0)
        return np.vstack([np.column_stack([counts, x])[fewest <= most] for x in (fewest, most)])

    @cached_property
    def centre(self) -> Floats:
        """A point of the hull, from which its faces are measured."""
        return np.asarray(self.fillings.mean(axis=0)) if self.least else np.zeros(len(self.sizes))

    @cached_property
    def unusable(self) -> Floats:
        """1 for each size of cargo that is in no filling."""
        if not self.least:
            return np.asarray(self.sizes > self.room + NOISE, float)
        return np.asarray(self.fillings.max(axis=0) == 0, float)

    def holds_rounded(self, counts: Floats) -> bool:
        """Whether every way to round these counts is within the hull, and so they are too."""
        fits = np.ceil(counts - NOISE) @ self.sizes <= self.room + NOISE
        return bool(fits and np.floor(counts + NOISE) @ self.sizes >= self.least - NOISE)

    def height(self, weights: Floats, counts: Floats) -> Floats:
        return np.asarray((counts - self.centre) @ weights)

    def face_towards(self, counts: Floats) -> Floats:
        """Weights that put `counts` as high as they can, and no filling above 1."""
        self._separation.set_cost(self.centre - counts)
        while True:
            weights = self._separation.solve(Clock()).values
            assert weights is not None
            heights = self.height(weights, self.fillings)
            if heights.max() < 1 + NOISE:
                return np.where(np.abs(weights) > NOISE, weights, 0.0)
            highest = self.fillings[heights.argmax()] - self.centre
            self._separation.add_rows([MatrixRow(self._every, highest, upper=1)])

    @cached_property
    def _separation(self) -> Highs:
        """A hull with a minimum may be flat, and then has faces that are as steep as is allowed."""
        ones = np.ones(len(self.sizes))
        bounds = (-100 * ones, 100 * ones) if self.least else (0 * ones, ones)
        return Highs(Matrix.empty().with_columns(-ones).within(*bounds), presolve="off")


@dataclass(frozen=True, eq=False)
class Knapsack:
    """A limit on cargoes. `columns[i]` are the voyages whose cargo is `hull.sizes[i]`."""

    hull: Hull
    columns: tuple[Indices, ...]

    def counts_in(self, values: Floats) -> Floats:
        return np.array([values[columns].sum() for columns in self.columns])

    def row(self, weights: Floats) -> MatrixRow:
        """The row that holds these weights to the most that any filling reaches."""
        most = (self.hull.fillings @ weights).max()
        coefficients = np.repeat(weights, [len(columns) for columns in self.columns])
        counted = coefficients != 0
        return MatrixRow(np.concatenate(self.columns)[counted], coefficients[counted], upper=most)


def knapsacks_of(matrix: Matrix) -> list[Knapsack]:
    """The rows that integers fill and nothing can make room in, each with any minimum.

    A minimum counts only where it is on the very same terms, and they are all integers.
    """
    hull_of, minimums = cache(Hull), {}
    for row in map(matrix.row, np.flatnonzero(matrix.row_lower > 0).tolist()):
        if matrix.integrality[row.columns].all():
            minimums[_terms(row)] = float(row.lower)
    knapsacks = []
    for row in map(matrix.row, np.flatnonzero(matrix.packing_rows).tolist()):
        by_size = defaultdict(list)
        whole = matrix.integrality[row.columns]
        for column, size in zip(row.columns[whole], row.coefficients[whole].tolist(), strict=True):
            by_size[size].append(column)
        sizes, room = tuple(sorted(by_size, reverse=True)), float(row.upper)
        if sizes and room >= 0 and prod(room // size + 1 for size in sizes[:-1]) <= _MOST_FILLINGS:
            hull = hull_of(room, sizes, minimums.get(_terms(row), 0.0))
            if not hull.least or len(hull.fillings):
                knapsacks.append(Knapsack(hull, tuple(np.array(by_size[size]) for size in sizes)))
    return knapsacks


def _terms(row: MatrixRow) -> tuple[bytes, bytes]:
    return row.columns.tobytes(), row.coefficients.tobytes()
