"""Judges the columns that a table does not have: which are slips, and which may be ignored."""

import re
from collections.abc import Collection, Iterator, Mapping

import polars as pl

from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.grid import Grid
from crudeplan.reading.headings import is_remark, nearly, unit_stated, words_of
from crudeplan.reading.names import either, heading_key, quoted, tidy
from crudeplan.reading.quality.properties import usual_property
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.column_units import meaning_of
from crudeplan.reading.values.unit_words import stated_in, unreadable
from crudeplan.tables.columns import Table
from crudeplan.tables.inputs import SCHEDULE_COLUMNS

#: The columns that hold each table's limits, the ceiling first.
LIMITS = {
    "capacities": ("max_kt", "min_kt", "max_share"),
    "supply": ("max_kt", "min_kt"),
    "tanks": ("storage_kt", "min_stock_kt", "closing_stock_kt"),
    "quality_limits": ("max", "min"),
}
#: Columns that release 0.1 did not have. Its cases may keep notes under headings like them, such as
#: `Contract no`, so only a slip in the spelling of one of `_TERMS` is an error.
_TERMS = ("ratable", "counted_on", "shortfall_cost", "lead_days")
_ADDED = {
    "supply": ("contract", *_TERMS),
    "liftings": ("contract",),
    "assays": ("unit",),
    "quality_limits": ("unit",),
    "freight_rates": ("flat_rate_currency", "extra_cost_currency"),
    **SCHEDULE_COLUMNS,
}
_FIGURE = r"^[^\p{L}0-9]*[0-9][0-9.,' ]*(?:[^0-9]{0,8}|[eE][+-]?[0-9]+)$"


def judge_unknown(
    grid: Grid, index: int, unknown: Mapping[str, str], present: Collection[str], table: Table
) -> tuple[dict[str, str], list[Fault]]:
    """Return the grid columns that are slips for the table's, to be checked too, and the faults."""
    place, below = grid.place_of(index), grid.rows.slice(index + 1)
    slips: dict[str, str] = {}
    ignored, faults = {}, []
    added = [name for name in _ADDED.get(table.name, ()) if name in table.names]
    strict = [name for name in table.names if name not in added or name in _TERMS]
    for column, heading in unknown.items():
        if message := _misplaced(heading, below[column], table):
            faults.append(Fault(message, place, tidy(heading)))
        elif name := nearly(heading, strict, [*present, *slips, *_TERMS]):
            advice = _for_its_unit(heading, name, table, place) or (
                f"did you mean {name}? If not, rename it, so that it is less alike"
            )
            faults.append(Fault(f"unknown column; {advice}", place, tidy(heading)))
            slips.setdefault(name, column)
        elif message := _other_unit(heading, below[column], table, present):
            faults.append(Fault(message, place, tidy(heading)))
        else:
            ignored[column] = heading
    figures = [h for column, h in ignored.items() if holds_figures(h, below[column])]
    if not faults:
        faults += _lost_limits(figures, [*present, *slips], table, place)
    absent = [name for name in added if name not in present]
    if listed := [*(_listed(h, absent) for h in ignored.values()), *_unheaded(grid, index)]:
        advice = _assays_among(ignored.values(), table)
        faults.append(warning(f"ignored columns: {', '.join(listed)}{advice}", place))
    return slips, faults


def holds_figures(heading: str, cells: pl.Series) -> bool:
    return not is_remark(heading) and bool(cells.str.contains(_FIGURE).any())


def _listed(heading: str, absent: list[str]) -> str:
    meant = nearly(heading, absent, ()) if absent else None
    return quoted(heading) + (f" (did you mean {meant}?)" if meant else "")


def _for_its_unit(heading: str, name: str, table: Table, place: Place) -> str | None:
    """Advise on a heading that would lose its unit if it were replaced by the column's name."""
    column = table.columns[table.names.index(name)]
    if (unit := unit_stated(heading, column, table)[0]) is None:
        return None
    if column.is_number and "unit" not in table.names:
        if (meaning := meaning_of("#", unit, column, table)) is None:
            return unreadable(unit, column)
        if not meaning.power and not meaning.statements:
            return None
    return (
        f'to read it as {name}, in {unit}, set columns = {{ {quoted(heading)} = "{name}" }} under '
        f"{section_for(place.file)} in settings.toml"
    )


def _misplaced(heading: str, cells: pl.Series, table: Table) -> str | None:
    if heading_key(heading) == "remove":
        return "only a scenario can remove rows"
    words, key = words_of(heading), heading_key(heading)
    least = "min" in words and bool(words & {"share", "pct", "percent"} or "%" in key)
    if table.name == "capacities" and (least or key == "minshare") and cells.count():
        return (
            "capacities has no such column; a grade's least share of the run is a row of "
            "quality_limits, with the grade as its property and the share as its min"
        )
    return None


def _lost_limits(
    figures: list[str], present: Collection[str], table: Table, place: Place
) -> Iterator[Fault]:
    """Object to ignored figures in a table of limits that has no ceiling, or no limit at all."""
    limits = LIMITS.get(table.name)
    if not limits or not figures or limits[0] in present:
        return
    heading, ceiling = quoted(figures[0]), limits[0]
    remedy = _for_its_unit(figures[0], ceiling, table, place) or (
        f'head it {ceiling}, or set columns = {{ {heading} = "{ceiling}" }} under '
        f"{section_for(place.file)} in settings.toml"
    )
    if any(c.name in present for c in table.columns if c.is_number or c.name == "remove"):
        yield warning(f"has no {ceiling}, so sets no maximum; if {heading} is one, {remedy}", place)
    else:
        message = f"has no {either(limits)}, so would limit nothing; if this is a limit, {remedy}"
        yield Fault(message, place, tidy(figures[0]))


def _assays_among(headings: Collection[str], table: Table) -> str:
    found = [quoted(heading) for heading in headings if usual_property(heading)]
    if table.name != "grades" or not found:
        return ""
    return (
        f"; for quality limits to use {either(found)}, copy these columns, with grade, to a table "
        "named assays"
    )


def _other_unit(
    heading: str, cells: pl.Series, table: Table, present: Collection[str]
) -> str | None:
    """Object to a quantity that is only in barrels or the like, or to a column of other units."""
    quantities = [c for c in table.columns if c.name.endswith("_kt")]
    for absent in (
        c for c in quantities if c.name not in present and holds_figures(heading, cells)
    ):
        unit = stated_in(heading, absent).unit
        is_meant = words_of(absent.name) - {"kt"} <= words_of(heading)
        if unit and is_meant and not meaning_of("#", unit, absent, table):
            return unreadable(unit, absent)
    column = next((c for c in quantities if c.name in present), None)
    if column is None or not re.search(r"(?i)(units?|uom|measure)\W*$", heading):
        return None
    for cell in cells.drop_nulls().unique().sort():
        unit = stated_in(cell, column).unit
        if unit is None or re.match("/|per ", unit):  # as in $/bbl, the unit of a price
            continue
        meaning = meaning_of("#", unit, column, table)
        if meaning is None:
            return unreadable(unit, column)
        if meaning.power or any("month" in allowed for *_, allowed in meaning.statements):
            return f"quantities are read as kt, not {cell}; restate them, or write as in 15 {cell}"
    return None


def _unheaded(grid: Grid, index: int) -> list[str]:
    heading, below = grid.rows.row(index, named=True), grid.rows.slice(index + 1)
    return [
        f"number {int(column) + 1}, which has no heading"
        for column in grid.columns
        if heading[column] is None
        and below[column].count()
        and not (grid.separator and int(column) >= heading["width"])
    ]
