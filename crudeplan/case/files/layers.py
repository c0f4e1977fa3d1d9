"""The rows that the case, or one scenario, gives for a table, before any are laid over others."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import polars as pl

from crudeplan.case.case import BASE
from crudeplan.case.checks.directory import DEFINED_BY, with_accents
from crudeplan.case.files.assay_library import (
    without_faulty_sheets,
    without_other_crudes,
    without_unused_twins,
)
from crudeplan.case.files.discovery import Inventory
from crudeplan.case.files.merging import each_key_once, together
from crudeplan.case.files.property_units import Quality, in_common_units
from crudeplan.case.files.scenarios import changes_to
from crudeplan.case.lane_facts import OMITS_EXTRA_COST
from crudeplan.reading.faults import is_from, valid_rows
from crudeplan.reading.known import Known
from crudeplan.reading.names import name_key, unaccented_key
from crudeplan.reading.sources import Source, read_source
from crudeplan.reading.values.cells import Part
from crudeplan.reading.values.inline_units import contradictions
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
        if table is ASSAYS:
            part = self._quality[scenario].assays
        elif table is QUALITY_LIMITS:
            part = self._quality[scenario].limits
        else:
            part = self._as_written(table, scenario)
        if scenario == BASE:
            part = _whole_rows(part, table, self._settings)
        else:
            frame, repeated = each_key_once(part, form, self._settings.currency)
            legible = valid_rows(frame, part.faults, (*(table.key or table.names), "remove"))
            part = replace(part, frame=legible, faults=(*part.faults, *repeated))
        if table is ASSAYS and scenario == BASE and not self._has_quality_limits():
            part = without_faulty_sheets(part)
        if table is FREIGHT_RATES:
            silent = (place for place, names in part.headings.items() if "extra_cost" not in names)
            omits = pl.any_horizontal(False, *map(is_from, silent)).alias(OMITS_EXTRA_COST)
            part = replace(part, frame=part.frame.with_columns(omits))
        return part

    def _as_written(
        self, table: Table, scenario: str, limited: Mapping[str, Collection[str]] | None = None
    ) -> Part:
        form = table if scenario == BASE else changes_to(table)
        if not (sources := self._sources[scenario].get(table.name)):
            return together([], form)
        kinds = [kind for column in table.columns for kind in column.refers_to]
        names = {
            kind: set(map(unaccented_key, self._names([kind], list(self._sources)).values()))
            for kind in ([*kinds, *_CRUDES] if kinds else ())
        }
        part = _gathered(sources, form, self._settings, Known(names, limited or {}))
        return replace(part, frame=self._with_accents(part.frame, table, scenario))

    @cached_property
    def _quality(self) -> dict[str, Quality]:
        """Every layer's assays and quality limits, which are read together to share their units."""
        limits = {name: self._as_written(QUALITY_LIMITS, name) for name in self._sources}
        limited: dict[str, set[str]] = defaultdict(set)
        for row in (row for part in limits.values() for row in part.frame.to_dicts()):
            sides = {side for side in ("min", "max") if row[side] is not None}
            limited[name_key(row["property"] or "")] |= sides
        known, layers = Known(limited=limited), {}
        for name, part in limits.items():
            assays = self._as_written(ASSAYS, name, limited)
            layers[name] = Quality(without_other_crudes(assays, self.grades(), known), part)
        return {
            name: Quality(without_unused_twins(assays, known), part)
            for name, (assays, part) in in_common_units(layers).items()
        }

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
        return any(layer.limits.frame.height for layer in self._quality.values())

    def grades(self) -> dict[str, str]:
        """The grades of the case and of all its scenarios, by their keys."""
        return self._names(["grade"], list(self._sources))


def read_sources(sources: Sequence[Source], table: Table, settings: Settings) -> Part:
    """Read whole rows from several sources, each key once."""
    return _whole_rows(_gathered(sources, table, settings, Known()), table, settings)


def _gathered(sources: Sequence[Source], table: Table, settings: Settings, known: Known) -> Part:
    parts = [part for source in sources for part in read_source(source, table, settings, known)]
    return together(parts, table)


def _whole_rows(part: Part, table: Table, settings: Settings) -> Part:
    contradicted = contradictions(part.frame, part.inline_units, part.faults, settings)
    frame, repeated = each_key_once(part, table, settings.currency)
    return replace(part, frame=frame, faults=(*part.faults, *contradicted, *repeated))
