"""The units that a title or footer gives for crude properties, as in `Sulphur in ppm`."""

import re
from collections.abc import Iterator

import polars as pl

from crudeplan.reading.names import heading_key
from crudeplan.reading.quality.properties import API, SULPHUR, split_unit
from crudeplan.reading.quality.units import DEGREES_API, PERCENT, Unit, fits, known_unit, unit_named
from crudeplan.reading.values.unit_words import AFTER_FIGURE
from crudeplan.settings import Settings

#: In a sentence these are more often words than units.
_PLAIN_WORDS = re.compile(r"(?i)[cf]|bar|api|sg|specific gravity|frac(tion)?|deg(rees?)?|°")
_USUAL = {SULPHUR: PERCENT, API: DEGREES_API}


def property_units_in(line: str) -> Iterator[tuple[str, Unit]]:
    """Yield each unit, with the words that lead up to it."""
    words, start, at = re.findall(r"[^\s,;:()\[\]]+", line), 0, 0
    while at < len(words):
        texts = (" ".join(words[at : at + size]) for size in (3, 2, 1))
        text = next((text for text in texts if known_unit(text)), words[at])
        before, at = " ".join(words[start:at]), at + len(text.split())
        if (unit := known_unit(text)) and not _PLAIN_WORDS.fullmatch(text.rstrip(".")):
            if not AFTER_FIGURE.search(before):
                yield before, unit
            start = at


def is_read_in(
    subject: str, unit: Unit, written: pl.DataFrame, final: pl.DataFrame, _: Settings
) -> bool:
    """Whether the properties that `subject` names, or else any, are read in the unit.

    A row that is `written` with no unit takes the one that its property has in `final`.
    """
    assumed = _USUAL | {p: unit_named(u) for p, u in final.select("property", "unit").rows() if u}
    rows = written.select("property", "unit").drop_nulls("property").unique().rows()
    read = [(name, bool(own), unit_named(own) if own else assumed.get(name)) for name, own in rows]
    keys = {heading_key(split_unit(word)[0]) for word in subject.split()}
    named = [x for x in read if {heading_key(word) for word in x[0].split()} <= keys]
    meant = named or [x for x in read if x[2] is None or fits(x[2], unit)]
    agree = [(own, x is None or (fits(x, unit) and x.size == unit.size)) for _, own, x in meant]
    is_of_each = named or keys & {"all", "values", "figures", "results"}
    if is_of_each and not all(own or agrees for own, agrees in agree):
        return False
    return not agree or any(agrees for _, agrees in agree)
