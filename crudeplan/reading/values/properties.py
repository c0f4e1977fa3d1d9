"""The names of crude properties, as assay sheets write them."""

import re

from crudeplan.reading.names import heading_key, tidy

_PERCENT = (
    r"(?:(?:wt|weight|mass|vol|m/m|w/w)\.? ?%|% ?(?:wt|weight|mass|vol|m/m|w/w|w|m|v)?\.?|pct)"
)
_UNIT = (
    rf"{_PERCENT}|w?ppmw?(?: wt)?|mg ?koh ?/ ?g|mg/kg|kg/m[3³]|kg/l|g/(?:cc|ml|cm[3³])|cst|mm[2²]/s"
    r"|[°º] ?(?:api|c|f)?|deg(?:rees)?\.?(?: ?(?:api|c|f))?|kpa|psi|ptb"
)
_WITH_UNIT = re.compile(rf"(.+?)(?:,? ?[(\[] ?({_UNIT}) ?[)\]]|[ ,_]+({_UNIT})|(%))", re.IGNORECASE)
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff05", "()%")
_USUAL_NAMES = {
    "sulphur": "(total)?sul(ph|f)ur(content)?",
    "api": "(deg|degrees|o|gravity)?api(gravity)?",
    "tan": "tan|totalacid(number|no)|acid(ity|number)",
    "residue": "resid(ue)?",
}


def usual_property(text: str) -> str | None:
    """The usual name, if this is one of the properties that every assay has."""
    name = property_name(text)
    return name if name in _USUAL_NAMES else None


def property_name(text: str) -> str:
    """Drop the unit, and give the common properties one name: `Sulfur (wt%)` is `sulphur`.

    Sulphur is a percentage unless it says otherwise, so any other unit stays in its name.
    """
    name, unit = tidy(text).translate(_FULL_WIDTH), ""
    if match := _WITH_UNIT.fullmatch(name):
        name, unit = match[1], match[2] or match[3] or match[4]
    key = heading_key(name)
    name = next((usual for usual, forms in _USUAL_NAMES.items() if re.fullmatch(forms, key)), name)
    if name == "sulphur" and unit and not re.fullmatch(_PERCENT, unit, re.IGNORECASE):
        return f"{name} ({unit})"
    return name


def is_unit(text: str) -> bool:
    return re.fullmatch(f"{_UNIT}|api", text, re.IGNORECASE) is not None


def is_percent(unit: str) -> bool:
    return re.fullmatch(_PERCENT, unit, re.IGNORECASE) is not None
