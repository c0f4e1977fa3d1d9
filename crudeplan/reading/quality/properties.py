"""The names of crude properties, as assay sheets write them."""

import re
from collections.abc import Iterator
from functools import cache

from crudeplan.reading.names import heading_key, tidy
from crudeplan.reading.quality.units import DEGREES, TEMPERATURE, Unit, known_unit

SULPHUR, API = "sulphur", "api"

_FULL_WIDTH = str.maketrans("\uff08\uff09\uff05", "()%")
_USUAL_NAMES = {
    SULPHUR: "(total)?sul(ph|f)ur(content)?",
    API: "(deg|degrees|o|gravity)?api(gravity)?",
    "tan": "tan|totalacid(number|no)|acid(ity|number)",
    "residue": "resid(ue)?",
}
#: Outside brackets these are part of a name, as in `Naphtha fraction`.
_WORDS = ("fraction", "frac", "sg", "spgr", "specificgravity", "c", "f", "bar")
_DENSITY = re.compile(r"density|specific[\W_]*gravity|^(sg|s\.g|sp\.?[\W_]*gr)(?![a-z])", re.I)


@cache
def split_unit(text: str) -> tuple[str, Unit | None]:
    """Part a property's name from its unit: `Sulfur (wt%)` is `sulphur`, in wt%."""
    text = tidy(text).translate(_FULL_WIDTH)
    if usual := _usual(text):
        return usual, None
    for name, written in _endings(text):
        if unit := known_unit(written):
            # In `Viscosity at 40 °C` the degrees are those of the test, not of its result.
            of_test = unit.measure in (TEMPERATURE, DEGREES.measure) and name[-1].isdigit()
            return _usual(name) or name, None if of_test else unit
    return text, None


def unit_of_heading(heading: str) -> str | None:
    """The unit at the end of a heading that is no property's name: a known one, or like one."""
    unit = split_unit(heading)[1] or known_unit(heading)
    unknown = re.search(r"[(\[](.*[/%].*)[)\]]$", heading)
    return unit.name if unit else unknown[1] if unknown else None


def usual_property(text: str) -> str | None:
    """The usual name, if this is one of the properties that every assay has."""
    return _usual(split_unit(text)[0])


def names_density(name: str) -> bool:
    return _DENSITY.search(name) is not None


def _usual(name: str) -> str | None:
    key = heading_key(name)
    return next((usual for usual, forms in _USUAL_NAMES.items() if re.fullmatch(forms, key)), None)


def _endings(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way of parting a name from an ending that may be its unit, the longest first."""
    for gap in re.finditer(r"(?<=[^ ,_])(?:,? ?(?=[(\[])|[ ,_]+|(?=%$))", text):
        ending = text[gap.end() :]
        name, key = text[: gap.start()], heading_key(ending)
        is_word = key in _WORDS or (key == API and not names_density(name))
        if not (is_word and ending[0].isalpha()):
            yield name, ending
