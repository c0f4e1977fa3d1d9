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
    """The convex hull of the counts of cargoes, largest first, that fit in a room."""

    def __init__(self, room: float, sizes: tuple[float, ...]) -> None:
        self.room, self.sizes = room, np.array(sizes)
        self.too_large = self.sizes > room + NOISE
        self._every = np.arange(len(sizes))

    @cached_property
    def fillings(self) -> Floats:
        """Every count of the larger cargoes that fits, topped up with the smallest."""
        counts, left = np.zeros((1, 0)), np.array([self.room + NOISE])
        for size in self.sizes[:-1]:
            choices = (left // size).astype(int) + 1
            parent = np.repeat(np.arange(len(left)), choices)
            count = np.arange(len(parent)) - (np.cumsum(choices) - choices)[parent]
            counts, left = np.column_stack([counts[parent], count]), left[parent] - count * size
        return np.column_stack([counts, left // self.sizes[-1]])

    def fits_rounded_up(self, counts: Floats) -> bool:
        return bool(np.ceil(counts - NOISE) @ self.sizes <= self.room + NOISE)

    def face_towards(self, counts: Floats) -> Floats:
        """Weights that put `counts` as high as they can, and no filling above 1."""
        self._separation.set_cost(-counts)
        while True:
            weights = self._separation.solve(Clock()).values
            assert weights is not None
            heights = self.fillings @ weights
            if heights.max() < 1 + NOISE:
                return np.where(weights > NOISE, weights, 0.0)
            highest = self.fillings[heights.argmax()]
            self._separation.add_rows([MatrixRow(self._every, highest, upper=1)])

    @cached_property
    def _separation(self) -> Highs:
        weights = Matrix.empty().with_columns(-np.ones(len(self.sizes)), upper=1)
        return Highs(weights, presolve="off")


@dataclass(frozen=True, eq=False)
class Knapsack:
    """A most on cargoes. `columns[i]` are the voyages whose cargo is `hull.sizes[i]`."""

    hull: Hull
    columns: tuple[Indices, ...]

    def counts_in(self, values: Floats) -> Floats:
        return np.array([values[columns].sum() for columns in self.columns])

    def row(self, weights: Floats, most: float) -> MatrixRow:
        coefficients = np.repeat(weights, [len(columns) for columns in self.columns])
        counted = coefficients > 0
        return MatrixRow(np.concatenate(self.columns)[counted], coefficients[counted], upper=most)


def knapsacks_of(matrix: Matrix) -> list[Knapsack]:
    """The rows that integers fill, and in which nothing else can make room."""
    hull_of = cache(Hull)
    knapsacks = []
    for row in map(matrix.row, np.flatnonzero(matrix.packing_rows).tolist()):
        by_size = defaultdict(list)
        whole = matrix.integrality[row.columns]
        for column, size in zip(row.columns[whole], row.coefficients[whole].tolist(), strict=True):
            by_size[size].append(column)
        sizes, room = tuple(sorted(by_size, reverse=True)), float(row.upper)
        if sizes and room >= 0 and prod(room // size + 1 for size in sizes[:-1]) <= _MOST_FILLINGS:
            columns = tuple(np.array(by_size[size]) for size in sizes)
            knapsacks.append(Knapsack(hull_of(room, sizes), columns))
    return knapsacks
