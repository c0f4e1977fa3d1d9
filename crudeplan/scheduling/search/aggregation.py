"""Grade aggregation: grades that every lane and limit treats alike are searched as one.

Berthings that fit the merged grades fit the real ones. Only differences in price are lost, and
the whole model restores those when it is solved for the berthings that were found.
"""

from collections import defaultdict
from dataclasses import replace

from crudeplan.network.elements import Network
from crudeplan.network.quality import BlendLimit
from crudeplan.scheduling.daily_network import DailyNetwork


def aggregated(daily: DailyNetwork) -> DailyNetwork:
    """The smaller network, or the network itself if no grades are alike."""
    network, first = daily.network, _first_of_each_kind(daily)
    if len(set(first.values())) == len(first):
        return daily
    moves = {
        (key := x.key._replace(grade=first[x.key.grade])): replace(x, key=key)
        for x in network.moves
    }
    runs = {
        (at := x.key._replace(grade=first[x.key.grade])): replace(x, key=at) for x in network.runs
    }
    opening: dict[tuple[str, str], float] = defaultdict(float)
    for (site, grade), kt in network.opening.items():
        opening[site, first[grade]] += kt
    merged = replace(
        network,
        moves=tuple(moves.values()),
        runs=tuple(runs.values()),
        tanks={site: tuple(sorted({first[g] for g in own})) for site, own in network.tanks.items()},
        opening=dict(opening),
    )
    return replace(daily, network=merged, landed_as=first)


def _first_of_each_kind(daily: DailyNetwork) -> dict[str, str]:
    """A grade joins the first group that treats it alike everywhere that both can be."""
    overland = {key.grade for key in daily.overland}
    present = {grade for grades in daily.network.tanks.values() for grade in grades} | overland
    groups: dict[str, dict[object, object]] = {}
    first = {grade: grade for grade in daily.network.grades}
    for grade in sorted(present - overland):
        own = _treatment(daily.monthly, grade)
        alike = (
            x for x, known in groups.items() if all(known.get(k, v) == v for k, v in own.items())
        )
        first[grade] = next(alike, grade)
        groups.setdefault(first[grade], {}).update(own)
    return first


def _treatment(monthly: Network, grade: str) -> dict[object, object]:
    """By site, the ways out of it; and how the limits count the grade."""
    ways: dict[object, set[object]] = defaultdict(set)
    reached = [x.key.port for x in (*monthly.sailings, *monthly.liftings) if x.key.grade == grade]
    reached += [site for site, own in monthly.opening if own == grade]
    for key in (move.key for move in monthly.moves if move.key.grade == grade):
        ways[key.origin].add((key.lane, key.period))
        reached.append(key.destination)
    for site, _, period in (run.key for run in monthly.runs if run.key.grade == grade):
        ways[site].add(period)
    counted = [
        [x[1:] for x in limit.assay if x[0] == grade]
        if isinstance(limit, BlendLimit)
        else limit.covers(grade)
        for limit in monthly.limits
        if limit.kind not in ("supply", "ratable")
    ]
    return {None: counted, **{site: ways[site] for site in reached}}
