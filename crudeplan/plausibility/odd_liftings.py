"""Liftings whose dates look mistyped. A wrong year takes a cargo out of the plan unseen."""

from collections.abc import Iterator
from datetime import date, timedelta

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.network.tariff import grouped
from crudeplan.plausibility.repeats import once_each
from crudeplan.tables.columns import Row

#: No voyage takes longer than this, and few ships are fixed further ahead.
_QUARTER = timedelta(90)
#: A ship may be this much later than twice its lane's days at sea.
_DELAY = timedelta(30)
_YEAR = timedelta(365)


def odd_liftings(case: Case, horizon: Horizon) -> Iterator[Fault]:
    if horizon.monthly:
        yield from once_each(_slow(case, horizon))
        yield from once_each(_far_ahead(case, horizon))
        yield from once_each(_out_of_order(case, horizon))


def _slow(case: Case, horizon: Horizon) -> Iterator[Fault]:
    lanes = grouped(rows(case, "freight_rates"), "source", "port", "vessel_class")
    for row in rows(case, "liftings"):
        rates = lanes.get((row["source"], row["port"], row["vessel_class"]), ())
        usual = timedelta(max((rate["voyage_days"] for rate in rates), default=0))
        taken = row["arrives"] - row["loaded"]
        is_recent = row["arrives"] >= horizon.years[0].first
        if is_recent and taken > (2 * usual + _DELAY if usual else _QUARTER):
            message = f"this cargo is at sea for {taken.days:,} days"
            message += f", and its lane takes {usual.days}" if usual else ""
            message += f"; check that it loads on {row['loaded']} and arrives on {row['arrives']}"
            yield warning(message, Place.of(row), "arrives")


def _far_ahead(case: Case, horizon: Horizon) -> Iterator[Fault]:
    for row in rows(case, "liftings"):
        if row["loaded"] > max(horizon.end, horizon.as_of + _QUARTER):
            message = (
                f"this cargo loads on {row['loaded']}, after the plan's last month, so the plan "
                "leaves it out; check the year"
            )
            yield warning(message, Place.of(row), "loaded")


def _out_of_order(case: Case, horizon: Horizon) -> Iterator[Fault]:
    """In a list by date, a row before the plan year that would be in its place a year later."""
    for sheet in grouped(rows(case, "liftings"), "input_file", "input_sheet").values():
        listed: list[Row] = sorted(sheet, key=lambda row: row["input_row"] or 0)
        days = [date.min, *(row["loaded"] for row in listed), date.max]
        for at, row in enumerate(listed[1:], 2):
            earlier, before, own, after = days[at - 2 : at + 2]
            is_lost = row["arrives"] < horizon.years[0].first and own < before - _QUARTER
            if is_lost and earlier <= before <= own + _YEAR <= min(after, horizon.end):
                message = (
                    f"this cargo loads on {own}, out of order and before the plan year, so the "
                    "plan leaves it out; check the year"
                )
                yield warning(message, Place.of(row), "loaded")
