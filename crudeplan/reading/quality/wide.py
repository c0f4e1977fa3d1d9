"""Assays kept wide: a row a grade and a column a property, or the other way round."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from crudeplan.errors import Fault, warning
from crudeplan.reading.grid import Grid
from crudeplan.reading.header import Header, match_headings
from crudeplan.reading.header_units import row_of_units
from crudeplan.reading.headings import is_remark, renamings
from crudeplan.reading.known import Known
from crudeplan.reading.names import heading_key, quoted, tidy
from crudeplan.reading.quality.figures import figure_in, holds_results
from crudeplan.reading.quality.properties import split_unit, unit_of_heading, usual_property
from crudeplan.reading.quality.units import known_unit
from crudeplan.reading.rows import rows_below
from crudeplan.reading.unknown_columns import holds_figures
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import PROVENANCE, Table

#: A test method, which may stand where a unit would.
_METHOD = re.compile(r"(?i)\W*(astm|ip|iso|uop|en|gost|d) ?-?d? ?\d\d|\W*calc")


def long_assays(
    grid: Grid, table: Table, settings: FileSettings, known: Known
) -> tuple[pl.DataFrame, list[Fault]] | None:
    """Turn wide assays into the text of the table's own columns. Return None for any other grid."""
    header = match_headings(grid, table, settings)
    if header is None or not header.columns.keys() & {"grade", "property"}:
        return None
    down, across = ("grade", "property") if "grade" in header.columns else ("property", "grade")
    if {"value", across} & set(header.named):
        return None
    written, renamed = grid.top()[header.index], renamings(settings)
    below = grid.rows.slice(header.index + 1)
    kept = {name: at for name, at in header.columns.items() if name in (down, "unit", "remove")}
    others = {
        at: renamed.get(heading_key(heading), tidy(heading))
        for at, heading in written.items()
        if at not in kept.values() and renamed.get(heading_key(heading)) != ""
    }
    headings = {
        at: heading
        for at, heading in others.items()
        if usual_property(heading)
        or known.limits_on(split_unit(heading)[0])
        or holds_figures(heading, below[at])
        or (holds_results(below[at]) and not is_remark(heading))
    }
    if not headings:
        return None
    faults = [fault for fault in header.faults if fault.column in kept]
    units: dict[str, str] = {}
    if down == "grade":
        units = _of_renamed(written, headings) | _units_near(grid, header, list(headings))
        if "unit" in kept and len(headings) > 1:
            at = kept.pop("unit")
            others[at] = written[at]
            faults += _unplaced(grid, header, at)
        faults += _twice(grid, header, headings, units, known)
    rows, found = rows_below(grid, replace(header, columns=kept | {at: at for at in headings}))
    if ignored := [quoted(heading) for at, heading in others.items() if at not in headings]:
        found.append(warning(f"ignored columns: {', '.join(ignored)}", grid.place_of(header.index)))
    return _unpivoted(rows, headings, units, across), [*faults, *found]


def _unpivoted(
    rows: pl.DataFrame, headings: Mapping[str, str], units: Mapping[str, str], across: str
) -> pl.DataFrame:
    """A row for each filled cell. A row that a scenario removes with none filled loses them all."""
    removed = pl.col("remove").is_not_null() if "remove" in rows else pl.lit(False)
    rows = rows.with_columns(whole_row=removed & pl.all_horizontal(pl.col(*headings).is_null()))
    beside = [name for name in rows.columns if name not in headings]
    text = rows.unpivot(list(headings), index=beside, variable_name="at")
    unit = pl.col("at").replace_strict(units, default=None, return_dtype=pl.String)
    gaps = [c for c in text["value"].drop_nulls().unique() if (f := figure_in(c)) and not f.number]
    unnamed = pl.col("property" if across == "grade" else "grade").is_null()
    return (
        text.filter(pl.col("whole_row") | ~pl.col("value").is_in(gaps))
        .filter(~unnamed | pl.col("value").str.contains(r"^\W*\d"))
        .with_columns(
            pl.col("at").replace(headings).alias(across),
            unit=pl.coalesce("unit", unit) if "unit" in text else unit,
        )
        .sort(PROVENANCE.keys(), maintain_order=True)
        .drop("at", "whole_row")
    )


def _of_renamed(written: Mapping[str, str], headings: Mapping[str, str]) -> dict[str, str]:
    """The units of the headings that a setting renames, unless it states one itself."""
    return {
        at: unit
        for at, heading in headings.items()
        if heading != tidy(written[at]) and not split_unit(heading)[1]
        if (unit := unit_of_heading(written[at]))
    }


def _units_near(grid: Grid, header: Header, columns: list[str]) -> dict[str, str]:
    """Find a row of units under the header, under a row of test methods, or over the header."""
    near = [header.index + 1, header.index + 2, header.index + 3, header.index - 1]
    rows = [row_of_units(grid, index, [header.columns["grade"]], columns) for index in near]
    found = next((row for row in rows if any(map(known_unit, row.values()))), rows[0])
    return {at: unit for at, unit in found.items() if not _METHOD.match(unit)}


def _twice(
    grid: Grid, header: Header, headings: Mapping[str, str], units: Mapping[str, str], known: Known
) -> list[Fault]:
    meant = Counter((*split_unit(heading), units.get(at)) for at, heading in headings.items())
    return [
        Fault("two columns have this heading", grid.place_of(header.index), name)
        for (name, *_), count in meant.items()
        if count > 1 and known.limits_on(name)
    ]


def _unplaced(grid: Grid, header: Header, column: str) -> list[Fault]:
    cells = grid.rows[column].slice(header.index + 1).drop_nulls()
    message = "does not say which property it is for; put each unit in its property's heading"
    return [
        Fault(f"{quoted(cell)} {message}", grid.place_of(header.index), "unit")
        for cell in cells
        if known_unit(cell)
    ][:1]
