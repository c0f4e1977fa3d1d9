"""What a cell says of its row: ₹500 names a currency, and WS 62.5 or 12/t a unit."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from crudeplan.errors import Fault, Place
from crudeplan.reading.faults import faults_at, is_from, valid_rows
from crudeplan.reading.names import quoted
from crudeplan.settings import Settings


@dataclass(frozen=True, eq=False)
class InlineUnit:
    """In these rows, `column` is `written` so that the cell `about` must be one of `allowed`."""

    place: Place
    rows: pl.Series
    column: str
    written: str
    about: str
    allowed: tuple[str, ...]

    @property
    def in_rows(self) -> pl.Expr:
        return is_from(self.place) & pl.col("input_row").is_in(self.rows.implode())


@dataclass(frozen=True, eq=False)
class UnitAside:
    """A unit in a title or the like. `warning` is given unless it `holds` of the table's rows."""

    warning: Fault
    holds: Callable[[pl.DataFrame, Settings], bool]


def contradictions(
    frame: pl.DataFrame,
    units: Iterable[InlineUnit | UnitAside],
    faults: Sequence[Fault],
    settings: Settings,
) -> list[Fault]:
    """Find the units that their rows contradict, once any scenario's row is laid over its own."""
    found: list[Fault] = []
    unheeded: dict[Place | None, Fault] = {}
    for unit in units:
        if isinstance(unit, InlineUnit):
            found += _contradicted(valid_rows(frame, faults, [unit.about]), unit, settings)
        elif not unit.holds(frame, settings):
            unheeded.setdefault(unit.warning.place, unit.warning)
    return [*found, *unheeded.values()]


def mostly_holds(unit: InlineUnit, frame: pl.DataFrame, settings: Settings) -> bool:
    """Whether some row agrees with a unit, and each that does not says so itself."""
    stated, meant, _ = _as_read(frame, unit, settings)
    agrees = meant.is_in(unit.allowed).fill_null(False)
    rows = frame.filter(unit.in_rows, pl.col(unit.column).is_not_null())
    holds = agrees.any() & (agrees | stated.is_not_null()).all()
    return rows.is_empty() or bool(rows.with_columns(holds=holds)["holds"][0])


def _as_read(
    frame: pl.DataFrame, unit: InlineUnit, settings: Settings
) -> tuple[pl.Expr, pl.Expr, str | None]:
    """The cell that a unit speaks of, what it is taken to mean, and what a blank there means."""
    stated, blank = pl.col(unit.about), None
    if unit.about == "currency":
        stated = pl.coalesce(c for c in (f"{unit.column}_currency", "currency") if c in frame)
        is_flat = unit.column == "flat_rate"
        blank = settings.planning.flat_rate_currency if is_flat else settings.currency
    meant = pl.coalesce(stated, pl.lit(blank, pl.String))
    if unit.about == "period":
        blank = "every year"
        meant = pl.when(stated.str.contains("[-m]")).then(pl.lit("month")).otherwise(pl.lit("year"))
    return stated, meant, blank


def _contradicted(frame: pl.DataFrame, unit: InlineUnit, settings: Settings) -> list[Fault]:
    stated, meant, blank = _as_read(frame, unit, settings)
    return faults_at(
        frame.filter(unit.in_rows, ~meant.is_in(unit.allowed)).with_columns(stated=stated),
        unit.column,
        lambda row: (
            f"is marked {quoted(unit.written)}, but the row's {unit.about} is "
            + (row["stated"] or f"blank, which means {blank}")
        ),
    )
