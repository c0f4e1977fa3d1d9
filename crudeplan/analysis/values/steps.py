"""The steps whose worth is asked: a little more of each limit, and the least that fills a ship."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from crudeplan.horizon import Period
from crudeplan.network.elements import Limit, Network
from crudeplan.solving.solution import Solution

_NOISE_KT = 1e-6


@dataclass(frozen=True, eq=False)
class Step:
    """`size` more of a limit or, if negative, less of a minimum."""

    limit: Limit
    month: Period
    size: float
    #: What is added to the network's limits, by their index.
    shifts: Mapping[int, float]
    #: For a threshold, the cargo that it makes room for.
    cargo_kt: float | None = None

    def taken_in(self, network: Network) -> Network:
        limits = list(network.limits)
        for index, shift in self.shifts.items():
            limits[index] = replace(limits[index], amount=limits[index].amount + shift)
        return replace(network, limits=tuple(limits))


def steps_of(network: Network, plan: Solution, step_kt: float) -> Iterator[Step]:
    limits = network.limits
    shares = defaultdict(list)
    for index, limit in enumerate(limits):
        if limit.share is not None:
            shares[limit.name, limit.period].append((index, limit.share))

    def step(month: Period, size: float, shifts: dict[int, float], cargo: float | None) -> Step:
        """A grade's max_share moves with the total of which it is a share."""
        first = limits[next(iter(shifts))]
        if first.grade is None and first.side == "max" and first.kind != "fleet":
            for index, shift in list(shifts.items()):
                following = shares[first.name, limits[index].period]
                shifts |= {other: shift * share for other, share in following if other != index}
        return Step(first, month, size, shifts, cargo)

    for indices in _stepped_together(network):
        limit = limits[indices[0]]
        month = limit.period if len(indices) == 1 else None
        size = 1.0 if limit.kind == "fleet" else step_kt / 10 if month else step_kt
        parts = {
            index: network.horizon.share_of_year(period) if period and not month else 1.0
            for index in indices
            for period in [limits[index].period]
        }
        if limit.side == "min":
            size = -min(size, *(limits[index].left / part for index, part in parts.items()))
        if size:
            yield step(month, size, {index: size * part for index, part in parts.items()}, None)
    for index, size, cargo_kt in _thresholds(network, plan):
        yield step(limits[index].period, size, {index: size}, cargo_kt)


def _stepped_together(network: Network) -> list[list[int]]:
    """A capacity is a rate, so the months that one row sets move as one. Supply's stand alone."""
    groups = defaultdict(list)
    for index, limit in enumerate(network.limits):
        if limit.kind != "storage":
            apart = limit.period if limit.kind == "supply" else limit.places
            groups[limit.kind, limit.name, limit.grade, limit.side, apart].append(index)
    return list(groups.values())


def _thresholds(network: Network, plan: Solution) -> Iterator[tuple[int, float, float]]:
    """For each supply or port limit and each cargo that no longer fits: what it lacks."""
    used: dict[tuple[str, str, Period], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    cargoes: dict[tuple[str, str, Period], set[tuple[str, float]]] = defaultdict(set)
    for sailing in network.sailings:
        places = {("supply", sailing.source, period) for period in (sailing.load, None)}
        for place in (*places, ("port", sailing.port, sailing.arrival)):
            cargoes[place].add((sailing.grade, sailing.cargo_kt))
            used[place][sailing.grade] += plan.voyages.get(sailing.key, 0) * sailing.cargo_kt
    for (origin, destination, _, _, grade, period), kt in plan.flows.items():
        for place in {("supply", origin, period), ("supply", origin, None)}:
            used[place][grade] += kt
        used["port", destination, period][grade] += kt

    for index, limit in enumerate(network.limits):
        place = limit.kind, limit.name, limit.period
        if limit.side == "max" and place in cargoes:
            grades = network.grades if limit.grades is None else limit.grades
            room = limit.amount - limit.taken - sum(used[place][grade] for grade in sorted(grades))
            for cargo_kt in sorted({kt for grade, kt in cargoes[place] if grade in grades}):
                if cargo_kt > room + _NOISE_KT:
                    # Rounded up, or the cargo might miss by a gram.
                    yield index, math.ceil(round((cargo_kt - room) * 1000, 4)) / 1000, cargo_kt
