"""Pieces of Plotly figures. Plotly reads some HTML in any text, so users' names come through here.

Names never go into a hover or text template, where Plotly would also expand `%{...}`.
"""

import html
import textwrap
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

_LABEL_LENGTH = 44
_TOOLTIP_WIDTH = 70
_MOST_MONTH_TICKS = 9

#: For text that lies over lines or bands.
HALOED = {"size": 11.5, "shadow": "0 0 2px #FFFFFF, 0 0 3px #FFFFFF, 0 0 4px #FFFFFF"}


def _escaped(text: str) -> str:
    """Plotly takes what lies between two dollar signs for TeX."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def label(text: str, length: int = _LABEL_LENGTH) -> str:
    """A long name loses its middle, since names often differ only at the end."""
    if len(text) > length:
        tail = length // 3
        text = f"{text[: length - tail - 1]}…{text[-tail:]}"
    return _escaped(text)


def tooltip(*lines: str) -> str:
    """Also for any other text that is wrapped, not cut."""
    wrapped = (
        part
        for line in lines
        for part in (textwrap.wrap(line, _TOOLTIP_WIDTH) if len(line) > _TOOLTIP_WIDTH else [line])
    )
    return "<br>".join(map(_escaped, wrapped))


def value_axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": tooltip(title)}, **more}


def name_axis(names: Sequence[str], **more: Any) -> dict[str, Any]:
    """Names at 0, 1, 2 and so on, so that none is read as a number or merged with another."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [label(name) for name in names],
        "range": [-0.5, len(names) - 0.5],
        "showgrid": False,
        "zeroline": False,
        **more,
    }


def month_axis(months: Sequence[date]) -> dict[str, Any]:
    """For a narrow chart. It names every month that fits, and each year where it begins."""
    ticks = range(0, len(months), -(-len(months) // _MOST_MONTH_TICKS))
    years = [None, *(months[tick].year for tick in ticks)]
    texts = [
        f"{months[tick]:%b}" + (f"<br>{year}" if year != before else "")
        for tick, (before, year) in zip(ticks, pairwise(years), strict=True)
    ]
    style = {"tickangle": 0, "tickfont": {"size": 10}}
    return name_axis([""] * len(months), tickvals=list(ticks), ticktext=texts, **style)


def row_axis(names: Sequence[str]) -> dict[str, Any]:
    """A name axis that reads from the top down."""
    return name_axis(names, range=[len(names) - 0.5, -0.5])


def height_for(rows: int, row_height: int = 24) -> int:
    return 70 + rows * row_height


def bars(
    values: Sequence[float | None], colour: str | Sequence[str], tips: Sequence[str], **more: Any
) -> dict[str, Any]:
    """One upright bar for each name on a name axis."""
    return {
        "type": "bar",
        "y": values,
        "marker": {"color": colour},
        "hovertext": tips,
        "hoverinfo": "text",
        **more,
    }


def row_bars(
    values: Sequence[float | None], colour: str | Sequence[str], tips: Sequence[str], **more: Any
) -> dict[str, Any]:
    """One bar for each name on a row axis."""
    return bars(values, colour, tips, orientation="h", x=values, y=[*range(len(values))], **more)


def end_labels(texts: Sequence[str]) -> dict[str, Any]:
    """For a bar trace: these figures at the bars' ends."""
    return {"text": texts, "textposition": "outside", "cliponaxis": False, "constraintext": "none"}


def range_with_room(values: Sequence[float | None]) -> list[float]:
    """An axis range that holds zero, these bars, and the labels at their ends."""
    known = [0, *(value for value in values if value)]
    low, high = min(known), max(known)
    room = 0.16 * (high - low) or 1
    return [low - room if low else 0, high + room]
