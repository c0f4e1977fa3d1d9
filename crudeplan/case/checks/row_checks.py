"""What each row must satisfy by itself."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import polars as pl

from crudeplan.case.files.merging import shown
from crudeplan.reading.names import either, name_keys
from crudeplan.tables.columns import Column, Row, Table


@dataclass(frozen=True, eq=False)
class RowCheck:
    """A row fails the check where `broken` is true. The fault is reported at `column`."""

    name: str
    column: str
    broken: pl.Expr
    message: Callable[[Row], str]

    @property
    def columns(self) -> list[str]:
        return self.broken.meta.root_names()


def range_of(column: Column) -> str:
    bounds = (("above", column.above), ("at least", column.at_least), ("at most", column.at_most))
    return " and ".join(f"{word} {bound:g}" for word, bound in bounds if bound is not None)


def cell_checks(table: Table) -> Iterator[RowCheck]:
    """The checks that follow from the declarations."""
    for column in table.columns:
        if column.choices:
            yield _expect(
                column, ~pl.col(column.name).is_in(column.choices), either(column.choices)
            )
        elif column.is_number:
            hint = " (write 50% or 0.5)" if column.kind == "share" else ""
            yield _expect(column, _out_of_range(column), f"a number {range_of(column)}{hint}")


def _expect(column: Column, broken: pl.Expr, expected: str) -> RowCheck:
    name = column.name
    return RowCheck(
        f"{name} is {expected}",
        name,
        broken,
        lambda row: f"found {shown(row[name])}; expected {expected}",
    )


def _out_of_range(column: Column) -> pl.Expr:
    cell = pl.col(column.name)
    broken = ~cell.is_finite()
    if column.above is not None:
        broken |= cell <= column.above
    if column.at_least is not None:
        broken |= cell < column.at_least
    if column.at_most is not None:
        broken |= cell > column.at_most
    return broken


def _in_order(low: str, high: str, word: str = "above") -> RowCheck:
    return RowCheck(
        f"{low} is not {word} {high}",
        low,
        pl.col(low) > pl.col(high),
        lambda row: f"{low} {shown(row[low])} is {word} {high} {shown(row[high])}",
    )


def _needs(column: str, where: pl.Expr, reason: str) -> RowCheck:
    return RowCheck(
        f"{column} is given for {reason}",
        column,
        where & pl.col(column).is_null(),
        lambda _: f"is blank, but is needed for {reason}",
    )


def _differ(one: str, other: str) -> RowCheck:
    def key(name: str) -> pl.Expr:
        return pl.col(name).map_batches(name_keys, pl.String)

    return RowCheck(
        f"{one} is not {other}",
        other,
        key(one) == key(other),
        lambda row: f"{one} and {other} are both {row[one]}",
    )


def _on_the_years_row(column: str) -> RowCheck:
    return RowCheck(
        f"{column} is on the year's row",
        column,
        pl.col(column).is_not_null() & ~pl.col("period").str.contains("^[0-9]{4}$"),
        lambda row: f"belongs on the year's row, not on that for {row['period']}",
    )


def _stock_checks(column: str) -> tuple[RowCheck, ...]:
    return (
        _in_order(column, "storage_kt"),
        _needs("storage_kt", pl.col(column) > 0, column),
    )


_VALIDITY = _in_order("valid_from", "valid_to", "after")
_MIN_AND_MAX = _in_order("min_kt", "max_kt")

ROW_CHECKS: dict[str, tuple[RowCheck, ...]] = {
    "sites": (*_stock_checks("min_stock_kt"), *_stock_checks("closing_stock_kt")),
    "margins": (_VALIDITY,),
    "supply": (
        _MIN_AND_MAX,
        _needs("per", pl.col("premium").is_not_null(), "a premium"),
        _needs("per", pl.col("shortfall_cost").is_not_null(), "a shortfall_cost"),
        *map(_on_the_years_row, ("ratable", "counted_on", "shortfall_cost", "lead_days")),
    ),
    "capacities": (_MIN_AND_MAX, _needs("grade", pl.col("max_share").is_not_null(), "max_share")),
    "freight_rates": (_VALIDITY,),
    "inland_rates": (_VALIDITY, _differ("origin", "destination")),
    "exchange_rates": (_differ("base", "quote"),),
    "stocks": (
        RowCheck(
            "month or date is given",
            "month",
            pl.col("month").is_null() & pl.col("date").is_null(),
            lambda _: "is blank, but is needed",
        ),
        RowCheck(
            "month and date are not both given",
            "date",
            pl.col("month").is_not_null() & pl.col("date").is_not_null(),
            lambda _: (
                "a count has a month or a date, not both; if this is a note, rename the column"
            ),
        ),
    ),
    "liftings": (_in_order("loaded", "arrives", "after"),),
    "tanks": (_in_order("min_stock_kt", "storage_kt"), _in_order("closing_stock_kt", "storage_kt")),
    "outages": (_in_order("first_day", "last_day", "after"),),
    "quality_limits": (_in_order("min", "max"),),
}
