"""What a heading means: a column's name, the trade's word for it, or a slip for it."""

import re
from collections.abc import Collection, Mapping
from difflib import SequenceMatcher
from functools import cache
from typing import NamedTuple

from crudeplan.reading.names import heading_key, tidy
from crudeplan.reading.quality.properties import split_unit, unit_of_heading
from crudeplan.reading.values.clock import ZONE_IN_HEADING
from crudeplan.reading.values.column_units import heading_affix
from crudeplan.reading.values.unit_words import stated_in
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import Column, Table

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
    "first_day": {
        "name": "site, refinery, line, port, place, location, plant, facility, asset",
        "first_day": "start, starts, start date, begin, begins, date from, from date, from",
        "last_day": "end, ends, end date, finish, until, date to, to date, to",
    },
    "max": {"name": "refinery, line, site", "min": "minimum", "max": "maximum"},
    "value": {
        "grade": "crude, crude name, crude grade, crude oil, grade name",
        "property": "parameter, test, analysis, analyte, characteristic",
        "value": "result",
    },
    "unit": {"unit": "units, uom, unit of measure"},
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
    #: What the heading has in brackets that may be a unit, but is no known one.
    unclear: str | None = None


def column_for(heading: str, table: Table, renamed: Mapping[str, str]) -> Meant | None:
    """Find the column that a heading stands for. `renamed` is the file's setting, by key."""
    key, known = heading_key(heading), known_headings(table)
    columns = {column.name: column for column in table.columns}
    usual = known.get(key)
    if key in renamed:
        if (column := columns.get(renamed[key])) is None:
            return None
        if not usual or usual.name != column.name:
            return Meant(column.name, 0, *unit_stated(heading, column, table))
        usual = usual._replace(rank=0)
    if usual:  # A sign is no part of a heading's key: `rate (€)` has that of `rate`.
        signs = " ".join(re.findall(r"[^\w\s(\[/]", heading))
        return _with_unit(usual, unit_stated(signs, columns[usual.name], table)[0])
    for name in (
        _without_unit(heading)[0],
        split_unit(heading)[0],
        ZONE_IN_HEADING.sub("", heading),
    ):
        if (usual := known.get(heading_key(name))) and not usual.name.endswith("_kt"):
            column = columns[usual.name]
            unit = unit_stated(heading, column, table)[0]
            if unit and (not column.is_number or "unit" in columns or heading_affix(unit, column)):
                return _with_unit(usual._replace(rank=2), unit)
    return None


def unit_stated(heading: str, column: Column, table: Table) -> tuple[str | None, str | None]:
    """The unit or time zone that a heading states for a column, and anything unclear in it."""
    if column.kind in ("date", "month", "period"):
        zone = ZONE_IN_HEADING.search(heading)
        return zone[1] if zone else None, None
    if not column.is_number:
        return None, None
    if "unit" in table.names:
        return unit_of_heading(heading), None
    return stated_in(heading, column)


def _with_unit(meant: Meant, unit: str | None) -> Meant:
    """Add a unit to that which the heading's own words give, as in `Lumpsum ($m)`."""
    if meant.unit and unit and not re.search("(?i)lump|ws|worldscale", unit):
        unit = f"{unit} {meant.unit}"
    return meant._replace(unit=unit or meant.unit)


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
