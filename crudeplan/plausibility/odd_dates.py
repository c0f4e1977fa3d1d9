"""Facts whose dates look mistyped. A wrong year takes a cargo out of the plan unseen."""

from collections.abc import Iterator
from datetime import date, timedelta

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon, add_months
from crudeplan.network.outages import Outages
from crudeplan.network.tariff import grouped
from crudeplan.plausibility.repeats import once_each
from crudeplan.tables.columns import Row

#: No voyage takes longer than this, and few ships are fixed further ahead.
_QUARTER = timedelta(90)
#: A ship may be this much later than twice its lane's days at sea.
_DELAY = timedelta(30)
_YEAR = timedelta(365)


def odd_dates(case: Case, horizon: Horizon) -> Iterator[Fault]:
    checks = (_slow, _far_ahead, _out_of_order, _long_ago, _stray_receipts, _loading_while_shut)
    for check in checks if horizon.monthly else ():
        yield from once_each(check(case, horizon))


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
    """In a list by date, a row of another plan year that would be in its place in this one."""
    year = horizon.years[0]
    for sheet in grouped(rows(case, "liftings"), "input_file", "input_sheet").values():
        listed: list[Row] = sorted(sheet, key=lambda row: row["input_row"] or 0)
        days = [date.min, date.min, *(row["loaded"] for row in listed), date.max]
        for at, row in enumerate(listed):
            earlier, before, own, after = days[at : at + 4]
            is_early = row["arrives"] < year.first and own + _QUARTER < before
            is_late = own > year.last and own - _QUARTER > after and at > 0
            meant = own + _YEAR if is_early else own - _YEAR
            if (is_early or is_late) and earlier <= before <= meant <= min(after, horizon.end):
                message = f"this cargo loads on {own}, a year out of its order; check the year"
                yield warning(message, Place.of(row), "loaded")


def _long_ago(case: Case, horizon: Horizon) -> Iterator[Fault]:
    """A cargo before the plan year that has no other within a year of it."""
    liftings = sorted(rows(case, "liftings"), key=lambda row: row["loaded"])
    days = [date.min, *(row["loaded"] for row in liftings), horizon.as_of]
    for before, row, after in zip(days, liftings, days[2:], strict=False):
        is_alone = min(row["loaded"] - before, after - row["loaded"]) > _YEAR + _QUARTER
        if is_alone and row["arrives"] < horizon.years[0].first:
            message = f"this cargo loads on {row['loaded']}, long before any other; check the year"
            yield warning(message, Place.of(row), "loaded")


def _stray_receipts(case: Case, horizon: Horizon) -> Iterator[Fault]:
    """A lone receipt of an earlier year, where this year lacks one for the same month."""
    year = horizon.years[0]
    gone = [month.first for month in horizon.months_in(year) if month < horizon.periods[0]]
    for group in grouped(rows(case, "receipts"), "source", "grade", "contract").values():
        months = {row["month"] for row in group}
        for row in (row for row in group if row["month"] < year.first):
            is_alone = months.isdisjoint(add_months(row["month"], n) for n in (-1, 1))
            lacking = [x for x in gone if x.month == row["month"].month and x not in months]
            if is_alone and lacking:
                message = f"is before the plan year, which has no receipt for {lacking[0]:%b %Y}"
                yield warning(f"{message}; check the year", Place.of(row), "month")


def _loading_while_shut(case: Case, horizon: Horizon) -> Iterator[Fault]:
    """The cargo schedule says this itself of the months that it dates."""
    undated = horizon.periods[case.settings.cargo_schedule.months or 0 :]
    outages = Outages(case, horizon)
    for row in rows(case, "liftings"):
        source, day = row["source"], row["loaded"]
        if horizon.month_of(day) in undated and source in outages.shut_on(day):
            message = f"{source} is shut on {day}, but this lifting keeps its dates"
            yield warning(message, Place.of(row), "loaded")
