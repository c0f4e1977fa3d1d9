"""Colours that colour-blind readers can tell apart: Okabe and Ito's palette, and shades of blue."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from crudeplan.warehouse.record import Record

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
VERMILION = "#D55E00"
YELLOW = "#F0E442"
GREY = "#A3ADB5"
INK = "#12344D"

PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, YELLOW)
#: For stacks of many grades: the palette, and then each of its colours darker or lighter.
LONG_PALETTE = (
    *PALETTE,
    "#003A5C",
    "#7A5400",
    "#8FDCC4",
    "#7B3A5E",
    "#C9E7F8",
    "#F5B68A",
    "#8F8A1E",
)
#: Light enough for dark text throughout.
BLUES = ((0, "#F1F6FA"), (1, SKY))
#: For use of a limit, in whole percent: only what is full is dark.
BLUES_TO_FULL = ((0, "#F1F6FA"), (0.99, "#9CCFEE"), (1, BLUE))


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


@dataclass(frozen=True)
class Colouring:
    """Each name's group, and each group's colour. Groups beyond the palette become one grey."""

    groups: Mapping[str, str]
    legend: Mapping[str, str]


def colouring(
    groups: Mapping[str, str], sizes: Mapping[str, float], palette: Sequence[str] = PALETTE
) -> Colouring:
    """For the names that have a size. Colours go by the order of `groups`."""
    totals: Counter[str] = Counter()
    for name, size in sizes.items():
        totals[groups[name]] += round(size)
    largest = dict(totals.most_common(len(palette)))
    named = [group for group in dict.fromkeys(groups.values()) if group in largest]
    legend = dict(zip(named, palette, strict=False))
    rest = f"{len(totals) - len(largest)} more"
    if len(totals) > len(largest):
        legend[rest] = GREY
    return Colouring({n: groups[n] if groups[n] in largest else rest for n in sizes}, legend)


def grade_colouring(record: Record) -> Colouring:
    """By grade where the palette has a colour for each that the plan uses, else by family."""
    sizes: dict[str, float] = {}
    for table, column in (
        ("shipping_requirements", "cargo_kt"),
        ("inland_flows", "flow_kt"),
        ("stock_levels", "closing_kt"),
    ):
        for grade, kt in record.tables[table].select("grade", column).rows():
            sizes[grade] = sizes.get(grade, 0) + kt
    by_family = len(sizes) > len(PALETTE)
    families = record.inputs["grades"].select("grade", "family").rows()
    return colouring({g: family if by_family and family else g for g, family in families}, sizes)
