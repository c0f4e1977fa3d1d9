"""The shortest way by sea between two sites, from searoute's offline network of shipping lanes."""

import warnings
from functools import cache

from crudeplan.reports.geography import Site


@cache
def waypoints(start: Site, end: Site) -> tuple[Site, ...]:
    """The points between the two sites. There are none if no route is known."""
    import searoute

    ends = ((site.longitude, site.latitude) for site in (start, end))
    with warnings.catch_warnings():
        # Where every way is blocked, it warns and gives an empty line.
        warnings.simplefilter("ignore")
        # With no ports of our own given, it would load all of its own.
        route = searoute.searoute(*ends, P=searoute.Ports())
    points = route["geometry"]["coordinates"]
    return tuple(Site("", "sea", lat, (lon + 180) % 360 - 180) for lon, lat in points)
