"""A dive: berth one ship after another, in order of time, where the relaxation points.

The relaxation lets cargoes trickle in. A port's next ship berths on the day by which a `share` of
a cargo has trickled in there, and it is the ship whose own cargo is soonest half in.
"""

from collections.abc import Iterator

import numpy as np

from crudeplan.scheduling.search.berth_lp import Berthings, BerthLp
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats

_NOISE = 1e-5


def dive(lp: BerthLp, lower: Floats, share: float, clock: Clock) -> Berthings | None:
    """Make the berthings whole, with at least those of `lower`. None if there is no solution."""
    upper = lp.most
    result = lp.within(lower, upper, clock)
    while result.values is not None:
        counts = lp.by_day(result.values)
        if np.abs(counts - counts.round()).max(initial=0) < _NOISE:
            return Berthings(counts.round(), result)
        for bounds in _choices(lp, counts, lower, upper, share):
            if (result := lp.within(*bounds, clock)).values is not None:
                lower, upper = bounds
                break
    return None


def _choices(
    lp: BerthLp, counts: Floats, lower: Floats, upper: Floats, share: float
) -> Iterator[tuple[Floats, Floats]]:
    """Bounds that settle the next ship at the port that is furthest behind, the likeliest first."""
    free = (counts - lower).clip(0)
    is_split = np.abs(counts - counts.round()) >= _NOISE
    starts = {}
    for port, at in lp.ports.items():
        if is_split[at].any():
            trickle = free[at].sum(axis=0).cumsum()
            starts[port] = int(np.argmax(trickle >= min(share, trickle[-1] - _NOISE / 2)))
    port = min(starts, key=starts.__getitem__)
    at, first, days = lp.ports[port], starts[port], counts.shape[1]
    # The mean day of each batch's next ship. What never berths counts as berthing after the end.
    urgency = (1 - free[at].cumsum(axis=1).clip(0, 1)).sum(axis=1)
    waiting = [b for b in at[np.argsort(urgency, kind="stable")] if lower[b].sum() < lp.ships[b]]

    def berthing(day: int, rank: int) -> Iterator[tuple[Floats, Floats]]:
        ready = [b for b in waiting if 0 <= day < days and upper[b, day] > lower[b, day]]
        for batch in ready[rank : rank + 1]:
            least, most = lower.copy(), upper.copy()
            least[batch, day] += 1
            most[at, :day] = least[at, :day]
            if lp.has_berths(least, port):
                yield least, most

    if free[at].sum() >= share:
        for later, rank in ((0, 0), (1, 0), (0, 1)):
            yield from berthing(first + later, rank)
    closed = upper.copy()  # The last resort can always be met: the ships wait.
    closed[at, : first + 2] = lower[at, : first + 2]
    yield lower, closed
