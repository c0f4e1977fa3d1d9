"""Finds the crudes' names and the units in a sheet by what they are, whatever heads them."""

from dataclasses import replace

import polars as pl

from crudeplan.reading.grid import Grid
from crudeplan.reading.header import match_headings
from crudeplan.reading.headings import renamings
from crudeplan.reading.known import Known
from crudeplan.reading.names import heading_key
from crudeplan.reading.quality.figures import holds_results
from crudeplan.reading.quality.units import known_unit
from crudeplan.settings.reading import FileSettings
from crudeplan.tables.columns import Table


def with_names_headed(grid: Grid, table: Table, settings: FileSettings, known: Known) -> Grid:
    """Head a column of grades `grade`, or the column beside a row of them `property`."""
    header, top = match_headings(grid, table, settings), grid.top()
    columns = header.columns if header else {}
    if "grade" in (settings.values or ()) or (
        "grade" in columns and _grades(grid.rows[columns["grade"]], known)
    ):
        return grid
    for index, row in enumerate(top):
        grades = [at for at, cell in row.items() if known.has(cell, "grade")]
        below = grid.rows.slice(index + 1)
        is_header = not holds_results(row.values()) and grid.columns[0] not in grades
        if is_header and any(holds_results(below[at]) for at in grades):
            if header and header.index == index and "property" in columns:
                return grid
            return _headed(grid, index, grid.columns[0], "property")
    found = {at: _grades(grid.rows[at], known) for at in grid.columns}
    at = max(found, key=lambda column: len(found[column]), default=None)
    if at is None or not found[at] or (header and "grade" in header.named):
        return grid
    above = top[: grid.rows[at].is_in(found[at]).arg_max()]
    words = [sum(not holds_results([row[c]]) for c in row if c != at) for row in above]
    if not any(words):
        return grid
    index = words.index(max(words))
    is_set = heading_key(top[index].get(at, "")) in renamings(settings)
    return grid if is_set else _headed(grid, index, at, "grade")


def with_units_headed(grid: Grid, table: Table, settings: FileSettings) -> Grid:
    """Head a column `unit` if most of its cells are units, and no other is headed so."""
    header = match_headings(grid, table, settings)
    if header is None or "unit" in header.columns:
        return grid
    headings = grid.top()[header.index]
    for at in (at for at in grid.columns if at in header.unknown or at not in headings):
        cells = grid.rows[at].slice(header.index + 1).drop_nulls()
        cells = cells.filter(cells.str.contains(r"%|\p{L}.|°"))
        units = [cell for cell in cells.unique() if known_unit(cell)]
        has_figures = holds_results(grid.rows[at].slice(header.index + 1))
        if units and 2 * cells.is_in(units).sum() >= len(cells) and not has_figures:
            return _headed(grid, header.index, at, "unit")
    return grid


def _grades(cells: pl.Series, known: Known) -> list[str]:
    names = cells.filter(cells.str.contains(r"\p{L}|^\W*\d+$")).unique()
    return [cell for cell in names if known.has(cell, "grade")]


def _headed(grid: Grid, index: int, column: str, heading: str) -> Grid:
    cells = grid.rows[column].clone().scatter(index, heading)
    return replace(grid, rows=grid.rows.with_columns(cells))
