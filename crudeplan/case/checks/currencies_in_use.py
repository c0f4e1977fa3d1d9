"""The rows whose amounts need an exchange rate."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from crudeplan.horizon import plan_year_of
from crudeplan.settings import Settings
from crudeplan.tables import TABLES
from crudeplan.tables.columns import PROVENANCE, Table


def currencies_in_use(
    tables: Mapping[str, pl.DataFrame], settings: Settings, as_of: date | None
) -> pl.DataFrame:
    """Find the first row in each foreign `currency`, among those that can still apply."""
    firsts = [pl.DataFrame(schema={"currency": pl.String(), **PROVENANCE})]
    for name, table in TABLES.items():
        amounts = [column.name for column in table.columns if column.kind == "money"]
        frame = tables[name]
        if not amounts or frame.is_empty():
            continue
        if as_of:
            frame = frame.filter(~_is_past(table, as_of, settings).fill_null(False))
        for amount in amounts:
            currency = pl.coalesce(c for c in (f"{amount}_currency", "currency") if c in frame)
            rows = frame.filter(currency != settings.currency, _is_money(name, amount))
            firsts.append(rows.select(currency.alias("currency"), *PROVENANCE))
    return pl.concat(firsts).unique("currency", keep="first", maintain_order=True)


def _is_money(table: str, amount: str) -> pl.Expr:
    """A Worldscale `rate` is in points, and no other rate uses a `flat_rate`."""
    given = pl.col(amount).is_not_null()
    if table == "freight_rates" and amount in ("rate", "flat_rate"):
        return given & ((pl.col("per") == "worldscale") == (amount == "flat_rate"))
    return given


def _is_past(table: Table, as_of: date, settings: Settings) -> pl.Expr:
    year = plan_year_of(as_of, settings.year_starts)
    year_start = date(year, settings.year_starts, 1)
    if table.name == "supply":
        period = pl.col("period")
        past_month = period.str.contains("-") & (period < f"{year_start:%Y-%m}")
        return past_month | (period.cast(pl.Int64, strict=False) < year)
    if table.name == "liftings":
        return pl.col("arrives") < as_of.replace(day=1)
    if "valid_to" not in table.names:
        return pl.lit(False)
    # An annual plan's mean takes in expired prices too, and asks for their rates as it prices them.
    return pl.col("valid_to") < as_of
