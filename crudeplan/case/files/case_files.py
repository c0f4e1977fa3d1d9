"""A case's files, and each table as they give it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from crudeplan.case.case import BASE
from crudeplan.case.files.discovery import Inventory, discover
from crudeplan.case.files.layers import Layers
from crudeplan.case.files.merging import comparable, per_kt
from crudeplan.case.files.scenarios import matching_labels, overlay, sparing_faulty_rows
from crudeplan.case.files.settings_file import parse_settings
from crudeplan.case.files.snapshot import SCENARIOS, Snapshot
from crudeplan.errors import CaseError, Fault, Place, errors_in
from crudeplan.reading.faults import is_whole
from crudeplan.reading.names import name_keys, quoted, suggestion
from crudeplan.reading.values.cells import Part
from crudeplan.reading.values.inline_units import contradictions
from crudeplan.settings import Settings
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Table
from crudeplan.tables.inputs import GRADES, SUPPLY
from crudeplan.tables.quality import ASSAYS


@dataclass(frozen=True, eq=False)
class TableRead:
    """A table's typed rows, with names as the user spelt them and blanks still blank."""

    frame: pl.DataFrame
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True, eq=False)
class CaseFiles:
    """A case's snapshot, opened. `faults` are those of the settings and of the files' names."""

    snapshot: Snapshot
    settings: Settings
    faults: tuple[Fault, ...]
    inventory: Inventory
    layers: Layers = field(repr=False)
    #: What has been read, by table and the scenarios that change it.
    tables: dict[tuple[str, ...], TableRead] = field(default_factory=dict, repr=False)

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(sorted(self.inventory.sources.keys() - {BASE}))


def read_settings(snapshot: Snapshot) -> Settings:
    settings, faults = parse_settings(snapshot)
    if errors := errors_in(faults):
        raise CaseError(errors)
    return settings


def open_case(snapshot: Snapshot) -> CaseFiles:
    settings, faults = parse_settings(snapshot)
    inventory = discover(snapshot, settings)
    found = tuple(dict.fromkeys(faults + inventory.faults))
    return CaseFiles(snapshot, settings, found, inventory, Layers(inventory, settings))


def read_table(files: CaseFiles, name: str, scenarios: Sequence[str] = ()) -> TableRead:
    """The table with the scenarios laid over it in order. Each file is parsed only once."""
    sources = files.inventory.sources
    # Which crudes of an assay library count depends on the grades.
    bearing = {name, GRADES.name} if name == ASSAYS.name else {name}
    changing = [s for s in scenarios if s != BASE and bearing & sources.get(s, {}).keys()]
    if (key := (name, *changing)) not in files.tables:
        files.tables[key] = _overlaid(files, TABLES[name], changing)
    read = files.tables[key]
    unusable = [_unusable(files, s) for s in scenarios if s != BASE and not sources.get(s)]
    return TableRead(read.frame, (*unusable, *read.faults)) if unusable else read


def in_order(faults: Sequence[Fault]) -> tuple[Fault, ...]:
    """Each once, from the top of each file down."""

    def position(fault: Fault) -> tuple[str, str, int]:
        place = fault.place or Place("")
        return place.file, place.sheet or "", place.row or 0

    return tuple(sorted(dict.fromkeys(faults), key=position))


def _overlaid(files: CaseFiles, table: Table, scenarios: Sequence[str]) -> TableRead:
    base = files.layers.of(table, BASE)
    frame, faults = base.frame, [*base.faults, *_absence(files, table, base)]
    for scenario in scenarios:
        changes = files.layers.of(table, scenario)
        faults += changes.faults
        if is_whole(faults, *table.key):  # Otherwise a row may seem new only for being unread.
            rows = changes.frame
            if table is SUPPLY:
                rows, relabelled = matching_labels(
                    rows, pl.concat([frame, _gone(base.frame, frame)])
                )
                faults += relabelled
            rows = sparing_faulty_rows(rows, frame, faults, table)
            frame, found = overlay(frame, rows, table, base.frame)
            faults += found + contradictions(frame, changes.inline_units, faults, files.settings)
    if table is ASSAYS and frame.height:
        grades = name_keys(read_table(files, GRADES.name, scenarios).frame["grade"])
        elsewhere = files.layers.grades().keys() - set(grades)
        frame = frame.filter(~name_keys(frame["grade"]).is_in(elsewhere).fill_null(False))
    return TableRead(per_kt(frame, table), in_order(faults))


def _gone(base: pl.DataFrame, supply: pl.DataFrame) -> pl.DataFrame:
    """The supply rows that an earlier scenario removed, and that this one may remove as well."""
    left = set(comparable(supply, SUPPLY, SUPPLY.key).rows())
    keys = comparable(base, SUPPLY, SUPPLY.key).rows()
    return base.filter(pl.Series([key not in left for key in keys], dtype=pl.Boolean))


def _absence(files: CaseFiles, table: Table, base: Part) -> list[Fault]:
    name = table.name
    if not table.required or base.frame.height or errors_in(base.faults):
        return []
    if name not in files.inventory.sources[BASE]:
        where = f"{name}.csv, a sheet named {name} or a folder {name}/"
        return [Fault(f"the table {name} is missing; expected {where}")]
    # A network may have no limits, but with any other table empty there is nothing to plan.
    return [] if name == "capacities" else [Fault(f"the table {name} has no rows")]


def _unusable(files: CaseFiles, scenario: str) -> Fault:
    if scenario in files.scenarios:
        return Fault("this scenario holds no table", Place(f"{SCENARIOS}/{scenario}"))
    advice = suggestion(scenario, files.scenarios)
    return Fault(f"unknown scenario {quoted(scenario)}: {SCENARIOS}/ has no such tables{advice}")
