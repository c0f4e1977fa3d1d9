"""The plan on a map, for the sites that have coordinates."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from crudeplan.reports.blocks import Block, Chart, Width
from crudeplan.reports.colours import BLUE, GREEN, INK, ORANGE, PURPLE, VERMILION
from crudeplan.reports.figures import HALOED, label, tooltip
from crudeplan.reports.geography import Site, View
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


def blocks(record: Record) -> list[Block]:
    located = record.inputs["sites"].select("site", "kind", "latitude", "longitude").drop_nulls()
    if located.is_empty():
        return []
    moved = legs(record)
    kt = throughputs(moved)
    sites = sorted((Site(*row) for row in located.rows()), key=lambda site: -kt.get(site.name, 0))
    note = "Lanes are drawn straight, wider for more crude. Coastlines: Natural Earth."
    if missing := record.inputs["sites"].height - len(sites):
        note += f" Left off for want of coordinates: {counted(missing, 'site')}."

    whole, ashore = _view(sites, "half"), [site for site in sites if site.kind != "source"]
    huddled = ashore and _view(ashore, "half").pixels_per_degree > 2 * whole.pixels_per_degree
    width: Width = "half" if huddled and whole.east - whole.west < _WIDEST_HALF_MAP else "full"
    maps: list[Block] = [_map("The whole network", sites, moved, kt, width, note)]
    if huddled:
        maps.append(_map("Ports and refineries", ashore, moved, kt, width, "The same, closer in."))
    return maps


def _view(sites: Sequence[Site], width: Width) -> View:
    return View.around(sites, _PIXELS_WIDE[width], _HEIGHT)


def _map(
    title: str,
    sites: Sequence[Site],
    moved: pl.DataFrame,
    throughput: Mapping[str, float],
    width: Width,
    note: str,
) -> Chart:
    view, by_name = _view(sites, width), {site.name: site for site in sites}
    lanes = (
        moved.filter(pl.col("origin").is_in([*by_name]), pl.col("destination").is_in([*by_name]))
        .group_by("origin", "destination", "by_sea")
        .agg(pl.sum("kt"))
        .sort(-pl.col("kt"), "origin", "destination", "by_sea")
    )
    if lanes.height > _MOST_LANES:
        note += f" Only the {_MOST_LANES} largest of {lanes.height:,} lanes are drawn."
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
    traces = _lines(lanes.head(_MOST_LANES), by_name, view) + _markers(sites, throughput, view)
    return Chart(title, traces, layout, _HEIGHT + _LEGEND_HEIGHT, width, note)


def _lines(lanes: pl.DataFrame, sites: Mapping[str, Site], view: View) -> list[dict[str, Any]]:
    rows = lanes.with_columns(
        pl.col("kt") / pl.max("kt"), first=pl.col("by_sea").is_first_distinct()
    ).rows()
    return [
        {
            "type": "scattergeo",
            "mode": "lines",
            "name": "sea" if by_sea else "inland",
            "legendgroup": "sea" if by_sea else "inland",
            "showlegend": first,
            **view.straight_line(sites[origin], sites[destination]),
            "line": {"color": BLUE if by_sea else VERMILION, "width": 1 + 5 * share},
            "opacity": 0.65,
            "hoverinfo": "skip",
        }
        for origin, destination, by_sea, share, first in rows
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
