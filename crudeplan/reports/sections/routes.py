"""The plan on a map, for the sites that have coordinates."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import polars as pl

from crudeplan.reports.blocks import Block, Chart, Width
from crudeplan.reports.colours import BLUE, GREEN, INK, ORANGE, PURPLE, VERMILION
from crudeplan.reports.figures import HALOED, label, tooltip
from crudeplan.reports.sections.flows import legs, throughputs
from crudeplan.reports.wording import counted, number
from crudeplan.warehouse.record import Record

_MARKERS = {
    "source": ("circle", ORANGE),
    "port": ("square", INK),
    "hub": ("triangle-up", PURPLE),
    "refinery": ("diamond", GREEN),
}
_OUTLINE = {"color": "#FFFFFF", "width": 1}
_HEIGHT = 400
_PIXELS_WIDE: Mapping[Width, int] = {"full": 1020, "half": 496}
_LEAST_DEGREES = 5
_MOST_LANES = 300
_MOST_LABELS = 60
_LABEL_LENGTH = 30
_CHARACTER_PIXELS, _LINE_PIXELS = 6.5, 14
#: Where a label may go, and which way that is from its marker.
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


class View(NamedTuple):
    """A window on the world. Its west may be under −180, and its east over 180."""

    west: float
    east: float
    south: float
    north: float
    pixels_per_degree: float

    def pixel(self, site: Site) -> tuple[float, float]:
        across, up = (site.longitude - self.west) % 360, site.latitude - self.south
        return across * self.pixels_per_degree, up * self.pixels_per_degree


def blocks(record: Record) -> list[Block]:
    located = record.inputs["sites"].select("site", "kind", "latitude", "longitude").drop_nulls()
    if located.is_empty():
        return []
    moved = legs(record)
    throughput = throughputs(moved)
    sites = sorted((Site(*row) for row in located.rows()), key=lambda s: -throughput.get(s.name, 0))
    note = "Lanes are drawn direct, wider for more crude. Coastlines: Natural Earth."
    if missing := record.inputs["sites"].height - len(sites):
        note += f" Left off for want of coordinates: {counted(missing, 'site')}."
    ashore = [site for site in sites if site.kind != "source"]
    # Where the ports and refineries are a huddle on the whole map, they get a closer one too.
    if ashore and (
        _view(ashore, "half").pixels_per_degree > 2 * _view(sites, "half").pixels_per_degree
    ):
        closer = "The same plan, closer in. Use a map's buttons to zoom, and drag it to move."
        return [
            _map("The whole network", sites, moved, throughput, "half", note),
            _map("Ports and refineries", ashore, moved, throughput, "half", closer),
        ]
    return [_map("The whole network", sites, moved, throughput, "full", note)]


def _view(sites: Sequence[Site], width: Width) -> View:
    """The sites lie opposite the widest stretch of longitude that has none."""
    longitudes = sorted(site.longitude for site in sites)
    east, west = max(pairwise([*longitudes, longitudes[0] + 360]), key=lambda g: g[1] - g[0])
    wide = 360 - (west - east)
    south, north = min(site.latitude for site in sites), max(site.latitude for site in sites)
    pixels = _PIXELS_WIDE[width]
    scale = min(pixels / max(wide, _LEAST_DEGREES), _HEIGHT / max(north - south, _LEAST_DEGREES))
    scale = max(scale / 1.4, pixels / 359)
    middle, across = (west + wide / 2 + 180) % 360 - 180, pixels / scale / 2
    level, up = (south + north) / 2, _HEIGHT / scale / 2
    return View(middle - across, middle + across, max(level - up, -90), min(level + up, 90), scale)


def _map(
    title: str,
    sites: Sequence[Site],
    moved: pl.DataFrame,
    throughput: Mapping[str, float],
    width: Width,
    note: str,
) -> Chart:
    view = _view(sites, width)
    positions = _label_positions(sites, view)
    markers = [
        {
            "type": "scattergeo",
            "mode": "markers+text",
            "name": kind,
            "lat": [site.latitude for site in group],
            "lon": [site.longitude for site in group],
            "text": [label(s.name, _LABEL_LENGTH) if s in positions else "" for s in group],
            "textposition": [positions.get(site, "top center") for site in group],
            "textfont": HALOED,
            "hovertext": [
                tooltip(f"{s.name}: {number(throughput.get(s.name, 0))} kt") for s in group
            ],
            "hoverinfo": "text",
            "marker": {"symbol": symbol, "color": colour, "size": 10, "line": _OUTLINE},
        }
        for kind, (symbol, colour) in _MARKERS.items()
        if (group := [site for site in sites if site.kind == kind])
    ]
    geo = {
        "resolution": 110,
        "fitbounds": False,
        "projection": {"type": "equirectangular", "rotation": {"lon": (view.west + view.east) / 2}},
        "lonaxis": {"range": [view.west, view.east]},
        "lataxis": {"range": [view.south, view.north]},
        "showland": True,
        "landcolor": "#F6F4EE",
        "bgcolor": "#E3EFF7",
        "coastlinecolor": "#9FB0BC",
        "coastlinewidth": 0.7,
        "showframe": False,
    }
    layout = {
        "geo": geo,
        "margin": dict.fromkeys("lrtb", 0),
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "itemclick": False},
    }
    return Chart(title, [*_lanes(sites, moved), *markers], layout, _HEIGHT + 36, width, note)


def _lanes(sites: Sequence[Site], moved: pl.DataFrame) -> list[dict[str, Any]]:
    by_name = {site.name: site for site in sites}
    lanes = (
        moved.filter(pl.col("origin").is_in([*by_name]), pl.col("destination").is_in([*by_name]))
        .group_by("origin", "destination", "by_sea", maintain_order=True)
        .agg(pl.sum("kt"))
        .sort("kt", descending=True, maintain_order=True)
        .head(_MOST_LANES)
        .rows()
    )
    largest_by_sea = {by_sea: (a, b) for a, b, by_sea, _ in reversed(lanes)}
    return [
        {
            "type": "scattergeo",
            "mode": "lines",
            "name": "sea" if by_sea else "inland",
            "legendgroup": "sea" if by_sea else "inland",
            "showlegend": largest_by_sea[by_sea] == (origin, destination),
            "lat": [by_name[origin].latitude, by_name[destination].latitude],
            "lon": [by_name[origin].longitude, by_name[destination].longitude],
            "line": {"color": BLUE if by_sea else VERMILION, "width": 1 + 5 * kt / lanes[0][3]},
            "opacity": 0.65,
            "hoverinfo": "skip",
        }
        for origin, destination, by_sea, kt in lanes
    ]


def _label_positions(sites: Sequence[Site], view: View) -> dict[Site, str]:
    """The busiest sites choose first. One with no room is named only in its tooltip."""
    taken = [(*view.pixel(site), 4.0, 4.0) for site in sites]
    edge = (view.east - view.west) * view.pixels_per_degree
    positions = {}
    for site in sites[:_MOST_LABELS]:
        x, y = view.pixel(site)
        half_wide = min(len(site.name), _LABEL_LENGTH) * _CHARACTER_PIXELS / 2
        half_high = _LINE_PIXELS / 2
        for position, (right, up) in _POSITIONS.items():
            box = x + right * (half_wide + 7), y + up * (half_high + 7), half_wide, half_high
            inside = half_wide <= box[0] <= edge - half_wide
            if inside and not any(_overlap(box, other) for other in taken):
                positions[site] = position
                taken.append(box)
                break
    return positions


def _overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    """Of two boxes, each a centre's x and y, then half the width and half the height."""
    return all(abs(one[n] - other[n]) < one[n + 2] + other[n + 2] for n in (0, 1))
