"""Assays kept wide: a row a grade and a column a property, or the other way round."""

from dataclasses import replace

import polars as pl

from crudeplan.errors import CaseError, Fault, warning
from crudeplan.reading.grid import Grid
from crudeplan.reading.header import match_headings, row_of_units
from crudeplan.reading.headings import renamings
from crudeplan.reading.names import heading_key, quoted, tidy
from crudeplan.reading.rows import rows_below
from crudeplan.reading.unknown_columns import holds_figures
from crudeplan.reading.values.properties import is_unit, property_name, usual_property
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import PROVENANCE, Table

#: What an assay sheet has where a property was not measured.
_GAPS = ("-", "\u2013", "\u2014", "n/a", "na", "n.a.", "nd")


def long_assays(
    grid: Grid, table: Table, settings: FileSettings
) -> tuple[pl.DataFrame, list[Fault]] | None:
    """Turn wide assays into the text of the table's own columns. Return None for any other grid."""
    header = match_headings(grid, table, settings)
    if header is None or header.columns.keys() - {"remove"} not in ({"grade"}, {"property"}):
        return None
    down, across = ("grade", "property") if "grade" in header.columns else ("property", "grade")
    below, renamed = grid.rows.slice(header.index + 1), renamings(settings)
    headings = {
        column: renamed.get(heading_key(heading), tidy(heading))
        for column, heading in header.unknown.items()
        if usual_property(heading) or holds_figures(heading, below[column])
    }
    if not headings:
        return None
    if units := row_of_units(grid, header, [header.columns[down]], list(headings)):
        header = replace(header, height=2)
        bare = {column: unit.strip("()[] ") for column, unit in units.items()}
        headings |= {
            c: f"{property_name(headings[c])} ({unit})" for c, unit in bare.items() if is_unit(unit)
        }
    columns = {**header.columns, **{heading: c for c, heading in headings.items()}}
    if len(columns) < len(header.columns) + len(headings):
        twice = next(h for h in headings.values() if list(headings.values()).count(h) > 1)
        raise CaseError(
            [Fault("two columns have this heading", grid.place_of(header.index), twice)]
        )
    rows, faults = rows_below(grid, replace(header, columns=columns))
    removed = pl.col("remove").is_not_null() if "remove" in rows else pl.lit(False)
    removed &= pl.all_horizontal(pl.col(list(headings.values())).is_null())
    text = (
        rows.with_columns(whole_row=removed)
        .unpivot(
            list(headings.values()),
            index=[*header.columns, *PROVENANCE, "whole_row"],
            variable_name=across,
        )
        .filter(pl.col("whole_row") | ~pl.col("value").str.to_lowercase().is_in(_GAPS))
        .sort("input_row", maintain_order=True)
        .drop("whole_row")
    )
    if ignored := [quoted(h) for column, h in header.unknown.items() if column not in headings]:
        faults.append(
            warning(f"ignored columns: {', '.join(ignored)}", grid.place_of(header.index))
        )
    return text, [*header.faults, *faults]
