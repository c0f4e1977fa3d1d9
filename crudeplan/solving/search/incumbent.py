"""The best solution and the best bound so far."""

import math
from dataclasses import dataclass

from crudeplan.solving.matrix import Floats, Matrix


def tie(cost: float) -> float:
    """Costs nearer than this are equal: half a cent in a billion, and more than rounding error."""
    return 5e-12 * abs(cost) + 1e-6


@dataclass(eq=False)
class Incumbent:
    matrix: Matrix
    #: The gap that is asked for.
    gap: float
    values: Floats | None = None
    cost: float = math.inf
    bound: float = -math.inf
    #: The neighbourhood search's latest plan, which may be the better once grades are told apart.
    runner_up: Floats | None = None

    def offer(self, values: Floats | None) -> bool:
        """Keep a solution only if it is strictly better, so that the earlier of equals stays."""
        if values is None:
            return False
        values = values[: self.matrix.width]
        cost = self.matrix.cost_of(values)
        if is_better := cost < self.cost - tie(cost):
            self.values, self.cost = values, cost
        return is_better

    def follow(self, values: Floats | None) -> bool:
        """Offer the neighbourhood search's latest plan."""
        self.runner_up = values
        return self.offer(values)

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    @property
    def is_closed(self) -> bool:
        return self.is_within(self.gap)

    def is_within(self, gap: float) -> bool:
        allowed = gap * max(abs(self.cost), 1.0) + tie(self.cost)
        return self.values is not None and self.cost - self.bound <= allowed
