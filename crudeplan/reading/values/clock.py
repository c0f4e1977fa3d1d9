"""The time of day after a date, and the time zone that it is in."""

import re
from datetime import MAXYEAR, UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

#: Read beside a table's own columns, where a file gives each row's zone.
TIME_ZONE = "time_zone"

_AREAS = "africa|america|asia|atlantic|australia|europe|indian|pacific|us"
_OFFSET = r"(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>\d\d))?"
_CLOCK = re.compile(
    r"(?:t|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)? ?(?P<half>[ap]m\b)? ?"
    rf"(?P<zone>(?P<utc>z|utc|gmt)? ?(?:{_OFFSET})? ?[(\[]?(?P<name>[a-z]{{2,}}[a-z/_-]*)?[)\]]?)$"
)
#: A time zone in a heading: UTC, GMT+1, CET, Europe/Oslo.
ZONE_IN_HEADING = re.compile(
    r"[ _(\[]*(?<![A-Za-z])((?i:utc|gmt)(?: ?[+-]\d\d?(?::?\d\d)?)?|[CEW]ES?T|[A-Z][SD]T|SGT|HKT"
    rf"|(?i:{_AREAS})/[\w/-]+)(?![A-Za-z])[)\]]?"
)


class Clock(NamedTuple):
    """`zone` is the zone's text, in lower case, and empty if none is stated."""

    since_midnight: timedelta = timedelta()
    zone: str = ""
    #: The zone, if its text can mean only one.
    tz: tzinfo | None = None

    def on(self, midnight: datetime, zone: ZoneInfo | None) -> datetime | None:
        """That day's time on a clock in `zone`. None if it is in a zone that cannot be told.

        IST is India's, Ireland's and Israel's, so such letters count only for `zone` itself.
        """
        moment = midnight + self.since_midnight
        # Trading systems end what has no end on 9999-12-31, which no zone may move.
        if not (zone and self.zone) or moment.year == MAXYEAR:
            return moment
        if self.tz:
            return moment.replace(tzinfo=self.tz).astimezone(zone).replace(tzinfo=None)
        own = {zone.tzname(moment.replace(month=month, day=1)) for month in (1, 7)}
        return moment if self.zone.upper().strip("()[]") in {*own, "LT", "LOCAL"} else None


def split_clock(text: str) -> tuple[str, Clock | None]:
    """Part lower-case text into its date and its time of day. 24:00 is still the day it ends."""
    if not (match := _CLOCK.search(text)):
        return text, None
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    minutes = min(60 * hour + int(match["minute"]), 24 * 60 - 1)
    return text[: match.start()], Clock(timedelta(minutes=minutes), match["zone"], _tz(match))


def _tz(match: re.Match[str]) -> tzinfo | None:
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        return timezone(-offset if match["sign"] == "-" else offset)
    if match["utc"] or match["name"] in ("utc", "gmt"):
        return UTC
    key = _zones().get(match["name"]) if "/" in (match["name"] or "") else None
    return ZoneInfo(key) if key else None


@cache
def _zones() -> dict[str, str]:
    return {key.lower(): key for key in available_timezones()}
