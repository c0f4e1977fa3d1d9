"""Fitting sites, their labels and the lanes between them on a flat map."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Self

_LEAST_DEGREES = 5
#: A view is this much larger than its sites need.
_ROOM = 1.25
_DEGREES_PER_STEP = 8
_CHARACTER_PIXELS, _LINE_PIXELS, _MARKER_PIXELS = 6.5, 14, 8
#: Where a label may go, in Plotly's words, and which way that is from its marker.
_POSITIONS = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
}


class Site(NamedTuple):
    name: str
    kind: str
    latitude: float
    longitude: float


class Box(NamedTuple):
    """In pixels, around a centre."""

    x: float
    y: float
    width: float
    height: float

    def overlaps(self, other: Self) -> bool:
        return (
            2 * abs(self.x - other.x) < self.width + other.width
            and 2 * abs(self.y - other.y) < self.height + other.height
        )


class View(NamedTuple):
    """A window on the world. Its west may be under −180, and its east over 180."""

    west: float
    east: float
    south: float
    north: float
    pixels_per_degree: float

    @classmethod
    def around(cls, sites: Sequence[Site], width: int, height: int) -> Self:
        """The view's back is turned on the widest stretch of longitude that has no site."""
        longitudes = sorted(site.longitude for site in sites)
        stretches = pairwise([*longitudes, longitudes[0] + 360])
        east, west = max(stretches, key=lambda ends: ends[1] - ends[0])
        south, north = min(site.latitude for site in sites), max(site.latitude for site in sites)
        wide, high = 360 - (west - east), north - south
        snug = min(width / max(wide, _LEAST_DEGREES), height / max(high, _LEAST_DEGREES))
        scale = max(snug / _ROOM, width / 359)
        longitude, across = (west + wide / 2 + 180) % 360 - 180, width / scale / 2
        latitude, up = (south + north) / 2, height / scale / 2
        bottom, top = max(latitude - up, -90), min(latitude + up, 90)
        return cls(longitude - across, longitude + across, bottom, top, scale)

    def longitude_of(self, site: Site) -> float:
        return self.west + (site.longitude - self.west) % 360

    def route(self, points: Sequence[Site]) -> dict[str, list[float]]:
        return {
            "lon": [round(self.longitude_of(point), 2) for point in points],
            "lat": [round(point.latitude, 2) for point in points],
        }

    def straight_line(self, start: Site, end: Site) -> dict[str, list[float]]:
        """In short steps. Plotly joins points by great circles, which can cross the pole."""
        ends = {
            "lon": (self.longitude_of(start), self.longitude_of(end)),
            "lat": (start.latitude, end.latitude),
        }
        steps = math.floor(abs(ends["lon"][1] - ends["lon"][0]) / _DEGREES_PER_STEP) + 1
        return {
            axis: [round(first + (last - first) * step / steps, 3) for step in range(steps + 1)]
            for axis, (first, last) in ends.items()
        }

    def label_positions(self, sites: Sequence[Site], longest: int) -> dict[Site, str]:
        """Sites choose in the order given. One that finds no room is left out."""
        markers = {site: self._marker(site) for site in sites}
        taken, positions = list(markers.values()), {}
        edge = (self.east - self.west) * self.pixels_per_degree
        for site, marker in markers.items():
            width = min(len(site.name), longest) * _CHARACTER_PIXELS
            for position, (right, up) in _POSITIONS.items():
                x = marker.x + right * (width / 2 + _MARKER_PIXELS)
                y = marker.y + up * (_LINE_PIXELS / 2 + _MARKER_PIXELS)
                box = Box(x, y, width, _LINE_PIXELS)
                if width / 2 <= x <= edge - width / 2 and not any(map(box.overlaps, taken)):
                    positions[site] = position
                    taken.append(box)
                    break
        return positions

    def _marker(self, site: Site) -> Box:
        x = (self.longitude_of(site) - self.west) * self.pixels_per_degree
        y = (site.latitude - self.south) * self.pixels_per_degree
        return Box(x, y, _MARKER_PIXELS, _MARKER_PIXELS)
