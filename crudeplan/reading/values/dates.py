"""Dates, months and periods as people type them.

Each parser gives a text's meaning under either order of day and month. An order under which the
text means nothing is left out, so that one such cell can settle the order for its file.
"""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from crudeplan.reading.names import tidy
from crudeplan.reading.values.clock import Clock, split_clock

DAY_FIRST, MONTH_FIRST = ORDERS = ("day-first", "month-first")

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, 4, 9)
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b( of\b)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_DAYS = range(32_874, 73_051)  # 1990 to 2099


def parse_date(text: str, zone: ZoneInfo | None = None) -> dict[str, date]:
    """A stamp that states its own zone is the day that it is in `zone`."""
    return {order: moment.date() for order, moment in parse_moment(text, zone).items()}


def parse_moment(text: str, zone: ZoneInfo | None = None) -> dict[str, datetime]:
    """The date and time on a clock in `zone`, or as written if the text states no zone."""
    day, clock = split_clock(_plain(text))
    moments = {
        order: (clock or Clock()).on(datetime.combine(found, time()), zone)
        for order, found in _days(_ORDINAL.sub("", _WEEKDAY.sub("", day))).items()
    }
    return {order: moment for order, moment in moments.items() if moment}


def is_midnight(text: str) -> bool:
    clock = split_clock(_plain(text))[1]
    return clock is not None and not clock.since_midnight


def without_time(text: str) -> str:
    return split_clock(_plain(text))[0]


def stamped_in(text: str, zone: str) -> str:
    """Add a zone such as UTC to a time of day that states none."""
    clock = split_clock(_plain(text))[1]
    return f"{text} {zone}" if clock and not clock.zone else text


def _days(text: str) -> dict[str, date]:
    if match := re.fullmatch(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|[2-6]\d)\.?", text):
        # A two-digit year below 20 is more likely the day of 27-08-01, so it is refused.
        first, _, second, year = match.groups()
        days = _day(year, second, first), _day(year, first, second)
        return {order: day for order, day in zip(ORDERS, days, strict=True) if day}
    day = _in_one_order(text)
    return dict.fromkeys(ORDERS, day) if day else {}


def parse_month(text: str, zone: ZoneInfo | None = None) -> dict[str, date]:
    """A month by its name or number, or as a date on its 1st, in `zone` or as written."""
    plain = _plain(text)
    for pattern in (
        r"(?P<year>\d{4}) ?[-/ m年] ?(?P<month>\d\d?|[a-z]+)月?",
        r"(?P<year>20\d\d)(?P<month>\d\d)",
        r"(?P<month>\d\d?)[-/. ](?P<year>\d{4})",
        r"(?P<month>[a-z]+)[-/.,'’ ]*(?P<year>\d{4}|[2-6]\d)",
    ):
        if match := re.fullmatch(pattern, plain):
            month = _day(match["year"], match["month"], "1")
            return dict.fromkeys(ORDERS, month) if month else {}
    days = [*parse_date(text).items(), *parse_date(text, zone).items()]
    return {order: day for order, day in days if day.day == 1}


def parse_period(text: str, zone: ZoneInfo | None = None) -> dict[str, str]:
    plain = _plain(text).removesuffix(".")
    if plain in ("monthly", "every month", "each month"):
        return dict.fromkeys(ORDERS, "monthly")
    if match := re.fullmatch(r"((19|2[01])[0-9]{2})(\.0+)?", plain):
        return dict.fromkeys(ORDERS, match[1])
    return {order: f"{month:%Y-%m}" for order, month in parse_month(text, zone).items()}


def _plain(text: str) -> str:
    return re.sub("[\u2010-\u2014\u2212]", "-", unicodedata.normalize("NFKC", tidy(text)).lower())


def _in_one_order(text: str) -> date | None:
    if match := re.fullmatch(r"(\d{5})(\.\d+)?", text):
        return _EXCEL_EPOCH + timedelta(int(match[1])) if int(match[1]) in _EXCEL_DAYS else None
    for pattern in (
        r"(?P<year>\d{4})[-/. 年] ?(?P<month>\d\d?|[a-z]+)[-/. 月] ?(?P<day>\d\d?)[.日]?",
        r"(?P<year>19\d\d|20\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)[-/. ]*(?P<month>[a-z]+)[-/.,'’ ]*(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]+)[-/. ]*(?P<day>\d\d?)[-/.,'’ ]+(?P<year>\d{4}|\d\d)",
    ):
        if match := re.fullmatch(pattern, text):
            return _day(match["year"], match["month"], match["day"])
    return None


def _day(year: str, month: str, day: str) -> date | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        found = date(century + int(year), _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None
    return found if found.year >= 1900 else None
