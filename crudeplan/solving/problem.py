"""A model together with its matrix, whose first columns are the voyages."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from crudeplan.model.formulation import Model, formulate
from crudeplan.model.pooling import formulate_pooled, pools_of
from crudeplan.network.elements import Network, SailingKey
from crudeplan.solving.clock import Clock
from crudeplan.solving.highs import Highs
from crudeplan.solving.matrix import Floats, Matrix

#: Up to this many sailings, a solver mostly does best with the plain model and no help.
SMALL = 150
#: From this many columns, an interior-point method solves the relaxation far sooner than simplex.
HUGE = 30_000


@dataclass(frozen=True, eq=False)
class Problem:
    """A solution costs minus the plan's objective, plus any cost of change."""

    model: Model
    matrix: Matrix
    is_pooled: bool = False

    @classmethod
    def plain(cls, network: Network) -> Self:
        return cls._of(formulate(network), is_pooled=False)

    @classmethod
    def quickest(cls, network: Network) -> Self:
        """The pooled model where there is something to gain from it."""
        pools = pools_of(network) if len(network.sailings) > SMALL else {}
        if len(set(pools.values())) == len(pools):
            return cls.plain(network)
        return cls._of(formulate_pooled(network, pools), is_pooled=True)

    @classmethod
    def _of(cls, model: Model, *, is_pooled: bool) -> Self:
        matrix = Matrix.of(model.problem, model.variables)
        matrix = replace(matrix, offset=matrix.offset + model.network.fixed_cost)
        return cls(model, matrix, is_pooled)

    @property
    def is_small(self) -> bool:
        return len(self.model.voyages) <= SMALL

    @property
    def is_huge(self) -> bool:
        return self.matrix.width >= HUGE

    @property
    def cargoes(self) -> Floats:
        return np.array([sailing.cargo_kt for sailing in self.model.network.sailings])

    def counts_of(self, voyages: Mapping[SailingKey, int]) -> Floats:
        """Voyages on lanes that the network lacks are left out."""
        return np.array([voyages.get(key, 0) for key in self.model.voyages], float)

    def counts_in(self, values: Floats) -> Floats:
        return np.round(values[: len(self.model.voyages)])

    def voyages_in(self, values: Floats) -> dict[SailingKey, int]:
        counts = zip(self.model.voyages, self.counts_in(values).tolist(), strict=True)
        return {key: int(count) for key, count in counts if count}

    def completed(self, counts: Floats, clock: Clock) -> Floats | None:
        """The best solution with these voyages, if there is one."""
        return Highs(self.matrix.holding(counts)).solve(clock).values
