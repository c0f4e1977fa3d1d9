"""Types exchange rates, in the table's own layout or a publisher's, as rates for one unit."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import polars as pl

from crudeplan.reading.exchange.layouts import published_quotes
from crudeplan.reading.exchange.units import UNITS, figures_in, is_units
from crudeplan.reading.faults import faults_at
from crudeplan.reading.grid import Grid
from crudeplan.reading.header import match_headings
from crudeplan.reading.names import tidy
from crudeplan.reading.values.ambiguity import section_for
from crudeplan.reading.values.cells import Origin, Part, type_cells
from crudeplan.reading.values.dates import is_midnight, parse_moment, without_time
from crudeplan.settings import Settings
from crudeplan.settings.reading import FileSettings, ReadingSettings
from crudeplan.tables.columns import Table


def naming_units(grid: Grid, table: Table, settings: FileSettings) -> FileSettings:
    """Add to a file's settings the heading of any column of units, such as `Nominal`."""
    header = match_headings(grid, table, settings)
    for column, heading in header.unknown.items() if header else ():
        if header and is_units(heading, grid.rows[column].slice(header.index + 1)):
            columns = {tidy(heading): UNITS.name, **(settings.columns or {})}
            return settings.model_copy(update={"columns": columns})
    return settings


def with_units(table: Table) -> Table:
    return replace(table, columns=(*table.columns, UNITS))


def type_rates(text: pl.DataFrame, table: Table, origin: Origin) -> Part:
    """Type the table's columns, and divide each rate by its `units`, if the text has them."""
    if UNITS.name not in text:
        return type_cells(text, table, origin)
    text = text.with_columns(figures_in(text[UNITS.name]))
    part = type_cells(text, with_units(table), origin)
    rate = pl.col("rate") / pl.col(UNITS.name).fill_null(1)
    return replace(part, frame=part.frame.with_columns(rate).drop(UNITS.name))


def read_download(grid: Grid, table: Table, settings: Settings) -> Part | None:
    """Read a publisher's layout, or return None if the grid has none."""
    # A download follows its publisher's habits, not the case's: only its own settings count.
    path = grid.place.file
    quotes = published_quotes(grid, ReadingSettings(files=settings.reading.files).for_file(path))
    if quotes is None:
        return None
    origin = Origin(
        grid, quotes.settings, section_for(path), settings.currency, ZoneInfo(settings.timezone)
    )
    # A history stamps each day with its midnight in the market's own zone.
    stamps = quotes.text["date"]
    timed = stamps.filter(stamps.str.contains(":")).unique()
    days = stamps.replace({stamp: without_time(stamp) for stamp in timed if is_midnight(stamp)})
    part = type_rates(quotes.text.with_columns(days), table, origin)
    undated = quotes.text.filter(pl.col("date").is_null())
    faults = (
        *grid.faults,
        *quotes.faults,
        *faults_at(undated, "date", lambda _: "is blank, but a published quote needs its date"),
        *part.faults,
    )
    frame = _latest_of_each_day(part.frame, days, origin.zone) if quotes.is_history else part.frame
    return replace(part, frame=frame, faults=tuple(dict.fromkeys(faults)))


def _latest_of_each_day(frame: pl.DataFrame, stamps: pl.Series, zone: ZoneInfo) -> pl.DataFrame:
    """Keep a day's latest quote by its time, and on a history's last day by its row.

    Any other day that stands twice is left, to be refused as a duplicate.
    """
    minutes = {
        stamp: 60 * moment.hour + moment.minute
        for stamp in stamps.filter(stamps.str.contains(":")).unique()
        for moment in parse_moment(stamp, zone).values()
    }
    time, day = pl.col("time"), ("date", "base", "quote")
    is_last_day = pl.col("date") == pl.col("date").max().over("base", "quote")
    return (
        frame.with_columns(time=stamps.replace_strict(minutes, default=0, return_dtype=pl.Int64))
        .filter(time == time.max().over(day))
        .filter(~is_last_day.fill_null(False) | pl.struct(day).is_last_distinct())
        .drop("time")
    )
