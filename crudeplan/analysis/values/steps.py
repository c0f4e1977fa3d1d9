"""The steps whose worth is asked: a little more of each limit, and the least that fills a ship."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from crudeplan.decisions import LimitKey
from crudeplan.horizon import Period
from crudeplan.model.families import FAMILIES
from crudeplan.model.formulation import keeper_of, traffic_of
from crudeplan.network.elements import Network
from crudeplan.network.limits import Limit, Meter
from crudeplan.network.quality import BlendLimit
from crudeplan.solving.solution import Solution

_NOISE_KT = 1e-6


@dataclass(frozen=True, eq=False)
class Step:
    """`size` more of a limit or, if negative, less of a minimum."""

    limit: Limit
    period: Period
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

    def easings(self, network: Network) -> dict[LimitKey, float]:
        """The step as the verifier takes it."""
        return {network.limits[index].key: abs(shift) for index, shift in self.shifts.items()}

    def kt(self, network: Network) -> float | None:
        """What it comes to within the plan, which may have only some months of a year's step."""
        if self.limit.kind in ("fleet", "quality"):
            return None
        own = (i for i in self.shifts if network.limits[i].grade == self.limit.grade)
        return sum(abs(self.shifts[index]) for index in own)


def steps_of(network: Network, plan: Solution, step_kt: float) -> Iterator[Step]:
    limits, horizon = network.limits, network.horizon
    shares = defaultdict(list)
    for index, limit in enumerate(limits):
        if limit.share is not None:
            shares[limit.name, limit.period].append((index, limit.share))

    def step(period: Period, size: float, shifts: dict[int, float], cargo: float | None) -> Step:
        """A grade's max_share moves with the total of which it is a share."""
        first = limits[next(iter(shifts))]
        if first.grade is None and first.side == "max" and first.kind != "fleet":
            for index, shift in list(shifts.items()):
                following = shares[first.name, limits[index].period]
                shifts |= {other: shift * share for other, share in following if other != index}
        return Step(first, period, size, shifts, cargo)

    for indices in _stepped_together(network):
        limit = limits[indices[0]]
        period = limit.period if len(indices) == 1 else horizon.plan_year(limit.period.year)
        if isinstance(limit, BlendLimit):
            if size := limit.sign * _quality_step(limit):
                yield Step(limit, period, size, dict.fromkeys(indices, size))
            continue
        size = 1.0 if limit.kind == "fleet" else step_kt if period.is_year else step_kt / 10
        parts = {index: limits[index].period.days / period.days for index in indices}
        if limit.side == "min":
            size = -min(size, *(limits[index].left / part for index, part in parts.items()))
        if size:
            yield step(period, size, {index: size * part for index, part in parts.items()}, None)
    for index, size, cargo_kt in _thresholds(network, plan):
        yield step(limits[index].period, size, {index: size}, cargo_kt)


def _quality_step(limit: BlendLimit) -> float:
    """A power of ten that suits how far the grades differ: 0.1 of sulphur, say, or 1 of API."""
    values = [value for _, value, _ in limit.assay] or [0.0]
    spread = max(values) - min(values) or max(abs(limit.amount), 1.0)
    size = 10.0 ** math.floor(math.log10(spread / 5))
    if limit.side == "min":
        return min(size, limit.amount) if min(limit.amount, *values) >= 0 else size
    return min(size, max(round(1 - limit.amount, 9), 0.0)) if limit.unit == "share" else size


def _stepped_together(network: Network) -> list[list[int]]:
    """A capacity is a rate, so the months that one row sets move as one. Supply's stand alone."""
    groups = defaultdict(list)
    for index, limit in enumerate(network.limits):
        if limit.is_reported and limit.kind != "storage":
            apart = limit.period if limit.kind == "supply" else (limit.places[0], limit.period.year)
            groups[limit.key._replace(period=network.periods[0]), apart].append(index)
    return list(groups.values())


def _thresholds(network: Network, plan: Solution) -> Iterator[tuple[int, float, float]]:
    """For each supply or port limit and each cargo that no longer fits: what it lacks."""
    traffic = traffic_of(network, FAMILIES, plan.decisions)
    cargoes: dict[Meter, set[tuple[str, float]]] = defaultdict(set)
    for sailing in network.sailings:
        for meter, amount in sailing.readings().items():
            cargoes[meter].add((sailing.key.grade, amount))
    for index, limit in enumerate(network.limits):
        if limit.side == "max" and limit.kind in ("supply", "port"):
            room = limit.amount - (keeper_of(limit).reading(limit, traffic) or 0.0)
            for cargo_kt in sorted(
                {kt for grade, kt in cargoes[limit.meter] if limit.covers(grade)}
            ):
                if cargo_kt > room + _NOISE_KT:
                    # Rounded up, or the cargo might miss by a gram.
                    yield index, math.ceil(round((cargo_kt - room) * 1000, 4)) / 1000, cargo_kt
