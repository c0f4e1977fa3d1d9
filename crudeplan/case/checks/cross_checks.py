"""Checks across tables, and across the rows of one."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import polars as pl

from crudeplan.case.checks.contracts import check_contracts
from crudeplan.case.checks.currencies_in_use import currencies_in_use
from crudeplan.case.checks.directory import (
    DEFINED_BY,
    SITE_KINDS,
    directory_of,
    unknown_names,
)
from crudeplan.case.checks.freight import check_freight
from crudeplan.case.checks.projects import check_projects
from crudeplan.case.checks.quality import check_quality
from crudeplan.case.checks.tables import Tables
from crudeplan.case.exchange import find_conversion
from crudeplan.case.files.merging import shown
from crudeplan.case.lane_facts import with_lane_facts
from crudeplan.errors import Fault, Place
from crudeplan.reading.faults import faults_at
from crudeplan.reading.names import name_key, name_keys, quoted
from crudeplan.settings import Settings
from crudeplan.tables import TABLES
from crudeplan.tables.columns import PROVENANCE

#: Two quotes of one pair on one day may differ by this share: they are rounded, or hours apart.
_QUOTES_MAY_DIFFER = 0.01


def check_across(
    settings: Settings,
    frames: Mapping[str, pl.DataFrame],
    faults: Mapping[str, Sequence[Fault]],
    as_of: date | None,
) -> list[Fault]:
    frames = {**frames, "freight_rates": with_lane_facts(frames["freight_rates"], settings)}
    tables = Tables(frames, faults, directory_of(frames))
    return [
        *_names(tables),
        *_lines_named_like_sites(tables),
        *_storage(tables),
        *_tanks(tables),
        *_shares(tables),
        *check_contracts(tables),
        *check_freight(tables, settings),
        *check_quality(tables),
        *check_projects(tables),
        *_quotes_both_ways(frames["exchange_rates"]),
        *_exchange_rates(tables, settings, as_of),
    ]


def _names(tables: Tables) -> Iterator[Fault]:
    for name, table in TABLES.items():
        for column in table.columns:
            if column.refers_to and all(tables.whole(*DEFINED_BY[k]) for k in column.refers_to):
                yield from unknown_names(tables.frames[name], column, tables.directory)


def _lines_named_like_sites(tables: Tables) -> list[Fault]:
    clashes = tables.directory.of(["line"]).keys() & tables.directory.of(SITE_KINDS).keys()
    if not clashes:
        return []
    rates = tables.frames["inland_rates"]
    return faults_at(
        rates.filter(name_keys(rates["line"]).is_in(clashes)).unique("line", maintain_order=True),
        "line",
        lambda row: (
            f"{quoted(row['line'])} is the name of a site too, so capacities could not tell them "
            "apart; rename the line"
        ),
    )


def _storage(tables: Tables) -> Iterator[Fault]:
    sites = tables.frames["sites"]
    yield from faults_at(
        sites.filter(pl.col("kind") == "source", pl.col("storage_kt") > 0),
        "storage_kt",
        lambda _: "is not used: a source carries no stock",
        "warning",
    )
    sites = tables.valid_rows("sites", "storage_kt")
    tankless = sites.filter(pl.col("kind") != "source", pl.col("storage_kt").is_null())
    for held in (tables.frames["stocks"], tables.frames["tanks"]):
        yield from faults_at(
            held.filter(name_keys(held["site"]).is_in(name_keys(tankless["site"]).implode())),
            "site",
            lambda row: f"{quoted(row['site'])} has no storage_kt in sites, so it holds no stock",
        )


def _tanks(tables: Tables) -> Iterator[Fault]:
    sites = tables.valid_rows("sites", "site", "storage_kt")
    storage = dict(zip(name_keys(sites["site"]), sites["storage_kt"], strict=True))
    for column in ("min_stock_kt", "closing_stock_kt"):
        for row in tables.valid_rows("tanks", "site", column).drop_nulls(column).to_dicts():
            room = storage.get(name_key(row["site"]))
            if room is not None and row[column] > room:
                message = f"{shown(row[column])} is above the site's storage_kt of {shown(room)}"
                yield Fault(message, Place.of(row), column)


def _shares(tables: Tables) -> list[Fault]:
    limits = tables.frames["capacities"]
    if not limits["max_share"].count() or not tables.whole("capacities", "name"):
        return []
    known = tables.directory.of(TABLES["capacities"].columns[0].refers_to)
    blank = tables.valid_rows("capacities", "max_kt").filter(pl.col("max_kt").is_null())
    own = limits.filter(pl.col("grade").is_null()).join(
        blank, on=list(PROVENANCE), how="anti", nulls_equal=True
    )
    limited = {name_key(name) for name in own["name"]}
    if not limited <= known.keys():  # The row with the max_kt may be the one that is misspelt.
        return []
    shares = limits.drop_nulls(["max_share", "grade"])
    return faults_at(
        shares.filter(name_keys(shares["name"]).is_in(list(known.keys() - limited))),
        "max_share",
        lambda row: (
            f"is a share of the max_kt of {quoted(row['name'])}, but no row without a "
            "grade gives one"
        ),
    )


def _quotes_both_ways(rates: pl.DataFrame) -> list[Fault]:
    if rates.height < 2:
        return []
    rates = rates.filter(pl.col("rate") > 0)
    inverse = rates.filter(pl.col("base") > pl.col("quote")).select(
        "date", base="quote", quote="base", inverse="rate", other=pl.struct(*PROVENANCE)
    )
    both = rates.join(
        inverse, on=["date", "base", "quote"], nulls_equal=True, maintain_order="left"
    )
    return faults_at(
        both.filter((pl.col("rate") * pl.col("inverse") - 1).abs() > _QUOTES_MAY_DIFFER),
        "rate",
        lambda row: (
            f"1 {row['base']} is {shown(row['rate'])} {row['quote']} here, but "
            f"{1 / row['inverse']:.6g} by {Place.of(row['other'])}, for the same date"
        ),
    )


def _exchange_rates(tables: Tables, settings: Settings, as_of: date | None) -> Iterator[Fault]:
    if not tables.whole("exchange_rates", *TABLES["exchange_rates"].names):
        return
    rates, own = tables.frames["exchange_rates"], settings.currency
    for row in currencies_in_use(tables.frames, settings, as_of).to_dicts():
        currency = row["currency"]
        if find_conversion(rates, currency, own, as_of or date.max):
            continue
        if as_of and find_conversion(rates, currency, own, date.max):
            cause = f"on or before {as_of}; exchange_rates has only later ones"
        else:
            cause = "in exchange_rates, direct or through one other currency"
        message = f"there is no exchange rate between {currency} and {own} {cause}"
        yield Fault(message, Place.of(row), "currency")
