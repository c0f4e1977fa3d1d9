"""The units of crude properties: what each measures, and how it converts to its like."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache

from crudeplan.reading.names import tidy

MASS_FRACTION, VOLUME_FRACTION = "mass fraction", "volume fraction"
#: A bare % does not say whether it is of the mass or of the volume.
FRACTION = "fraction"
MASS_PER_VOLUME, SPECIFIC_GRAVITY, API_GRAVITY = "mass per volume", "specific gravity", "API"
TEMPERATURE = "temperature"


@dataclass(frozen=True)
class Unit:
    """A figure x is (x - `zero`) × `size` in the first unit listed for its `measure`."""

    name: str = field(compare=False)
    measure: str
    size: float = 1
    zero: float = 0

    def convert(self, figure: float, into: "Unit") -> float:
        if self == into:
            return figure
        return float(f"{(figure - self.zero) * self.size / into.size + into.zero:.12g}")


PERCENT = Unit("%", FRACTION)
DEGREES_API = Unit("°API", API_GRAVITY)
#: Degrees of no stated scale.
DEGREES = Unit("°", "degrees")

_MASS, _VOLUME = "(wt?|weight|mass|m|m/m|w/w)", "(l?v|(liq)?vol|volume|v/v)"
_PERCENT, _DEGREES = "(%|pct|percent)", "(°|deg|degrees?)"
_FORMS = {
    PERCENT: _PERCENT,
    Unit("fraction", FRACTION, 100): "frac(tion)?",
    Unit("wt%", MASS_FRACTION): f"{_MASS}-?{_PERCENT}|{_PERCENT}(by)?{_MASS}|g/100g",
    Unit("mass fraction", MASS_FRACTION, 100): f"{_MASS}frac(tion)?|kg/kg|g/g",
    Unit("g/kg", MASS_FRACTION, 0.1): "g/kg|kg/t",
    Unit("ppm", MASS_FRACTION, 1e-4): f"{_MASS}?ppm|ppm(by)?{_MASS}|mg/kg|[uμ]g/g|g/t",
    Unit("ppb", MASS_FRACTION, 1e-7): f"{_MASS}?ppb|ppb{_MASS}|[uμ]g/kg|ng/g",
    Unit("vol%", VOLUME_FRACTION): f"{_VOLUME}-?{_PERCENT}|{_PERCENT}(by)?{_VOLUME}",
    Unit("volume fraction", VOLUME_FRACTION, 100): f"{_VOLUME}frac(tion)?",
    Unit("ppmv", VOLUME_FRACTION, 1e-4): f"{_VOLUME}ppm|ppm{_VOLUME}",
    Unit("kg/m3", MASS_PER_VOLUME): r"kg/m\^?3|kgm-?3|g/l",
    Unit("g/cm3", MASS_PER_VOLUME, 1000): r"g/(cc|ml|cm\^?3)|kg/(l|dm3)|t/m3",
    Unit("mg/l", MASS_PER_VOLUME, 1e-3): "mg/(l|dm3)|g/m3",
    Unit("ptb", MASS_PER_VOLUME, 0.45359237 / 158.987294928): "ptb|lbs?/(1,?000|k|m)bbls?",
    Unit("SG", SPECIFIC_GRAVITY): "sg|spgr|specificgravity",
    DEGREES_API: f"{_DEGREES}?api",
    DEGREES: _DEGREES,
    Unit("°C", TEMPERATURE): f"{_DEGREES}?c",
    Unit("°F", TEMPERATURE, 5 / 9, 32): f"{_DEGREES}?f",
    Unit("kPa", "pressure"): "kpa",
    Unit("psi", "pressure", 6.894757293168): "psia?",
    Unit("bar", "pressure", 100): "bar",
    Unit("cSt", "kinematic viscosity"): "cst|mm2/s",
    Unit("mgKOH/g", "acid number"): "mgkoh/g",
}
_RINGS = str.maketrans("º˚", "°°")


@cache
def known_unit(text: str) -> Unit | None:
    plain = unicodedata.normalize("NFKC", tidy(text).translate(_RINGS)).lower()
    key = re.sub(r"[ _.()\[\]]", "", plain)
    return next((unit for unit, forms in _FORMS.items() if re.fullmatch(forms, key)), None)


def unit_named(text: str) -> Unit:
    """A unit that is not known is a measure of its own, so it converts to no other."""
    name = tidy(text).strip("()[] ")
    return known_unit(text) or Unit(name, f"in {name.casefold().replace(' ', '')}")


def as_fraction_of(measure: str, unit: Unit) -> Unit:
    """Take a bare % or fraction as of the mass, or of the volume. Any other unit is unchanged."""
    if unit.measure != FRACTION:
        return unit
    return next(known for known in _FORMS if known == Unit("", measure, unit.size))


def is_percent(unit: Unit) -> bool:
    return fits(unit, PERCENT) and unit.size == PERCENT.size


def fits(one: Unit, other: Unit) -> bool:
    """Whether a figure in one can be restated in the other."""
    measures = {one.measure, other.measure}
    return len(measures) == 1 or measures - {MASS_FRACTION, VOLUME_FRACTION} == {FRACTION}
