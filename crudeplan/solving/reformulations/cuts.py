"""Rows that hold the relaxation to the convex hull of the ways to fill each limit.

The right-hand side of each is the most that any way reaches, so it cuts off no plan.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, MatrixRow
from crudeplan.solving.reformulations.knapsacks import Hull, Knapsack
from crudeplan.solving.solvers.highs import Highs, Result

_CROSSED = 1 + 1e-5


def tighten(
    relaxation: Highs,
    result: Result,
    knapsacks: Sequence[Knapsack],
    clock: Clock,
    rounds: int = 30,
) -> tuple[list[MatrixRow], Result]:
    """Cut and solve again until nothing is left to cut. Returns the last result and its cuts."""
    cuts: list[MatrixRow] = []
    faces: dict[Hull, list[Floats]] = defaultdict(list)

    def crossed(values: Floats) -> Iterator[MatrixRow]:
        for knapsack in knapsacks:
            hull, counts = knapsack.hull, knapsack.counts_in(values)
            if hull.holds_rounded(counts) or clock.is_up():
                continue
            face = next((x for x in faces[hull] if hull.height(x, counts) > _CROSSED), None)
            if face is None:
                if hull.height(face := hull.face_towards(counts), counts) <= _CROSSED:
                    continue
                faces[hull].append(face)
            sizes = np.abs(face)
            yield knapsack.row(face / max(sizes[sizes > 0].min(), sizes.max() / 1000))

    new = [x.row(x.hull.unusable) for x in knapsacks if x.hull.unusable.any()]
    for _ in range(rounds):
        if result.values is None or not (new := [*new, *crossed(result.values)]):
            break
        began = clock.elapsed
        relaxation.add_rows(new)
        if (tighter := relaxation.solve(clock)).status == "timeout":
            break
        cuts, result, new = cuts + new, tighter, []
        if clock.left < clock.elapsed - began:
            break
    return cuts, result
