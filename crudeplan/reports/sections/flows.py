"""The crude's way from source through port to refinery, and what is run there."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import polars as pl

from crudeplan.reports.blocks import Block, Chart, Paragraph, Table
from crudeplan.reports.colours import INK, grade_colouring, translucent
from crudeplan.reports.figures import HALOED, label, tooltip
from crudeplan.reports.wording import number
from crudeplan.warehouse.record import Record

#: Of each kind of site, the Sankey names this many. The smaller ones become one node.
_MOST_SITES = 48
_MOST_GRADES_IN_TOOLTIP = 10
_PLURALS = {"source": "sources", "port": "ports", "hub": "hubs", "refinery": "refineries"}


class Node(NamedTuple):
    kind: str
    name: str


def legs(record: Record) -> pl.DataFrame:
    """Kilotonnes by origin, destination, grade and whether by sea, over the whole plan."""
    sea = record.tables["shipping_requirements"].select(
        origin="source", destination="port", grade="grade", by_sea=True, kt="cargo_kt"
    )
    inland = record.tables["inland_flows"].select(
        "origin", "destination", "grade", by_sea=False, kt="flow_kt"
    )
    key = ["origin", "destination", "grade", "by_sea"]
    return pl.concat([sea, inland]).group_by(key).sum().sort(key)


def throughputs(moved: pl.DataFrame) -> dict[str, float]:
    """For each site, the greater of what arrives and what leaves. The busiest comes first."""
    ends = (moved.group_by(site=end).agg(pl.sum("kt")) for end in ("origin", "destination"))
    most = pl.concat(ends).group_by("site").max()
    return dict(most.sort(-pl.col("kt"), "site").rows())


def blocks(record: Record) -> list[Block]:
    moved = legs(record)
    sankey: Block = _sankey(record, moved) if moved.height else Paragraph("No crude moves.")
    runs = [_runs(record, "refinery", "Refinery runs"), _runs(record, "grade", "Crude slate")]
    return [sankey, *(table for table in runs if table.rows)]


def _nodes(record: Record, throughput: Mapping[str, float]) -> dict[str, Node]:
    kinds = dict(record.inputs["sites"].select("site", "kind").rows())
    nodes: dict[str, Node] = {}
    for kind, plural in _PLURALS.items():
        sites = [site for site in throughput if kinds[site] == kind]
        named = sites if len(sites) <= _MOST_SITES else sites[: _MOST_SITES // 2]
        nodes |= {site: Node(kind, site) for site in named}
        rest = sites[len(named) :]
        nodes |= dict.fromkeys(rest, Node(kind, f"{len(rest)} other {plural}"))
    return nodes


def _sankey(record: Record, moved: pl.DataFrame) -> Chart:
    throughput = throughputs(moved)
    node_of, colours = _nodes(record, throughput), grade_colouring(record)
    sizes: dict[Node, float] = defaultdict(float)
    for site, node in node_of.items():
        sizes[node] += throughput[site]
    links: dict[tuple[Node, Node, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for origin, destination, grade, _, kt in moved.rows():
        if node_of[origin] != node_of[destination]:
            links[node_of[origin], node_of[destination], colours.groups[grade]][grade] += kt
    index = {node: position for position, node in enumerate(sizes)}
    hover = "%{customdata}<extra></extra>"
    trace = {
        "type": "sankey",
        "textfont": HALOED,
        "node": {
            "label": [f"{label(node.name)} · {number(kt)}" for node, kt in sizes.items()],
            "customdata": [tooltip(f"{n.name}: {number(kt)} kt") for n, kt in sizes.items()],
            "hovertemplate": hover,
            "color": INK,
            "line": {"width": 0},
            "thickness": 12,
            "pad": 14,
        },
        "link": {
            "source": [index[origin] for origin, _, _ in links],
            "target": [index[destination] for _, destination, _ in links],
            "value": [sum(grades.values()) for grades in links.values()],
            "color": [translucent(colours.legend[group], 0.48) for _, _, group in links],
            "customdata": [_link_tip(a, b, grades) for (a, b, _), grades in links.items()],
            "hovertemplate": hover,
        },
    }
    tallest = max(sum(node.kind == kind for node in sizes) for kind in _PLURALS)
    note = "Over the whole plan. On screen, point at a band for its grades."
    if record.plan == "monthly":
        note += " What enters and leaves a site differs by the change in its stock."
    return Chart(
        "From source to refinery (kt)",
        [trace],
        {},
        min(max(340, 30 * tallest), 1150),
        note=note,
        legend=colours.legend,
    )


def _link_tip(origin: Node, destination: Node, grades: Mapping[str, float]) -> str:
    lines = [f"{g}: {number(grades[g])} kt" for g in sorted(grades, key=lambda g: -grades[g])]
    if len(lines) > _MOST_GRADES_IN_TOOLTIP:
        lines[_MOST_GRADES_IN_TOOLTIP:] = [f"and {len(lines) - _MOST_GRADES_IN_TOOLTIP} more"]
    return tooltip(f"{origin.name} → {destination.name}", *lines)


def _runs(record: Record, by: str, title: str) -> Table:
    mix = record.tables["product_mix"]
    sums = pl.sum("crude_kt", "product_kt", "margin", "crude_bbl")

    def cells(name: str, crude: float, product: float, margin: float, barrels: float) -> list[str]:
        return [name, number(crude), number(product), number(margin / (barrels or 1), 2)]

    totals = mix.group_by(by).agg(sums).sort(-pl.col("crude_kt"), by)
    return Table(
        title,
        [
            (by.capitalize(), "text"),
            ("Crude (kt)", "number"),
            ("Product (kt)", "number"),
            (f"Refining margin ({record.summary['currency']}/bbl run)", "number"),
        ],
        [cells(*row) for row in totals.rows()],
        cells("All", *mix.select(sums).row(0)),
        shown=15,
        width="half",
    )
