"""Rows that hold the relaxation to the convex hull of the ways to fill each limit.

The right-hand side of each is the most that any way reaches, so it cuts off no plan.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, MatrixRow
from crudeplan.solving.reformulations.knapsacks import Hull, Knapsack
from crudeplan.solving.solvers.highs import Highs, Result

_CROSSED = 1 + 1e-5


def tighten(
    relaxation: Highs, result: Result, knapsacks: Sequence[Knapsack], clock: Clock, rounds: int = 30
) -> tuple[list[MatrixRow], Result]:
    """Cut and solve again until nothing is left to cut. Returns the cuts and the last result."""
    cuts: list[MatrixRow] = []
    faces: dict[Hull, list[Floats]] = defaultdict(list)

    def crossed(values: Floats) -> Iterator[MatrixRow]:
        for knapsack in knapsacks:
            hull, counts = knapsack.hull, knapsack.counts_in(values)
            if hull.fits_rounded_up(counts) or clock.is_up():
                continue
            if counts[hull.too_large].sum() > NOISE:
                yield knapsack.row(hull.too_large.astype(float), 0)
                continue
            face = next((face for face in faces[hull] if face @ counts > _CROSSED), None)
            if face is None:
                if (face := hull.face_towards(counts)) @ counts <= _CROSSED:
                    continue
                faces[hull].append(face)
            weights = face / face[face > 0].min()
            yield knapsack.row(weights, (hull.fillings @ weights).max())

    for _ in range(rounds):
        if result.values is None or not (new := list(crossed(result.values))):
            break
        relaxation.add_rows(new)
        cuts += new
        if (tighter := relaxation.solve(clock)).status == "timeout":
            break
        result = tighter
    return cuts, result
