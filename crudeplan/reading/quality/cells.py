"""Types assays and quality limits. Each row keeps the unit that its file states for it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.known import Known
from crudeplan.reading.names import quoted
from crudeplan.reading.quality.figures import Figure, figure_in
from crudeplan.reading.quality.properties import API, names_density, split_unit, usual_property
from crudeplan.reading.quality.units import (
    DEGREES,
    DEGREES_API,
    FRACTION,
    MASS_FRACTION,
    MASS_PER_VOLUME,
    PERCENT,
    Unit,
    fits,
    is_percent,
    unit_named,
)
from crudeplan.reading.values.cells import Origin, Part, type_cells
from crudeplan.tables.columns import Row, Table

_WHOLE = unit_named("mass fraction")


def type_quality(text: pl.DataFrame, table: Table, origin: Origin, known: Known) -> Part:
    """Type either table. An assay that no limit can use is left out if it cannot be read."""
    columns = [column.name for column in table.columns if column.is_number]
    text = text.with_columns(pl.lit(None, pl.String).alias(x) for x in table.names if x not in text)
    plain = text.drop("unit").with_columns(
        _mapped(text["property"], lambda cell: split_unit(cell)[0]),
        *(_mapped(text[name], partial(_number, column=name)) for name in columns),
    )
    is_assays = "value" in table.names
    ours = needed = pl.repeat(True, text.height, eager=True)
    if is_assays:
        ours = _blank_or(text["grade"], lambda name: known.has(name, "grade"))
        needed = ours & _blank_or(plain["property"], known.limits_on)
    part = type_cells(plain, table, replace(origin, units={}, needed=needed))

    frame = part.frame.with_columns(needed=needed, filled=plain[columns[0]].is_not_null())
    typed, faults = [], list(part.faults)
    for written, row in zip(
        text.filter(ours).to_dicts(), frame.filter(ours).to_dicts(), strict=True
    ):
        try:
            units = {name: _unit(written, name, origin.units.get(name)) for name in columns}
            row |= _in_one_unit(row, written, units, known)
            _check_sign(row, units.get("value"))
        except ValueError as error:
            if row["needed"]:
                faults.append(Fault(str(error), Place.of(row), "property"))
            continue
        has_fault = row["needed"] and row["filled"]
        if not is_assays or row["value"] is not None or has_fault or row.get("remove"):
            typed.append(row)
        if is_assays and row["needed"]:
            faults += _open_ended(row, written["value"], known)
    # Other crudes' rows stay as they are, so that the case can name them.
    others = part.frame.filter(~ours, pl.col(columns[0]).is_not_null())
    rows = pl.concat([pl.DataFrame(typed, table.schema), others])
    return replace(part, frame=rows, faults=tuple(faults))


def _mapped(cells: pl.Series, change: Callable[[str], str | None]) -> pl.Series:
    return cells.replace({cell: change(cell) for cell in cells.drop_nulls().unique()})


def _blank_or(cells: pl.Series, holds: Callable[[str], object]) -> pl.Series:
    return cells.is_in(list(filter(holds, cells.drop_nulls().unique()))).fill_null(True)


def _number(cell: str, column: str) -> str | None:
    """A cell's bare number. Any other text is left as it is, to be refused."""
    figure = figure_in(cell)
    if figure is None:
        return cell
    is_limit = figure.number is not None and figure.side in (None, column)
    return figure.number if column == "value" or is_limit else cell


def _unit(row: Row, column: str, heading: str | None) -> Unit | None:
    """The unit of one figure. The cell's own prevails, and the others must agree."""
    name, in_name = split_unit(row["property"] or "")
    beside = [text for text in (row["unit"], heading) if text and figure_in(text) != Figure(None)]
    own = (figure_in(row[column]) or Figure(None)).unit
    around = [unit for unit in (in_name, *map(unit_named, beside)) if unit]
    stated = [unit for unit in (own, *around) if unit and unit != DEGREES]
    if not stated:
        return DEGREES_API if DEGREES in (own, *around) and names_density(name) else None
    first = stated[0]
    alike = [unit for unit in stated if fits(unit, first) and unit.size == first.size]
    if first is not own and (other := next((x for x in stated if x not in alike), None)):
        raise ValueError(f"{name} is said to be both in {first.name} and in {other.name}")
    return next((unit for unit in alike if unit.measure != FRACTION), first)


def _in_one_unit(row: Row, written: Row, units: dict[str, Unit | None], known: Known) -> Row:
    """Restate a row's figures in one unit, or those of a grade's or family's share from 0 to 1."""
    filled = {name: unit for name, unit in units.items() if unit and row[name] is not None}
    if "name" in row and known.has(row["property"] or "", "grade", "family"):
        return {name: _share(row[name], unit, written[name]) for name, unit in filled.items()}
    into = [*units.values(), *filled.values()][-1]
    if into is None:
        return {}
    if other := next((unit for unit in filled.values() if not fits(unit, into)), None):
        raise ValueError(f"min is in {other.name} and max in {into.name}; give both in one unit")
    return {"unit": into.name} | {name: u.convert(row[name], into) for name, u in filled.items()}


def _share(figure: float, unit: Unit, cell: str) -> float:
    if unit.measure not in (FRACTION, MASS_FRACTION):
        raise ValueError(f"a share is one of the tonnes, so it cannot be in {unit.name}")
    if is_percent(unit) and 0 < figure <= 1 and "%" not in cell:
        raise ValueError(f"{figure:g} under % may be a fraction; write its % sign")
    return unit.convert(figure, _WHOLE)


def _check_sign(row: Row, unit: Unit | None) -> None:
    """Brackets are a minus on a pour point, but on a content they may mark an estimate."""
    if unit:
        is_content = fits(unit, PERCENT) or unit.measure == MASS_PER_VOLUME
    else:
        is_content = usual_property(row["property"] or "") not in (None, API)
    if is_content and (row.get("value") or 0) < 0:
        raise ValueError(f"{row['property']} is read as {row['value']:g}, but cannot be negative")


def _open_ended(row: Row, cell: str | None, known: Known) -> Iterator[Fault]:
    """Warn where the true value of a figure such as >60 may be on the wrong side of a limit."""
    side = (figure_in(cell) or Figure(None)).side
    opposite = "min" if side == "max" else "max"
    if side and row["value"] is not None and opposite in known.limits_on(row["property"] or ""):
        message = (
            f"{quoted(cell or '')} is read as {row['value']:g}, so the real blend's "
            f"{row['property']} may be beyond its {opposite}"
        )
        yield warning(message, Place.of(row), "value")
