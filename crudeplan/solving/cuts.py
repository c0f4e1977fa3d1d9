"""Whole cargoes cannot fill a limit as fractions can.

521 kt takes one cargo of 270 kt, not 1.93. For each limit on supply or a port, the ways to fill it
with whole cargoes are listed. Where the relaxation is outside their convex hull, the face that it
crosses is added as a row. Its right-hand side is the most that any listed way reaches, so it cuts
off no plan.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import prod

import numpy as np

from crudeplan.model.formulation import Model
from crudeplan.solving.clock import Clock
from crudeplan.solving.highs import Highs, Result
from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix, Row

#: A limit with more ways to fill it than this is so roomy that rounding loses little.
_MOST_FILLINGS = 300_000
_MOST_ROUNDS = 30
_LEAST_VIOLATION = 1e-5


@dataclass(frozen=True, eq=False)
class Knapsack:
    """A most on cargoes. `columns[i]` are the voyages whose cargo is `sizes[i]`, largest first."""

    room: float
    sizes: tuple[float, ...]
    columns: tuple[Indices, ...]


def knapsacks_of(model: Model) -> list[Knapsack]:
    """Inland flows under the same limit are left out: they can only take more of the room."""
    column = {variable.name: index for index, variable in enumerate(model.voyages.values())}
    knapsacks = []
    for limit in model.network.limits:
        if limit.side == "max" and limit.kind in ("supply", "port"):
            by_size = defaultdict(list)
            for variable, cargo_kt in model.usage(limit).items():
                if variable.name in column:
                    by_size[cargo_kt].append(column[variable.name])
            if sizes := tuple(sorted(by_size, reverse=True)):
                columns = tuple(np.array(by_size[size]) for size in sizes)
                knapsacks.append(Knapsack(limit.left, sizes, columns))
    return knapsacks


def tighten(
    relaxation: Highs, result: Result, knapsacks: list[Knapsack], clock: Clock
) -> tuple[list[Row], Result]:
    """Cut and solve again until nothing is left to cut. Returns the cuts and the last result."""
    hull_of = cache(_Hull)
    listable = [
        knapsack
        for knapsack in knapsacks
        if prod(knapsack.room // size + 1 for size in knapsack.sizes[:-1]) <= _MOST_FILLINGS
    ]

    def crossed(values: Floats) -> Iterator[Row]:
        for knapsack in listable:
            counts = np.array([values[columns].sum() for columns in knapsack.columns])
            fits_rounded_up = np.ceil(counts - NOISE) @ knapsack.sizes <= knapsack.room + NOISE
            if fits_rounded_up or clock.is_up():
                continue
            if face := hull_of(knapsack.room, knapsack.sizes).face_crossed_by(counts):
                weights, most = face
                columns = np.concatenate(knapsack.columns)
                coefficients = np.repeat(weights, [len(group) for group in knapsack.columns])
                yield Row(columns[coefficients > 0], coefficients[coefficients > 0], most=most)

    cuts: list[Row] = []
    for _ in range(_MOST_ROUNDS):
        if result.values is None or not (new := list(crossed(result.values))):
            break
        relaxation.add_rows(new)
        cuts += new
        if (tighter := relaxation.solve(clock)).status == "timeout":
            break
        result = tighter
    return cuts, result


class _Hull:
    """The convex hull of the counts of cargoes that fit in a room."""

    def __init__(self, room: float, sizes: tuple[float, ...]) -> None:
        self._fillings = _fillings(room, sizes)
        self._every = np.arange(len(sizes))
        self._faces: list[tuple[Floats, float]] = []
        none, no_index, ones = np.zeros(0), np.zeros(0, np.intp), np.ones(len(sizes))
        weights = Matrix(-ones, 0 * ones, 2 * ones, ones < 0, none, none, no_index, no_index, none)
        self._separation = Highs(weights, presolve="off")

    def face_crossed_by(self, counts: Floats) -> tuple[Floats, float] | None:
        """Weights that put `counts` furthest above 1 and no filling above it, scaled for a row."""
        for weights, most in self._faces:
            if weights @ counts > most * (1 + _LEAST_VIOLATION) + NOISE:
                return weights, most
        self._separation.set_cost(-counts)
        while (found := self._separation.solve(Clock()).values) is not None:
            if found @ counts < 1 + _LEAST_VIOLATION:
                break
            heights = self._fillings @ found
            if heights.max() < 1 + NOISE:
                weights = np.where(found > NOISE, found / found[found > NOISE].min(), 0.0)
                self._faces.append((weights, float((self._fillings @ weights).max())))
                return self._faces[-1]
            self._separation.add_rows([Row(self._every, self._fillings[heights.argmax()], most=1)])
        return None


def _fillings(room: float, sizes: tuple[float, ...]) -> Floats:
    """Every count of the larger cargoes that fits, topped up with the smallest: one to a row."""
    counts, left = np.zeros((1, 0)), np.array([room + NOISE])
    for size in sizes[:-1]:
        choices = (left // size).astype(int) + 1
        parent = np.repeat(np.arange(len(left)), choices)
        count = np.arange(len(parent)) - (np.cumsum(choices) - choices)[parent]
        counts, left = np.column_stack([counts[parent], count]), left[parent] - count * size
    return np.column_stack([counts, left // sizes[-1]])
