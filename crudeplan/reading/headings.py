"""What a heading means: a column's name, the trade's word for it, or a slip for it."""

import re
from collections.abc import Collection, Mapping
from difflib import SequenceMatcher
from functools import cache
from typing import NamedTuple

from crudeplan.reading.names import heading_key, tidy
from crudeplan.reading.values.column_units import heading_affix
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import Table

#: The trade's usual headings, by a column that marks the tables in which they are read. One is
#: taken only where the file lacks the column's own name.
_USUAL_HEADINGS = {
    "port": {
        "source": "load port, loading port, port of loading, load, load area, pol, origin, from",
        "port": "discharge port, discharging port, port of discharge, discharge, disch port, "
        "disch, disport, pod, destination, to",
        "vessel_class": "size, class, vessel size, ship size, vessel type, ship type, ship class, "
        "tanker class, tanker type",
    },
    "flat_rate": {
        "rate": "freight, freight rate, ws (WS), worldscale (WS), ws rate (WS), ws points (WS), "
        "worldscale rate (WS), worldscale points (WS), lump sum (lump sum)",
        "flat_rate": "flat, ws flat, worldscale flat, ws flat rate, worldscale flat rate, ws100",
        "voyage_days": "days",
    },
    "barrels_per_tonne": {
        "barrels_per_tonne": "bbl/t, bbl/mt, bbl/ton, bbl/tonne, bbls/t, bbls/mt, bbls/tonne, "
        "bbl per t, bbl per mt, bbl per tonne, barrels/t, barrels/mt, barrels/tonne"
    },
    "max": {"name": "refinery, line, site", "min": "minimum", "max": "maximum"},
    "value": {"grade": "crude, crude name, crude grade, crude oil, grade name"},
}
#: These may as well be dates, so they give way to any other heading for their column.
_VAGUE = ("from", "to")
#: Other words for those of the columns' names. They are never read as such, only suggested.
_SYNONYMS = {
    "max": "maximum capacity limit cap",
    "min": "minimum commitment",
    "kt": "t mt tmt mmt mmtpa tonnes tons",
    "from": "start effective since",
    "to": "until till end expiry expires",
    "currency": "ccy cur curr",
    "per": "unit units uom",
    "barrels": "bbl",
    "latitude": "lat",
    "longitude": "lon long lng",
    "days": "time",
    "valid": "validity date",
    "period": "month year",
    "grade": "crude",
    "line": "pipeline",
}
_USUAL_WORD = {word: usual for usual, words in _SYNONYMS.items() for word in words.split()}
_REMARK = re.compile("note|comment|remark")
_WITH_UNIT = re.compile(r"(.+?) ?[(\[](.+)[)\]]|(.+?),? (\S*[$/]\S*)")


class Meant(NamedTuple):
    """A heading's column. Of several for one column, the lowest `rank` is read."""

    name: str
    rank: int
    unit: str | None = None


def column_for(heading: str, table: Table, renamed: Mapping[str, str]) -> Meant | None:
    """Find the column that a heading stands for. `renamed` is the file's setting, by key."""
    key, known = heading_key(heading), known_headings(table)
    name, unit = _without_unit(heading)
    if key in renamed:
        usual = known.get(key)
        meant = Meant(renamed[key], 0, usual.unit if usual and usual.name == renamed[key] else None)
    elif key in known:
        return known[key]
    elif unit and heading_key(name) in known and not known[heading_key(name)].name.endswith("_kt"):
        meant = known[heading_key(name)]._replace(rank=2)
    else:
        return None
    column = next((column for column in table.columns if column.name == meant.name), None)
    if column and unit and column.is_number and heading_affix(unit, column):
        return meant._replace(unit=unit)
    return meant if column and meant.rank == 0 else None


@cache
def known_headings(table: Table) -> dict[str, Meant]:
    """The headings that are read as the table's columns, by their keys."""
    known = {}
    for mark in (mark for mark in _USUAL_HEADINGS if mark in table.names):
        for name, headings in _USUAL_HEADINGS[mark].items():
            for heading, unit in map(_without_unit, headings.split(", ")):
                if name in table.names:
                    known[heading_key(heading)] = Meant(name, 2 + (heading in _VAGUE), unit)
    return known | {heading_key(name): Meant(name, 1) for name in table.names}


def words_of(heading: str) -> set[str]:
    """A heading's words, each as the columns' names would have it."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", tidy(heading)).lower()
    return {_USUAL_WORD.get(word, word) for word in re.findall("[a-z]+", spaced)}


def is_remark(heading: str) -> bool:
    return _REMARK.search(heading_key(heading)) is not None


def nearly(heading: str, names: Collection[str], present: Collection[str]) -> str | None:
    """Find the column that a heading is a slip for. One that is there already must be very near."""
    if is_remark(heading):
        return None
    key, words = heading_key(heading), words_of(heading)

    def likeness(name: str) -> float:
        spelling = SequenceMatcher(None, key, heading_key(name)).ratio()
        if name in present:
            return spelling if spelling >= 0.9 else 0
        own = words_of(name)
        if own <= words or (words - {"kt", "valid", "per"} and words <= own):
            return 0.8 + spelling / 5
        return 0.9 if sorted(key) == sorted(heading_key(name)) else spelling

    best = max(names, key=likeness)
    return best if likeness(best) >= 0.8 else None


def _without_unit(heading: str) -> tuple[str, str | None]:
    match = _WITH_UNIT.fullmatch(tidy(heading))
    return (match[1] or match[3], match[2] or match[4]) if match else (heading, None)


def renamings(settings: FileSettings) -> dict[str, str]:
    """A file's `columns` setting, by the key that all spellings of a heading share."""
    return {heading_key(heading): name for heading, name in (settings.columns or {}).items()}
