"""The rows that the case, or one scenario, gives for a table, before any are laid over others."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from crudeplan.case.case import BASE
from crudeplan.case.checks.directory import DEFINED_BY, with_accents
from crudeplan.case.files.discovery import Inventory
from crudeplan.case.files.merging import each_key_once, together
from crudeplan.case.files.scenarios import changes_to
from crudeplan.case.lane_facts import OMITS_EXTRA_COST
from crudeplan.errors import Fault, Place, errors_in, warning
from crudeplan.reading.faults import faults_at, is_from, valid_rows
from crudeplan.reading.names import name_key, name_keys, quoted
from crudeplan.reading.sources import Source, read_source
from crudeplan.reading.values.cells import Part
from crudeplan.reading.values.inline_units import as_shares, contradictions
from crudeplan.settings import Settings
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Table
from crudeplan.tables.inputs import FREIGHT_RATES
from crudeplan.tables.quality import ASSAYS, QUALITY_LIMITS

_CRUDES = ("grade", "family")


class Layers:
    """Reads each layer once. What a cell means may depend on the names in other tables."""

    def __init__(self, inventory: Inventory, settings: Settings) -> None:
        self._sources, self._settings = inventory.sources, settings
        self._read: dict[tuple[str, str], Part] = {}

    def of(self, table: Table, scenario: str) -> Part:
        if (table.name, scenario) not in self._read:
            self._read[table.name, scenario] = self._layer(table, scenario)
        return self._read[table.name, scenario]

    def _layer(self, table: Table, scenario: str) -> Part:
        form = table if scenario == BASE else changes_to(table)
        part = _gathered(self._sources[scenario].get(table.name, []), form, self._settings)
        if part.frame.height:
            part = replace(part, frame=self._with_accents(part.frame, table, scenario))
        if table is QUALITY_LIMITS and part.inline_units:
            crudes = list(self._names(_CRUDES, list(self._sources)))
            part = replace(part, frame=as_shares(part.frame, part.inline_units, crudes))
        if scenario == BASE:
            part = _whole_rows(part, table, self._settings)
        else:
            frame, repeated = each_key_once(part, form, self._settings.currency)
            legible = valid_rows(frame, part.faults, (*(table.key or table.names), "remove"))
            part = replace(part, frame=legible, faults=(*part.faults, *repeated))
        if (
            table is ASSAYS
            and scenario == BASE
            and part.headings
            and not self._has_quality_limits()
        ):
            part = _without_faulty_notes(part, list(self._names(["grade"], [BASE])))
        if table is FREIGHT_RATES:
            silent = (place for place, names in part.headings.items() if "extra_cost" not in names)
            omits = pl.any_horizontal(False, *map(is_from, silent)).alias(OMITS_EXTRA_COST)
            part = replace(part, frame=part.frame.with_columns(omits))
        return part

    def _with_accents(self, frame: pl.DataFrame, table: Table, scenario: str) -> pl.DataFrame:
        for column in table.columns:
            is_share = table is QUALITY_LIMITS and column.name == "property"
            defines = [
                kind for kind, home in DEFINED_BY.items() if home == (table.name, column.name)
            ]
            if kinds := _CRUDES if is_share else column.refers_to:
                frame = with_accents(frame, column.name, self._names(kinds, [scenario, BASE]))
            elif defines and scenario != BASE:
                frame = with_accents(frame, column.name, self._names(defines, [BASE]))
        return frame

    def _names(self, kinds: Sequence[str], scenarios: Sequence[str]) -> dict[str, str]:
        """The names that these layers define, by their keys."""
        return {
            name_key(name): name
            for table, column in dict.fromkeys(DEFINED_BY[kind] for kind in kinds)
            for scenario in dict.fromkeys(scenarios)
            for name in self.of(TABLES[table], scenario).frame[column].drop_nulls().unique().sort()
        }

    def _has_quality_limits(self) -> bool:
        layers = (self.of(QUALITY_LIMITS, scenario) for scenario in self._sources)
        return any(layer.frame.height for layer in layers)


def read_sources(sources: Sequence[Source], table: Table, settings: Settings) -> Part:
    """Read whole rows from several sources, each key once."""
    return _whole_rows(_gathered(sources, table, settings), table, settings)


def _gathered(sources: Sequence[Source], table: Table, settings: Settings) -> Part:
    return together([p for source in sources for p in read_source(source, table, settings)], table)


def _whole_rows(part: Part, table: Table, settings: Settings) -> Part:
    contradicted = contradictions(part.frame, part.inline_units, part.faults, settings)
    frame, repeated = each_key_once(part, table, settings.currency)
    return replace(part, frame=frame, faults=(*part.faults, *contradicted, *repeated))


def _without_faulty_notes(assays: Part, grades: list[str]) -> Part:
    """Pass over each sheet of wide assays that has an error, in a case with no quality limits.

    No plan depends on it then, and a case made for release 0.1 may keep it as notes.
    """
    frame, faults = assays.frame, list(assays.faults)
    strangers = frame.filter(~name_keys(frame["grade"]).is_in(grades).fill_null(False))
    unknown = faults_at(
        strangers, "grade", lambda row: f"unknown grade {quoted(row['grade'] or '')}"
    )

    def is_in(fault: Fault, sheet: Place) -> bool:
        return fault.place is not None and replace(fault.place, row=None) == sheet

    for sheet in (place for place, names in assays.headings.items() if "value" not in names):
        if errors := [fault for fault in errors_in([*faults, *unknown]) if is_in(fault, sheet)]:
            message = f"not read, since no quality limit needs it and it has a fault ({errors[0]})"
            faults = [fault for fault in faults if not is_in(fault, sheet)]
            faults.append(warning(message, sheet))
            frame = frame.filter(~is_from(sheet))
    return replace(assays, frame=frame, faults=tuple(faults))
