"""Columns of dates whose cells have a time of day in some zone."""

from collections.abc import Mapping
from zoneinfo import ZoneInfo

import polars as pl

from crudeplan.errors import Fault, Place, warning
from crudeplan.reading.names import quoted
from crudeplan.reading.values.clock import TIME_ZONE
from crudeplan.reading.values.dates import is_midnight, parse_date, stamped_in


def with_zones(text: pl.DataFrame, columns: list[str], headed: Mapping[str, str]) -> pl.DataFrame:
    """Write into each time of day the zone that its row, or its column's heading, gives."""
    for name in columns:
        if TIME_ZONE in text or name in headed:
            zones = text.get_column(TIME_ZONE, default=pl.repeat(None, text.height, eager=True))
            stamps = [
                stamped_in(cell, zone) if cell and (zone := own or headed.get(name)) else cell
                for cell, own in zip(text[name], zones, strict=True)
            ]
            text = text.with_columns(pl.Series(name, stamps, pl.String))
    return text


def moved_midnights(column: str, cells: pl.DataFrame, zone: ZoneInfo) -> list[Fault]:
    """Warn of a stamp at midnight that is on another day here. Exports write plain dates so."""
    stamps = cells.filter(pl.col("text").str.contains("0:00"), pl.col("reading").is_not_null())
    for row in stamps.unique("text", keep="first", maintain_order=True).iter_rows(named=True):
        if is_midnight(row["text"]) and row["reading"] not in parse_date(row["text"]).values():
            message = (
                f"{quoted(row['text'])} is {row['reading']} in the case's time zone, {zone}; if "
                "the dates are meant as written, leave out their times, or set timezone"
            )
            return [warning(message, Place.of(row), column)]
    return []
