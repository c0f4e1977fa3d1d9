"""A case's files, and each table as they give it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from crudeplan.case.case import BASE
from crudeplan.case.files.discovery import Inventory, discover
from crudeplan.case.files.merging import comparable, each_key_once, per_kt, together
from crudeplan.case.files.scenarios import changes_to, matching_labels, overlay, sparing_faulty_rows
from crudeplan.case.files.settings_file import parse_settings
from crudeplan.case.files.snapshot import SCENARIOS, Snapshot
from crudeplan.case.lane_facts import OMITS_EXTRA_COST
from crudeplan.errors import CaseError, Fault, Place, errors_in
from crudeplan.reading.faults import is_from, is_whole, valid_rows
from crudeplan.reading.names import name_keys, quoted, suggestion
from crudeplan.reading.sources import Source, read_source
from crudeplan.reading.values.cells import Part
from crudeplan.reading.values.inline_units import as_shares, contradictions
from crudeplan.settings import Settings
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Table
from crudeplan.tables.inputs import FREIGHT_RATES, GRADES, SUPPLY
from crudeplan.tables.quality import QUALITY_LIMITS


@dataclass(frozen=True, eq=False)
class TableRead:
    """A table's typed rows, with names as the user spelt them and blanks still blank."""

    frame: pl.DataFrame
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True, eq=False)
class CaseFiles:
    """`faults` are those of the settings and of the files' names."""

    snapshot: Snapshot
    settings: Settings
    faults: tuple[Fault, ...]
    inventory: Inventory
    #: What has been read: by table and scenario, and by table and the scenarios that change it.
    layers: dict[tuple[str, str], Part] = field(default_factory=dict, repr=False)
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
    return CaseFiles(snapshot, settings, tuple(dict.fromkeys(faults + inventory.faults)), inventory)


def read_table(files: CaseFiles, name: str, scenarios: Sequence[str] = ()) -> TableRead:
    """The table with the scenarios laid over it in order. Each file is parsed only once."""
    sources = files.inventory.sources
    changing = [s for s in scenarios if s != BASE and name in sources.get(s, ())]
    if (key := (name, *changing)) not in files.tables:
        files.tables[key] = _overlaid(files, TABLES[name], changing)
    read = files.tables[key]
    unusable = [_unusable(files, s) for s in scenarios if s != BASE and not sources.get(s)]
    return TableRead(read.frame, (*unusable, *read.faults)) if unusable else read


def read_sources(sources: Sequence[Source], table: Table, settings: Settings) -> Part:
    """Read whole rows from several sources, each key once."""
    return _whole_rows(_gathered(sources, table, settings), table, settings)


def in_order(faults: Sequence[Fault]) -> tuple[Fault, ...]:
    """Each once, from the top of each file down."""

    def position(fault: Fault) -> tuple[str, str, int]:
        place = fault.place or Place("")
        return place.file, place.sheet or "", place.row or 0

    return tuple(sorted(dict.fromkeys(faults), key=position))


def _gathered(sources: Sequence[Source], table: Table, settings: Settings) -> Part:
    return together([p for source in sources for p in read_source(source, table, settings)], table)


def _whole_rows(part: Part, table: Table, settings: Settings) -> Part:
    contradicted = contradictions(part.frame, part.inline_units, part.faults, settings)
    frame, repeated = each_key_once(part, table, settings.currency)
    return replace(part, frame=frame, faults=(*part.faults, *contradicted, *repeated))


def _layer(files: CaseFiles, table: Table, scenario: str) -> Part:
    """Read the rows that the case, or one scenario, gives for a table."""
    if (table.name, scenario) not in files.layers:
        form = table if scenario == BASE else changes_to(table)
        part = _gathered(
            files.inventory.sources[scenario].get(table.name, []), form, files.settings
        )
        if table is QUALITY_LIMITS and part.inline_units:
            part = replace(part, frame=as_shares(part.frame, part.inline_units, _crudes(files)))
        if scenario == BASE:
            part = _whole_rows(part, table, files.settings)
        else:
            frame, repeated = each_key_once(part, form, files.settings.currency)
            legible = valid_rows(frame, part.faults, (*(table.key or table.names), "remove"))
            part = replace(part, frame=legible, faults=(*part.faults, *repeated))
        if table is FREIGHT_RATES:
            silent = (place for place, names in part.headings.items() if "extra_cost" not in names)
            omits = pl.any_horizontal(False, *map(is_from, silent)).alias(OMITS_EXTRA_COST)
            part = replace(part, frame=part.frame.with_columns(omits))
        files.layers[table.name, scenario] = part
    return files.layers[table.name, scenario]


def _crudes(files: CaseFiles) -> list[str]:
    """The keys of the grades and families that the case or any scenario names."""
    layers = [_layer(files, GRADES, scenario).frame for scenario in files.inventory.sources]
    names = pl.concat([layer[column] for layer in layers for column in ("grade", "family")])
    return name_keys(names.drop_nulls()).to_list()


def _overlaid(files: CaseFiles, table: Table, scenarios: Sequence[str]) -> TableRead:
    base = _layer(files, table, BASE)
    frame, faults = base.frame, [*base.faults, *_absence(files, table, base)]
    for scenario in scenarios:
        changes = _layer(files, table, scenario)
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
