"""Which files and sheets of a snapshot hold which table, for the case and for each scenario."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from crudeplan.case.case import BASE
from crudeplan.case.files.snapshot import AUDITS, SCENARIOS, SETTINGS, Snapshot, table_named
from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.formats.containers import SUFFIXES, WORKBOOK_SUFFIXES
from crudeplan.reading.names import either, nearest, quoted, suggestion
from crudeplan.reading.sources import Source, open_source
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.settings import Settings
from crudeplan.settings.reading import names_file
from crudeplan.tables import TABLES


@dataclass
class Inventory:
    """Where each table is: `sources` is by scenario, `base` included, and then by table."""

    sources: dict[str, dict[str, list[Source]]] = field(default_factory=lambda: {BASE: {}})
    faults: list[Fault] = field(default_factory=list)
    #: Each file's path, with the name of each table that it holds.
    holdings: list[tuple[str, str]] = field(default_factory=list)


def discover(snapshot: Snapshot, settings: Settings) -> Inventory:
    inventory = Inventory()
    paths = sorted([*snapshot.files, *snapshot.unread])
    for path in [*paths, *snapshot.passed_over]:
        scenario, parts = _locate(path)
        if scenario is None:
            inventory.faults += _outside_scenarios(path, parts)
            continue
        tables = inventory.sources.setdefault(scenario, {})
        if path in snapshot.passed_over:
            inventory.faults += _passed_over(path, parts, scenario)
        else:
            found, faults = _tables_in(path, parts, snapshot, settings)
            inventory.faults += faults
            for name, source in found.items():
                tables.setdefault(name, []).append(source)
                inventory.holdings.append((path, name))
    inventory.faults += [
        warning(f'[reading.files."{pattern}"] matches no file', Place(SETTINGS))
        for pattern in settings.reading.files
        if not any(names_file(pattern, path) for path in paths)
    ]
    inventory.faults += _unknown_columns(settings, inventory)
    return inventory


def _unknown_columns(settings: Settings, inventory: Inventory) -> Iterator[Fault]:
    """Find the columns in a file's settings that none of its tables has."""
    for pattern, entry in settings.reading.files.items():
        tables = {name for path, name in inventory.holdings if names_file(pattern, path)}
        known = {column for name in tables for column in TABLES[name].names}
        # A heading of these two may be renamed to any pair or property.
        free = tables & {"exchange_rates", "assays"}
        for name in [*(entry.values or ()), *(() if free else (entry.columns or {}).values())]:
            if tables and name not in {"", "remove", *known}:
                message = f"{either(sorted(tables))} has no column {quoted(name)}"
                advice = suggestion(name, known)
                yield Fault(f"{section_for(pattern)}: {message}{advice}", Place(SETTINGS))


def _locate(path: str) -> tuple[str | None, list[str]]:
    """The scenario that a path belongs to, and the path within it."""
    parts = path.split("/")
    if parts[0].lower() != SCENARIOS:
        return BASE, parts
    if len(parts) < 3 or parts[1].lower() == BASE or "+" in parts[1]:
        return None, parts[1:]
    return parts[1], parts[2:]


def _outside_scenarios(path: str, parts: list[str]) -> list[Fault]:
    if len(parts) > 1:
        message = f'a scenario cannot be named {BASE}, or have "+" in its name'
        return [Fault(message, Place(f"{SCENARIOS}/{parts[0]}"))]
    if path.lower().endswith(SUFFIXES) and not _is_note(parts[0]):
        return [warning(f"not read: a scenario is a folder, {SCENARIOS}/NAME/", Place(path))]
    return []


def _tables_in(
    path: str, parts: list[str], snapshot: Snapshot, settings: Settings
) -> tuple[dict[str, Source], list[Fault]]:
    in_folder = len(parts) > 1
    owner = table_named(parts[0] if in_folder else PurePosixPath(path).stem)
    is_workbook = path.lower().endswith(WORKBOOK_SUFFIXES)
    if parts[0].lower() in (AUDITS, SETTINGS) or (in_folder and _is_note(parts[-1])):
        return {}, []
    if not (owner or is_workbook or (path in snapshot.unread and not parts[-1])):
        return {}, _nearly(PurePosixPath(path).stem, Place(path))
    if path in snapshot.unread:
        source = Source(faults=(Fault(f"cannot be read: {snapshot.unread[path]}", Place(path)),))
    else:
        columns = TABLES[owner].names if owner else ()
        source = open_source(path, snapshot.files[path], settings, columns)
    if source.faults:  # A workbook that will not open may hold any table.
        return dict.fromkeys([owner] if owner else TABLES, source), []
    return _tables_by_sheet(path, source, owner, in_folder)


def _tables_by_sheet(
    path: str, source: Source, owner: str | None, in_folder: bool
) -> tuple[dict[str, Source], list[Fault]]:
    """A sheet holds the table that it is named for, or else the one that its file is named for."""
    sheets = defaultdict(list)
    faults = []
    for sheet in source.sheets:
        place = Place(path, sheet.name)
        named = table_named(sheet.name or "")
        if in_folder and named not in (None, owner):
            faults.append(warning(f"not read: this folder holds {owner} only", place))
        elif name := named or (None if sheet.hidden else owner):
            sheets[name].append(sheet)
        else:
            faults += _nearly(sheet.name or "", place)
    if not sheets:
        faults += _nearly(PurePosixPath(path).stem, Place(path))
    return {name: Source(tuple(found)) for name, found in sheets.items()}, faults


def _passed_over(path: str, parts: list[str], scenario: str) -> list[Fault]:
    place, stem = Place(path), PurePosixPath(path).stem
    if parts[0].lower() == AUDITS or _is_note(parts[-1]):
        return []
    if parts[0].lower() == SETTINGS:
        return [warning(f"not read: scenario {scenario} can change tables only", place)]
    if table_named(parts[0]) and not parts[-1]:
        return [warning("not read: it is a folder inside a table's folder", place)]
    if table_named(parts[0]) or table_named(stem):
        return [warning(f"not read: save it as {either(SUFFIXES)}", place)]
    return _nearly(stem, place)


def _is_note(name: str) -> bool:
    return name.lower().endswith(".md") or name.lower().startswith(("readme", "notes.txt"))


def _nearly(name: str, place: Place) -> list[Fault]:
    """A warning if something unread has nearly the name of something that is read."""
    names = [*TABLES, "settings", SCENARIOS] if place.sheet is None else list(TABLES)
    words = "_".join(["", *re.findall("[a-z]+", name.lower()), ""])
    alike = (
        known
        for known in names
        if f"_{known}_" in words or (len(words) > 7 and f"_{known}".startswith(words))
    )
    meant = next(alike, None) or nearest(name, names, cutoff=0.8)
    if meant is None:
        return []
    meant = SETTINGS if meant == "settings" else meant
    return [warning(f"not read, though its name is like {meant}; rename it to have it read", place)]
