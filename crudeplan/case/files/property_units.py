"""Gives each crude property one unit, in the assays and quality limits of a case and its scenarios.

The unit is that of the property's limits, or else that of its assays. Figures that cannot be
converted into it, as vol% cannot into wt%, become a property of their own: `residue (vol%)`.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from crudeplan.case.case import BASE
from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.names import name_key
from crudeplan.reading.quality.properties import API, SULPHUR
from crudeplan.reading.quality.units import (
    DEGREES_API,
    FRACTION,
    MASS_FRACTION,
    PERCENT,
    VOLUME_FRACTION,
    Unit,
    as_fraction_of,
    fits,
    is_percent,
    unit_named,
)
from crudeplan.reading.values.cells import Part
from crudeplan.tables.columns import Row

_FIGURES = ("value", "min", "max")
#: No crude has this many percent of sulphur.
_MOST_SULPHUR = 10
#: One result in two units may differ by this share, beyond its rounding.
_MAY_DIFFER = 0.01


class Quality(NamedTuple):
    """The rows of the case itself, or of one scenario."""

    assays: Part
    limits: Part


@dataclass
class _Standard:
    """A property's one unit, if any is stated, and what its name gains to tell it from another."""

    unit: Unit | None
    suffix: str = ""


def in_common_units(layers: Mapping[str, Quality]) -> dict[str, Quality]:
    """Restate every layer. The case's own comes first, and no scenario changes its units."""
    rows = {name: [part.frame.to_dicts() for part in layer] for name, layer in layers.items()}
    properties: dict[str, dict[str, list[Row]]] = defaultdict(lambda: {x: [] for x in layers})
    everything = [row for tables in rows.values() for table in tables for row in table]
    has_api = any(row["property"] == API for row in everything)
    for name, tables in rows.items():
        for row in (row for table in tables for row in table if row["property"]):
            is_gravity = name_key(row["property"]) in ("density", "gravity")
            if has_api and is_gravity and row["unit"] == DEGREES_API.name:
                row["property"] = API
            properties[name_key(row["property"])][name].append(row)
    for by_layer in properties.values():
        _Property(by_layer).restate()
    return {name: Quality(*map(_restated, layer, rows[name])) for name, layer in layers.items()}


def _restated(part: Part, rows: list[Row]) -> Part:
    faults = [row["fault"] for row in rows if "fault" in row]
    kept = pl.DataFrame([row for row in rows if not row.get("left_out")], part.frame.schema)
    return replace(part, frame=kept, faults=(*part.faults, *faults))


