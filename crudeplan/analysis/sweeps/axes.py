"""An axis of a sweep: which cells of the case it stands for, and the case with them changed."""

import operator
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import polars as pl

from crudeplan.analysis.sweeps import planning_axes
from crudeplan.case.case import Case
from crudeplan.case.exchange import find_conversion
from crudeplan.errors import CaseError
from crudeplan.settings.analysis import AxisSettings
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Column, Table

_NUMERIC = ("number", "money", "share", "integer")
#: The amounts whose unit is their row's `per`.
_RATES = ("margin", "premium", "rate", "shortfall_cost")
#: The terms of supply that only a year's row can hold.
_YEARLY = ("shortfall_cost", "lead_days")
_IS_A_YEAR = pl.col("period").fill_null("0").str.contains("^[0-9]+$")


def mistakes_in(axis: AxisSettings) -> Iterator[str]:
    """What makes an axis wrong for any case."""
    if axis.table is None:
        return
    if axis.table == planning_axes.SECTION:
        yield from planning_axes.mistakes_in(axis)
        return
    if axis.table not in TABLES:
        tables = ", ".join([*TABLES, planning_axes.SECTION])
        yield f"there is no table {axis.table!r}; expected one of {tables}"
        return
    table = TABLES[axis.table]
    numeric = [column.name for column in table.columns if column.kind in _NUMERIC]
    if axis.column not in numeric:
        yield f"{table.name} has no numeric column {axis.column!r}; it has {', '.join(numeric)}"
    selectors = [column.name for column in table.columns if column.name not in numeric]
    selectors += ["kind"] if table.name == "capacities" else []
    for name in axis.where:
        if name not in selectors:
            yield f"rows of {table.name} are chosen by {', '.join(selectors)}, not by {name!r}"
    units = _units(table) if axis.column in _RATES else ()
    if axis.per and axis.per not in units:
        expected = f"is per {', '.join(units)}" if units else "takes no per"
        yield f"{table.name}.{axis.column} {expected}, not {axis.per!r}"


def misfits_in(case: Case, axis: AxisSettings) -> Iterator[str]:
    """What keeps a well-formed axis from applying to this case."""
    if axis.table is None:
        if axis.currency not in foreign_currencies(case):
            yield f"no amount is converted from {axis.currency}"
        return
    if axis.table == planning_axes.SECTION:
        yield from planning_axes.misfits_in(case, axis)
        return
    chosen = case.tables[axis.table].filter(_cells(case, axis))
    if chosen.is_empty():
        yield f"no row of {axis.table} has a {axis.column}{_conditions(axis)}"
    elif axis.values:
        yield from _unlike_rows(chosen, axis)


def _unlike_rows(chosen: pl.DataFrame, axis: AxisSettings) -> Iterator[str]:
    """One value cannot stand for a year and a month alike, or for two units."""
    is_rate = axis.column in _RATES and "per" in chosen.columns
    alike = {"period": str(axis.column).endswith("_kt"), "base": True, "quote": True}
    alike |= {"grade": axis.table == "capacities", "property": True}
    alike |= {"currency": _column_of(axis).kind == "money", f"{axis.column}_currency": True}
    alike |= {"per": is_rate and not axis.per}
    for name in chosen.columns:
        if alike.get(name) and name not in axis.where and chosen[name].n_unique() > 1:
            yield (
                f"the rows of {axis.table} differ in {name}, so one value cannot suit them all: "
                f"choose by {name} too (an empty text is a blank cell), or sweep by percent"
            )
    if is_rate and not axis.per and chosen["per"].has_nulls():
        yield f"a row of {axis.table} has no per: give the values' unit"
    if axis.per == "worldscale" and chosen["flat_rate"].has_nulls():
        yield "a row of freight_rates has no flat_rate, so cannot be priced on Worldscale"


def label_of(case: Case, axis: AxisSettings) -> str:
    if axis.label:
        return axis.label
    if axis.table is None:
        what = f"{axis.currency} per {case.settings.currency}"
    else:
        what = f"{axis.table}.{axis.column}{_conditions(axis)}"
    if axis.percent:
        return f"{what}, change in %"
    if axis.table and axis.column in _RATES and _units(TABLES[axis.table]):
        row = case.tables[axis.table].filter(_cells(case, axis)).row(0, named=True)
        return f"{what}, {row['currency']} per {axis.per or row['per']}"
    return what


