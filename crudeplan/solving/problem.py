"""A network together with its model's matrix."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from crudeplan.model.formulation import Model, formulate
from crudeplan.network.elements import Network, SailingKey
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, Matrix
from crudeplan.solving.reformulations.aggregation import formulate_pooled, pools_of
from crudeplan.solving.solvers.highs import Highs

#: Up to this many sailings, a solver mostly does best with the plain model and no help.
SMALL = 150
#: From this many columns, an interior-point method solves the relaxation far sooner than simplex.
HUGE = 30_000


@dataclass(frozen=True, eq=False)
class Problem:
    """A solution costs minus the plan's objective, plus any cost of change.

    The first columns are the network's sailings, and the last rows its limits. It holds nothing of
    PuLP's, so threads can share it and it can be sent to a cluster.
    """

    network: Network
    matrix: Matrix
    is_pooled: bool = False
    seconds_to_build: float = 0.0

    @classmethod
    def of(cls, model: Model) -> Self:
        matrix = Matrix.of(model.problem, model.variables)
        return cls(model.network, replace(matrix, offset=matrix.offset + model.network.fixed_cost))

    @classmethod
    def plain(cls, network: Network) -> Self:
        return cls.of(formulate(network))

    @classmethod
    def quickest(cls, network: Network) -> Self:
        """The pooled model where there is something to gain from it."""
        began = time.monotonic()
        pools = pools_of(network) if len(network.sailings) > SMALL else {}
        is_pooled = len(set(pools.values())) < len(pools)
        built = cls.of(formulate_pooled(network, pools) if is_pooled else formulate(network))
        return cls(network, built.matrix, is_pooled, time.monotonic() - began)

    @property
    def first_limit(self) -> int:
        """The row of the network's first limit."""
        return len(self.matrix.most) - len(self.network.limits)

    @property
    def is_small(self) -> bool:
        return len(self.network.sailings) <= SMALL

    @property
    def is_huge(self) -> bool:
        return self.matrix.width >= HUGE

    @property
    def cargoes(self) -> Floats:
        return np.array([sailing.cargo_kt for sailing in self.network.sailings])

    def counts_of(self, voyages: Mapping[SailingKey, int]) -> Floats:
        """Voyages on lanes that the network lacks are left out."""
        return np.array([voyages.get(sailing.key, 0) for sailing in self.network.sailings], float)

    def counts_in(self, values: Floats) -> Floats:
        return np.round(values[: len(self.network.sailings)])

    def voyages_in(self, values: Floats) -> dict[SailingKey, int]:
        counts = zip(self.network.sailings, self.counts_in(values).tolist(), strict=True)
        return {sailing.key: int(count) for sailing, count in counts if count}

    def completed(self, counts: Floats, clock: Clock) -> Floats | None:
        """The best solution with these voyages, if there is one."""
        return Highs(self.matrix.holding(counts)).solve(clock).values
