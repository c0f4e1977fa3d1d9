"""The rows whose amounts need an exchange rate."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from crudeplan.horizon import plan_year_of
from crudeplan.settings import Settings
from crudeplan.tables import TABLES
from crudeplan.tables.columns import PROVENANCE


def currencies_in_use(
    tables: Mapping[str, pl.DataFrame], settings: Settings, as_of: date | None
) -> pl.DataFrame:
    """The first row in each foreign `currency`, among those that can still apply."""
    firsts = []
    for name, table in TABLES.items():
        frame = tables[name]
        if "currency" not in frame or set(frame["currency"].unique()) <= {None, settings.currency}:
            continue
        amounts = [column.name for column in table.columns if column.kind == "money"]
        rows = frame.filter(
            pl.col("currency") != settings.currency,
            pl.any_horizontal(pl.col(amounts).is_not_null()),
            ~_is_past(name, as_of, settings.year_starts).fill_null(False) if as_of else True,
        )
        firsts.append(rows.select("currency", *PROVENANCE))
    none = pl.DataFrame(schema={"currency": pl.String(), **PROVENANCE})
    return pl.concat([none, *firsts]).unique("currency", keep="first", maintain_order=True)


def _is_past(table: str, as_of: date, year_starts: int) -> pl.Expr:
    if table == "supply":
        return pl.col("period").cast(pl.Int64, strict=False) < plan_year_of(as_of, year_starts)
    if table == "liftings":
        return pl.col("arrives") < as_of.replace(day=1)
    return pl.col("valid_to") < as_of
