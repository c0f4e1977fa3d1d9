"""Fills in what a new freight quote leaves unsaid, from its lane's row before it."""

import polars as pl

from crudeplan.reading.names import name_keys
from crudeplan.settings import Settings

#: Until a case is assembled, this column marks the freight rates whose file has no `extra_cost`.
#: A blank under that heading drops the lane's extra cost; a file without it says nothing of it.
OMITS_EXTRA_COST = "omits_extra_cost"

_LANE = ("source", "port", "vessel_class")
_WORLDSCALE = pl.col("per").eq_missing("worldscale")


def with_lane_facts(rates: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Fill in `voyage_days`, `flat_rate`, `extra_cost` and the currencies of those amounts.

    An amount's own currency stays null where it is the row's. Doing this twice changes nothing.
    """
    rates = with_extra_costs(rates, settings)
    days, flat = pl.col("voyage_days"), pl.col("flat_rate")
    unit = pl.coalesce(
        "flat_rate_currency", "currency", pl.lit(settings.planning.flat_rate_currency)
    )
    if _has_new_quotes(rates, settings):
        unit = _by_lane(rates, pl.when(flat.is_not_null()).then(unit).forward_fill())
        days, flat = _by_lane(rates, days.forward_fill()), _by_lane(rates, flat.forward_fill())
    return rates.with_columns(
        voyage_days=days,
        flat_rate=pl.when(_WORLDSCALE).then(flat).otherwise("flat_rate"),
        flat_rate_currency=pl.when(_WORLDSCALE)
        .then(_unless_the_rows(unit, settings))
        .otherwise("flat_rate_currency"),
    )


def with_extra_costs(rates: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Carry each extra cost on to the later rows of the same `per` whose files omit the column."""
    if OMITS_EXTRA_COST in rates and _has_new_quotes(rates, settings):
        extra, per = pl.col("extra_cost"), pl.col("per")
        inherits = pl.col(OMITS_EXTRA_COST) & extra.is_null() & per.eq_missing(per.shift())
        giver = pl.when(~inherits).then(pl.int_range(pl.len())).forward_fill()
        unit = pl.coalesce("extra_cost_currency", "currency", pl.lit(settings.currency))
        unit = pl.when(extra.is_not_null()).then(unit)
        rates = rates.with_columns(
            extra_cost=_by_lane(rates, extra.gather(giver)),
            extra_cost_currency=_unless_the_rows(_by_lane(rates, unit.gather(giver)), settings),
        )
    return rates.drop(OMITS_EXTRA_COST, strict=False)


def dropping_extra_costs(rates: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Find the filled-in rows with no extra cost whose lane's row `before` has one."""
    if not _has_new_quotes(rates, settings) or not rates["extra_cost"].count():
        return rates.clear()
    before = pl.struct("extra_cost", "input_file", "input_sheet", "input_row").shift()
    return rates.with_columns(before=_by_lane(rates, before)).filter(
        pl.col("extra_cost").is_null(), pl.col("before").struct.field("extra_cost") != 0
    )


def _has_new_quotes(rates: pl.DataFrame, settings: Settings) -> bool:
    return settings.planning.new_quotes == "keep-facts" and rates["valid_from"].count() > 0


def _by_lane(rates: pl.DataFrame, value: pl.Expr) -> pl.Expr:
    """Work a value out along each lane's rows, from the earliest `valid_from` to the latest."""
    lane = [pl.lit(name_keys(rates[column])) for column in _LANE]
    return value.over(lane, order_by="valid_from")


def _unless_the_rows(currency: pl.Expr, settings: Settings) -> pl.Expr:
    return pl.when(currency != pl.col("currency").fill_null(settings.currency)).then(currency)