class _Property:
    """All the rows that name one property. A row may gain a `fault`, and be marked `left_out`."""

    def __init__(self, rows: Mapping[str, list[Row]]) -> None:
        self.by_layer = rows
        self.rows = [row for layer in rows.values() for row in layer]
        self.is_limited = any(map(_is_limit, self.rows))
        self.is_sulphur = self.rows[0]["property"] == SULPHUR
        self.standards: list[_Standard] = []

    def restate(self) -> None:
        if not any(row["unit"] for row in self.rows):
            return
        read = {layer: self._units(rows) for layer, rows in self.by_layer.items()}
        if self.is_limited and not self.is_sulphur:
            _point_out_assumed([(row, unit) for row, unit in read[BASE] if not _is_limit(row)])
        for rows in read.values():
            self._standardise(rows)
            for row, unit in rows:
                self._convert(row, unit)
            self._each_result_once([row for row, _ in rows if not _is_limit(row)])

    def _units(self, rows: list[Row]) -> list[tuple[Row, Unit | None]]:
        """Each of a layer's rows whose unit can be told, with that unit."""
        context = [*self.by_layer[BASE], *rows]
        assays = [x for x in context if not _is_limit(x)] or [
            x for x in self.rows if not _is_limit(x)
        ]
        stated = _stated(assays), _stated([x for x in context if _is_limit(x)])
        has_percent = self.is_sulphur and not all(x["unit"] for x in assays)
        found = []
        for row in rows:
            try:
                found.append((row, self._unit_of(row, *stated, has_percent)))
            except ValueError as error:
                self._refuse(row, str(error))
        return found

    def _unit_of(
        self, row: Row, assays: list[Unit], limits: list[Unit], has_percent: bool
    ) -> Unit | None:
        """`has_percent` says that some assay is a percentage without saying so."""
        # A bare % is of the mass, unless only the limits say what it is of.
        is_volume = not _bases(assays) and _bases(limits) == {VOLUME_FRACTION}
        measure = VOLUME_FRACTION if is_volume else MASS_FRACTION
        unit = unit_named(row["unit"]) if row["unit"] else self._implied(row, assays, limits)
        if unit is None or not _is_limit(row):
            return unit and as_fraction_of(measure, unit)
        measured = [as_fraction_of(measure, x) for x in (*assays, *[PERCENT] * has_percent)]
        fitting = {x.measure: x for x in measured if fits(x, unit)}
        if measured and not fitting:
            raise ValueError(
                f"this limit is in {unit.name}, but assays gives {row['property']} in "
                f"{_listed(measured)}, which cannot be converted to that"
            )
        if len(fitting) > 1:
            raise ValueError(_which(row, list(fitting.values())))
        return as_fraction_of(next(iter(fitting), measure), unit)

    def _implied(self, row: Row, assays: list[Unit], limits: list[Unit]) -> Unit | None:
        """The unit of a row that states none: the only one that is stated, or for sulphur %."""
        stated = [*assays, *limits] if _is_limit(row) else assays or limits
        if self.is_sulphur:
            is_high = any((row.get(name) or 0) > _MOST_SULPHUR for name in _FIGURES)
            if is_high and not all(map(is_percent, stated)):
                raise ValueError(_which(row, [*stated, PERCENT]))
            return PERCENT
        definite = [x for x in stated if x.measure != FRACTION] or stated
        if any(x.size != definite[0].size or not fits(x, definite[0]) for x in stated):
            raise ValueError(_which(row, stated))
        return next(iter(definite), None)

    def _standardise(self, rows: list[tuple[Row, Unit | None]]) -> None:
        """Choose a unit for each measure that no earlier layer has."""
        new = []
        for measure in sorted({unit.measure if unit else "" for _, unit in rows}):
            alike = [(row, unit) for row, unit in rows if unit and unit.measure == measure]
            counts = Counter((_is_limit(row), unit.name) for row, unit in alike)
            best = max(counts, key=lambda each: (each[0], counts[each], each), default=None)
            unit = unit_named(best[1]) if best else None
            if not (standard := self._standard(unit)):
                new.append(_Standard(unit))
            elif standard.unit is None:
                standard.unit = unit
        self.standards += new
        for standard in new:
            if (unit := standard.unit) and self._needs_suffix(unit):
                standard.suffix = f" ({unit.name})"

    def _needs_suffix(self, unit: Unit) -> bool:
        """Plain sulphur is always a percentage. Any other name is plain if it has one measure."""
        if self.is_sulphur and not is_percent(unit):
            return True
        return len(self.standards) > 1 and not (self.is_sulphur and unit.measure == MASS_FRACTION)

    def _standard(self, unit: Unit | None) -> _Standard | None:
        fitting = (x for x in self.standards if not (unit and x.unit) or fits(x.unit, unit))
        return next(fitting, None)

    def _convert(self, row: Row, unit: Unit | None) -> None:
        standard = self._standard(unit)
        if not (unit and standard and standard.unit):
            return
        row["written"] = row.get("value"), unit
        for name in (name for name in _FIGURES if row.get(name) is not None):
            row[name] = unit.convert(row[name], standard.unit)
        row["property"] += standard.suffix
        row["unit"] = standard.unit.name

    def _each_result_once(self, assays: list[Row]) -> None:
        """Of a grade's one result in two units, keep the more exact."""
        results = defaultdict(list)
        for row in assays:
            if row["value"] is not None and "written" in row and row["grade"]:
                results[name_key(row["grade"]), name_key(row["property"])].append(row)
        for rows in results.values():
            best = min(rows, key=_rounding)
            for row in (row for row in rows if row["written"][1] != best["written"][1]):
                room = _rounding(row) + _rounding(best) + _MAY_DIFFER * abs(best["value"])
                if abs(row["value"] - best["value"]) > room:
                    self._refuse(row, _disagreement(row, best))
                row["left_out"] = True

    def _refuse(self, row: Row, message: str) -> None:
        row["left_out"] = True
        if self.is_limited:
            row["fault"] = Fault(message, Place.of(row), "property")


def _point_out_assumed(assays: list[tuple[Row, Unit | None]]) -> None:
    """Warn once of each sheet that states no unit for a property, where another sheet does."""
    sheets = {(row["input_file"], row["input_sheet"]) for row, _ in assays if row["unit"]}
    for row, unit in assays if sheets else ():
        sheet = row["input_file"], row["input_sheet"]
        if unit and unit != DEGREES_API and sheet not in sheets:
            message = f"states no unit for {row['property']}, so it is read in {unit.name}"
            row["fault"] = warning(f"{message}, as in the other assays", Place(*sheet))
            sheets.add(sheet)


def _is_limit(row: Row) -> bool:
    return "name" in row


def _stated(rows: list[Row]) -> list[Unit]:
    return [unit_named(name) for name in sorted({row["unit"] for row in rows if row["unit"]})]


def _bases(units: list[Unit]) -> set[str]:
    return {unit.measure for unit in units} & {MASS_FRACTION, VOLUME_FRACTION}


def _listed(units: Sequence[Unit]) -> str:
    return " and ".join(dict.fromkeys(unit.name for unit in units))


def _which(row: Row, units: Sequence[Unit]) -> str:
    return (
        f"{row['property']} is given in {_listed(units)}; say which this is, as in "
        f'"{row["property"]} ({units[0].name})"'
    )


def _rounding(row: Row) -> float:
    """Half of the last digit that was written, in the property's unit."""
    figure, unit = row["written"]
    digit = min(int(Decimal(repr(figure)).normalize().as_tuple().exponent), 0)
    return float(10.0**digit / 2 * unit.size / unit_named(row["unit"]).size)


def _disagreement(row: Row, other: Row) -> str:
    here, there = (f"{x['written'][0]:g} {x['written'][1].name}" for x in (row, other))
    return (
        f"the {row['property']} of {row['grade']} is {here} here, but {there} in {Place.of(other)}"
    )
