"""The shortest way by sea between two sites, from searoute's offline network of shipping lanes."""

import warnings
from functools import cache
from typing import Any

from crudeplan.reports.geography import Site

#: Longitude and latitude.
_Point = tuple[float, float]

#: A line across each short cut that is too narrow or too shallow for a crude tanker. searoute has
#: no names by which to bar them.
_BARRED: dict[str, tuple[_Point, _Point]] = {
    "Corinth Canal": ((22.96, 37.90), (23.01, 37.97)),
    "Euripus Strait": ((23.50, 38.40), (23.70, 38.52)),
    "The Sound at Drogden": ((12.55, 55.58), (13.00, 55.55)),
    "Cape Cod Canal": ((-70.62, 41.80), (-70.55, 41.70)),
    "East River": ((-73.92, 40.83), (-73.88, 40.72)),
}
_ROUND_THE_WORLD_KM = 40_000


@cache
def waypoints(start: Site, end: Site) -> tuple[Site, ...]:
    """The points between the two sites. There are none if no route is known."""
    import searoute

    ends = ((site.longitude, site.latitude) for site in (start, end))
    with warnings.catch_warnings():
        # Where every way is blocked, it warns and gives an empty line.
        warnings.simplefilter("ignore")
        # With no ports of our own given, it would load all of its own.
        route = searoute.searoute(*ends, M=_network(), P=searoute.Ports())
    points = route["geometry"]["coordinates"]
    return tuple(Site("", "sea", lat, (lon + 180) % 360 - 180) for lon, lat in points)


@cache
def _network() -> Any:
    """Searoute's lanes. One that crosses a barred line is taken only where there is no other."""
    import searoute

    network = searoute.setup_M()
    # Each direction of a lane has a weight of its own.
    for start, lanes in network.adjacency():
        for end, lane in lanes.items():
            if any(_cross((start, end), line) for line in _BARRED.values()):
                lane["weight"] = _ROUND_THE_WORLD_KM
    return network


def _cross(one: tuple[_Point, _Point], other: tuple[_Point, _Point]) -> bool:
    """Whether each line has its ends on both sides of the other, the date line aside."""
    return (
        _side(*other, one[0]) != _side(*other, one[1])
        and _side(*one, other[0]) != _side(*one, other[1])
        and abs(one[0][0] - one[1][0]) < 180
    )


def _side(start: _Point, end: _Point, point: _Point) -> bool:
    across, up = end[0] - start[0], end[1] - start[1]
    return across * (point[1] - start[1]) > up * (point[0] - start[0])
