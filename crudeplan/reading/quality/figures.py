"""A laboratory's figure: `<0.05`, `0.41 +/- 0.03`, `600 ppm`, or a mark for none."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from crudeplan.reading.grid import STORED
from crudeplan.reading.quality.units import PERCENT, Unit, known_unit

#: What an assay has where a property was not measured.
_GAP = re.compile(
    r"[-\u2013\u2014]+|#?n[./]? ?[adm]\.?|nan|null|tb[acd]|no data"
    r"|not (available|applicable|measured|tested|determined|reported)",
    re.IGNORECASE,
)
_DIGITS = r"[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?"
_FIGURE = re.compile(
    rf"(?:(?P<max>[<≤]=?|less than|max\.?)|(?P<min>[>≥]=?|more than|min\.?)|[~≈]|ca\.|approx\.?)? *"
    rf"(?P<number>\({_DIGITS}\)|[-+\u2010-\u2013\u2212]? ?{_DIGITS}-?)"
    rf"(?P<unit>.*?)(?:\(? ?(?:±|\+ ?/? ?[-\u2212]) ?{_DIGITS}(?P<after>.*?)\)?)?"
    r"(?: (?:(?P<at_most>max)|(?P<at_least>min))\.?)?[ *†]*",
    re.IGNORECASE,
)


class Figure(NamedTuple):
    """`number` is still text. `side` is "max" for a figure such as <0.05, and "min" for >60."""

    number: str | None
    unit: Unit | None = None
    side: str | None = None


@lru_cache(maxsize=4096)
def figure_in(cell: str | None) -> Figure | None:
    """Read a cell, or return None if it is neither a figure nor a gap."""
    if cell is None or _GAP.fullmatch(cell.removeprefix(STORED)):
        return Figure(None)
    text = unicodedata.normalize("NFKC", cell.removeprefix(STORED).replace("º", "°"))
    if not (match := _FIGURE.fullmatch(text)):
        return None
    written, after = match["unit"].strip(), (match["after"] or "").strip()
    if not written and known_unit(after) != PERCENT:  # The % of 600 ± 5% is the tolerance's own.
        written = after
    unit = known_unit(written)
    if written and unit is None:
        return None
    most, least = match["max"] or match["at_most"], match["min"] or match["at_least"]
    number = STORED * cell.startswith(STORED) + match["number"]
    return Figure(number, unit, "max" if most else "min" if least else None)


def holds_results(cells: Iterable[str | None]) -> bool:
    return any((figure := figure_in(cell)) and figure.number for cell in cells)