def vary(case: Case, axis: AxisSettings, point: float, as_of: date) -> Case:
    """The case at one point of an axis. Raises CaseError if no file could hold such a value."""
    if axis.table is None:
        return _with_exchange_rate(case, axis, point, as_of)
    if axis.table == planning_axes.SECTION:
        return planning_axes.vary(case, axis, point)
    column, frame, cells = _column_of(axis), case.tables[axis.table], _cells(case, axis)
    value = pl.lit(point, pl.Float64)
    if axis.percent:
        value = (pl.col(column.name) * (1 + point / 100)).round_sig_figs(12)
        value = value.floor() if column.kind == "integer" else value
    for found in frame.filter(cells).select(value).to_series().unique(maintain_order=True):
        _check(column, found)
    if column.name == "premium":  # Beside a month's limit, exactly 0 may be read as a blank.
        value = (
            pl.when(value == 0, ~_IS_A_YEAR, pl.col("premium").ne_missing(0))
            .then(1e-300)
            .otherwise(value)
        )
    changes = {column.name: value.cast(frame.schema[column.name])}
    if axis.per:
        others = [name for name in _RATES if name in frame.columns and name != column.name]
        for name in others:
            changes[name] = (
                pl.col(name) * _tonnes(case, pl.lit(axis.per)) / _tonnes(case, pl.col("per"))
            )
        changes["per"] = pl.lit(axis.per)
    changed = frame.with_columns(
        pl.when(cells).then(new).otherwise(name).alias(name) for name, new in changes.items()
    )
    return replace(case, tables={**case.tables, axis.table: changed})


def foreign_currencies(case: Case) -> list[str]:
    columns = (x for frame in case.tables.values() for x in frame if x.name.endswith("currency"))
    used = {currency for column in columns for currency in column.drop_nulls().unique()}
    return sorted(used - {case.settings.currency})


def _column_of(axis: AxisSettings) -> Column:
    return next(x for x in TABLES[str(axis.table)].columns if x.name == axis.column)


def _tonnes(case: Case, per: pl.Expr) -> pl.Expr:
    """In one unit of a row's grade."""
    barrels = dict(case.tables["grades"].select("grade", "barrels_per_tonne").iter_rows())
    by_weight = per.replace_strict({"t": 1.0, "kt": 1000.0}, default=None)
    return by_weight.fill_null(1 / pl.col("grade").replace_strict(barrels))


def _with_exchange_rate(case: Case, axis: AxisSettings, point: float, as_of: date) -> Case:
    """Every currency gets one direct quote, so that moving one cannot move a cross through it."""
    table, home = case.tables["exchange_rates"], case.settings.currency
    quotes = []
    for currency in foreign_currencies(case):
        if found := find_conversion(table, currency, home, as_of):
            rate = 1 / found.rate
            if currency == axis.currency:
                rate = rate * (1 + point / 100) if axis.percent else point
            if rate <= 0:
                raise CaseError(f"an exchange rate must be above 0, not {rate:g}")
            quotes.append(
                {"base": home, "quote": currency, "rate": rate, "input_file": "exchange_rates"}
            )
    changed = pl.DataFrame(quotes, schema=table.schema)
    return replace(case, tables={**case.tables, "exchange_rates": changed})


def _cells(case: Case, axis: AxisSettings) -> pl.Expr:
    """The chosen rows that hold a figure. If none does, a value fills their blanks."""
    conditions = [_matches(case, name, _listed(wanted)) for name, wanted in axis.where.items()]
    conditions += [_IS_A_YEAR] if axis.column in _YEARLY else []
    filled = pl.col(str(axis.column)).is_not_null()
    chosen = pl.all_horizontal(filled | ~filled, *conditions)
    has_figure = not case.tables[str(axis.table)].filter(chosen & filled).is_empty()
    return chosen & filled if has_figure or axis.percent else chosen


def _matches(case: Case, name: str, wanted: list[str]) -> pl.Expr:
    """Whatever the capitals. A family takes in its grades, and a capacity has its site's kind."""
    wanted = [text.strip().lower() for text in wanted]
    cell = pl.col(name)
    if name == "grade":
        members = case.tables["grades"].filter(pl.col("family").str.to_lowercase().is_in(wanted))
        wanted += members["grade"].str.to_lowercase().to_list()
    if name == "kind":
        kinds = dict(case.tables["sites"].select("site", "kind").iter_rows())
        cell = pl.first().replace_strict(kinds, default="line")
    if name in ("month", "ready"):
        wanted += [f"{month}-01" for month in wanted]
    return cell.cast(pl.String).fill_null("").str.to_lowercase().is_in(wanted)


def _check(column: Column, value: float) -> None:
    bounds = (
        ("above", operator.gt, column.above),
        ("at least", operator.ge, column.at_least),
        ("at most", operator.le, column.at_most),
    )
    for words, holds, bound in bounds:
        if bound is not None and not holds(value, bound):
            raise CaseError(f"{column.name} must be {words} {bound:g}, not {value:g}")
    if abs(value) >= 1e15:
        raise CaseError(f"{column.name} cannot be as large as {value:g}")
    if column.kind == "integer" and value % 1:
        raise CaseError(f"{column.name} must be a whole number, not {value:g}")


def _units(table: Table) -> tuple[str, ...]:
    return next((column.choices for column in table.columns if column.name == "per"), ())


def _listed(wanted: str | int | list[str | int]) -> list[str]:
    return [str(one) for one in (wanted if isinstance(wanted, list) else [wanted])]


def _conditions(axis: AxisSettings) -> str:
    said = [
        f"{name} is {' or '.join(text or 'blank' for text in _listed(wanted))}"
        for name, wanted in axis.where.items()
    ]
    return f" where {' and '.join(said)}" if said else ""
