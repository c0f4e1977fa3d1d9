"""A model as a matrix, with the column of each variable and the row of each rule by key."""

import gc
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any, Self

import numpy as np

from crudeplan.decisions import Decisions
from crudeplan.model.families import FAMILIES
from crudeplan.model.family import Family
from crudeplan.model.formulation import LIMIT, formulate
from crudeplan.network.elements import Network
from crudeplan.network.limits import Limit
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Indices, Matrix
from crudeplan.solving.solvers.highs import Highs

#: Up to this many integers, a solver mostly does best with the plain model and no help.
SMALL = 150
#: From this many rows, the relaxation takes too long to solve at every step of a search.
LARGE = 5000
#: Less than this of a variable is none.
_LEAST = 1e-7

Positions = Mapping[str, Mapping[Any, int]]


@dataclass(frozen=True, eq=False)
class Problem:
    """A solution costs minus the plan's objective.

    The matrix may have further columns and rows, which no key names. It holds nothing of PuLP's,
    so threads can share it and it can be sent to a cluster.
    """

    network: Network
    families: Sequence[Family]
    matrix: Matrix
    columns: Positions
    rows: Positions
    #: Where grades are aggregated: the most that each column's true cost can be above its own.
    flattery: Floats | None = None

    @classmethod
    def of(cls, network: Network, families: Sequence[Family] = FAMILIES) -> Self:
        with _no_garbage_collection():
            model = formulate(network, families)
            variables = [x for group in model.variables.values() for x in group.values()]
            constraints = [row for group in model.rows.values() for row in group.values()]
            matrix = Matrix.of(model.problem.objective, variables, constraints)
            matrix = replace(matrix, offset=model.fixed_cost)
            return cls(
                network, model.families, matrix, _numbered(model.variables), _numbered(model.rows)
            )

    @property
    def is_aggregated(self) -> bool:
        return self.flattery is not None

    @property
    def has_grades_by_month(self) -> bool:
        """Whether it is a monthly problem with its grades apart, which is the hardest kind."""
        return len(self.network.periods) > 1 and not self.is_aggregated

    @property
    def is_small(self) -> bool:
        return len(self.matrix.integers) <= SMALL

    @property
    def is_large(self) -> bool:
        return self.matrix.height >= LARGE

    def row_of(self, limit: Limit) -> int:
        return self.rows[LIMIT][limit.key]

    def columns_of(self, family: str) -> Indices:
        return np.fromiter(self.columns[family].values(), np.intp)

    @cached_property
    def cargoes(self) -> Floats:
        """The size of each integer: a voyage's cargo. Any other is taken as larger than all."""
        sizes = np.full(self.matrix.width, np.nan)
        for sailing in self.network.sailings:
            sizes[self.columns["voyages"][sailing.key]] = sailing.cargo_kt
        largest = max((sailing.cargo_kt for sailing in self.network.sailings), default=1.0)
        return np.asarray(np.nan_to_num(sizes[self.matrix.integers], nan=2 * largest), float)

    @cached_property
    def column_periods(self) -> Indices:
        """The period, by number, of each voyage's arrival, flow, run and stock. Others have −1."""
        places = {period: place for place, period in enumerate(self.network.periods)}
        periods = np.full(self.matrix.width, -1)
        for sailing in self.network.sailings:
            periods[self.columns["voyages"][sailing.key]] = places[sailing.arrival]
        for family in ("flows", "runs", "stocks"):
            periods[self.columns_of(family)] = [places[key.period] for key in self.columns[family]]
        return periods

    def values_of(self, decisions: Decisions) -> Floats:
        """Decisions that the model has no variable for are left out."""
        values = np.zeros(self.matrix.width)
        for family, amounts in decisions.items():
            own = self.columns.get(family, {})
            known = amounts.keys() & own.keys()
            values[[own[key] for key in known]] = [amounts[key] for key in known]
        return values

    def counts_of(self, decisions: Decisions) -> Floats:
        return self.matrix.counts_in(self.values_of(decisions))

    def decisions_in(self, values: Floats) -> Decisions:
        amounts = np.where(self.matrix.integrality, values.round(), values).tolist()
        return {
            family: {key: amounts[at] for key, at in own.items() if abs(amounts[at]) > _LEAST}
            for family, own in self.columns.items()
        }

    def completed(self, counts: Floats, clock: Clock) -> Floats | None:
        """The best solution with these integers, if there is one."""
        return Highs(self.matrix.holding(counts)).solve(clock).values


def _numbered(groups: Mapping[str, Mapping[Hashable, object]]) -> Positions:
    numbers = count()
    return {name: dict(zip(group, numbers, strict=False)) for name, group in groups.items()}


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Building makes millions of small objects, and looking for cycles among them is slow."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
