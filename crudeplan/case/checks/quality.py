"""Checks that each quality limit names an assay's property, or a grade or family."""

from collections.abc import Iterator, Mapping

import polars as pl

from crudeplan.case.checks.directory import Directory, spellings
from crudeplan.case.checks.tables import Tables
from crudeplan.case.files.merging import shown
from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.names import name_key, name_keys, quoted, suggestion
from crudeplan.reading.quality.properties import SULPHUR, names_density
from crudeplan.reading.quality.units import TEMPERATURE, is_percent, known_unit
from crudeplan.tables.columns import Row

_BOUNDS = ("min", "max")
#: A bound this many times beyond every assay is more likely in another unit than meant.
_FAR_BEYOND = 20
#: The same for a percentage that would lie among the assays if they were fractions.
_BEYOND = 3
#: Crudes' degrees API lie between these, and their densities in no usual unit do.
_API = (8, 50)


def with_properties_respelt(
    frames: Mapping[str, pl.DataFrame], directory: Directory
) -> pl.DataFrame:
    """Spell each quality limit's property as the assays do, or as its grade or family is."""
    known = spellings(frames["assays"], "property") | directory.of(("grade", "family"))
    limits = frames["quality_limits"]
    return limits.with_columns(name_keys(limits["property"]).replace(known))


def check_quality(tables: Tables) -> Iterator[Fault]:
    limits = tables.valid_rows("quality_limits", "property", *_BOUNDS)
    if not (tables.whole("assays", "property") and tables.whole("grades", "grade", "family")):
        return
    assays = tables.frames["assays"]
    properties, shares = spellings(assays, "property"), tables.directory.of(("grade", "family"))
    for row in limits.to_dicts():
        name, key = quoted(row["property"]), name_key(row["property"])
        if key in properties and key in shares:
            message = f"{name} is a property in assays and also a grade or family; rename one"
            yield Fault(message, Place.of(row), "property")
        elif key in shares:
            yield from _not_a_share(row)
        elif key in properties:
            yield from _other_unit(row, assays.filter(name_keys(assays["property"]) == key))
        else:
            advice = suggestion(row["property"], [*properties.values(), *shares.values()])
            if not properties and tables.faults["assays"]:
                advice += f" ({tables.faults['assays'][0]})"
            elif not properties:
                advice += "; a grade's properties go in a table named assays, not in grades"
            message = f"unknown property {name}: it is not in assays, nor a grade or family{advice}"
            yield Fault(message, Place.of(row), "property")


def _not_a_share(row: Row) -> Iterator[Fault]:
    for bound in _BOUNDS:
        if row[bound] is not None and not 0 <= row[bound] <= 1:
            message = (
                f"found {shown(row[bound])}; the share of {quoted(row['property'])} lies from 0 "
                "to 1 (write 60% or 0.6)"
            )
            yield Fault(message, Place.of(row), bound)


def _other_unit(row: Row, assays: pl.DataFrame) -> Iterator[Fault]:
    values = assays["value"].drop_nulls().to_list()
    unit = known_unit(row["unit"] or "")
    if not values or min(values) < 0 or not max(values) or (unit and unit.measure == TEMPERATURE):
        return
    low, high, prop = min(values), max(values), row["property"]
    in_percent = is_percent(unit) if unit else prop in (SULPHUR, "residue")
    for side, bound in ((side, row[side]) for side in _BOUNDS if row[side]):
        question = None
        if in_percent and _BEYOND * high < bound and low / 2 <= bound / 100 <= high < 1:
            question = "are they fractions? If so, give them the unit mass fraction"
        elif not low / _FAR_BEYOND <= bound <= high * _FAR_BEYOND:
            question = "are both in the same unit?"
        if question:
            message = (
                f"{shown(bound)} is far from the assays of {prop}, which run from "
                f"{shown(low)} to {shown(high)}: {question}"
            )
            yield warning(message, Place.of(row), side)
    if unit is None and names_density(prop) and _API[0] < low <= high < _API[1]:
        message = (
            f"{prop} is blended as a density, but its assays run from {shown(low)} to "
            f'{shown(high)}; if they are degrees API, name it "{prop} (API)"'
        )
        yield warning(message, Place.of(row), "property")
