"""The plan on a map, for the sites that have coordinates."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from crudeplan.reports.blocks import Block, Chart, Paragraph, Width
from crudeplan.reports.colours import BLUE, GREEN, INK, ORANGE, PURPLE, VERMILION
from crudeplan.reports.figures import HALOED, label, tooltip
from crudeplan.reports.geography import Site, View
from crudeplan.reports.sea_routes import waypoints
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
_HEIGHT, _LEGEND_HEIGHT = 400, 36
_PIXELS_WIDE: Mapping[Width, int] = {"full": 1020, "half": 496}
#: A network that needs more degrees of longitude than this gets the page's whole width.
_WIDEST_HALF_MAP = 180
_MOST_LANES = 300
_LABEL_LENGTH = 30


class _Lane(NamedTuple):
    points: Sequence[Site]
    by_sea: bool
    kt: float


def blocks(record: Record) -> list[Block]:
    located = record.inputs["sites"].select("site", "kind", "latitude", "longitude").drop_nulls()
    if located.is_empty():
        return []
    moved = legs(record)
    kt = throughputs(moved)
    sites = sorted((Site(*row) for row in located.rows()), key=lambda site: -kt.get(site.name, 0))
    note = (
        "A wider lane carries more crude. Sea lanes take the shortest way, which a large ship may "
        "not. Routes: searoute. Coastlines: Natural Earth."
    )
    if missing := record.inputs["sites"].height - len(sites):
        note += f" Left off for want of coordinates: {counted(missing, 'site')}."

    whole = _view(sites, _lanes(sites, moved), "half")
    ashore = [site for site in sites if site.kind != "source"]
    huddled = ashore and _view(ashore, [], "half").pixels_per_degree > 2 * whole.pixels_per_degree
    width: Width = "half" if huddled and whole.east - whole.west < _WIDEST_HALF_MAP else "full"
    maps: list[Block] = [_map("The whole network", sites, moved, kt, width)]
    if huddled:
        maps.append(_map("Ports and refineries", ashore, moved, kt, width))
    return [Paragraph(note), *maps]


def _view(sites: Sequence[Site], lanes: Sequence[_Lane], width: Width) -> View:
    points = [*sites, *(point for lane in lanes for point in lane.points)]
    return View.around(points, _PIXELS_WIDE[width], _HEIGHT)


def _between(sites: Sequence[Site], moved: pl.DataFrame) -> pl.DataFrame:
    names = [site.name for site in sites]
    return (
        moved.filter(pl.col("origin").is_in(names), pl.col("destination").is_in(names))
        .group_by("origin", "destination", "by_sea")
        .agg(pl.sum("kt"))
        .sort(-pl.col("kt"), "origin", "destination", "by_sea")
    )


def _lanes(sites: Sequence[Site], moved: pl.DataFrame) -> list[_Lane]:
    """The largest lanes between these sites, the largest first."""
    by_name, lanes = {site.name: site for site in sites}, []
    for origin, destination, by_sea, kt in _between(sites, moved).head(_MOST_LANES).rows():
        start, end = by_name[origin], by_name[destination]
        lanes.append(_Lane((start, *(waypoints(start, end) if by_sea else ()), end), by_sea, kt))
    return lanes


def _map(
    title: str,
    sites: Sequence[Site],
    moved: pl.DataFrame,
    throughput: Mapping[str, float],
    width: Width,
) -> Chart:
    lanes = _lanes(sites, moved)
    view = _view(sites, lanes, width)
    note = ""
    if (count := _between(sites, moved).height) > len(lanes):
        note = f"Only the {len(lanes)} largest of {count:,} lanes are drawn."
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
        "legend": {"orientation": "h", "x": 0, "y": 0, "yanchor": "top"},
    }
    traces = _lines(lanes, view) + _markers(sites, throughput, view)
    return Chart(title, traces, layout, _HEIGHT + _LEGEND_HEIGHT, width, note)


def _lines(lanes: Sequence[_Lane], view: View) -> list[dict[str, Any]]:
    firsts = {lane.by_sea: lane for lane in reversed(lanes)}
    return [
        {
            "type": "scattergeo",
            "mode": "lines",
            "name": "sea" if lane.by_sea else "inland",
            "legendgroup": "sea" if lane.by_sea else "inland",
            "showlegend": lane is firsts[lane.by_sea],
            **(view.route(lane.points) if lane.points[2:] else view.straight_line(*lane.points)),
            "line": {
                "color": BLUE if lane.by_sea else VERMILION,
                "width": 1 + 5 * lane.kt / lanes[0].kt,
            },
            "opacity": 0.65,
            "hoverinfo": "skip",
        }
        for lane in lanes
    ]


def _markers(
    sites: Sequence[Site], throughput: Mapping[str, float], view: View
) -> list[dict[str, Any]]:
    """A site whose label has no room is named only in its tooltip."""
    positions = view.label_positions(sites, _LABEL_LENGTH)
    return [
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
