"""Checks of the freight rates once each has its lane's facts."""

from collections.abc import Iterator

import polars as pl

from crudeplan.case.checks.tables import Tables
from crudeplan.case.files.merging import shown
from crudeplan.case.lane_facts import dropping_extra_costs
from crudeplan.errors import Fault, Place
from crudeplan.reading.faults import faults_at
from crudeplan.settings import Settings
from crudeplan.tables.inputs import FREIGHT_RATES


def check_freight(tables: Tables, settings: Settings) -> Iterator[Fault]:
    rates = tables.frames["freight_rates"]
    worldscale = rates.filter(per="worldscale")
    if tables.whole("freight_rates", "flat_rate"):
        yield from faults_at(
            worldscale.filter(pl.col("flat_rate").is_null()),
            "flat_rate",
            lambda _: "is blank, but is needed for a Worldscale rate",
        )
    if tables.whole("freight_rates", *FREIGHT_RATES.key, "extra_cost", "per"):
        yield from faults_at(
            dropping_extra_costs(rates, settings),
            "extra_cost",
            lambda row: (
                f"this quote drops the extra cost of {shown(row['before']['extra_cost'])} in "
                f"{Place.of(row['before'])}; repeat it to keep it, or write 0"
            ),
            "warning",
        )
    flat, own = settings.planning.flat_rate_currency, settings.currency
    if flat != own:
        blank = pl.col("currency", "extra_cost_currency").is_null()
        yield from faults_at(
            worldscale.filter(blank, pl.col("extra_cost") != 0, flat_rate_currency=flat),
            "extra_cost",
            lambda _: (
                f"is taken as {own}, though the flat rate is in {flat}; fill in currency or "
                "extra_cost_currency to say which is meant"
            ),
            "warning",
        )
