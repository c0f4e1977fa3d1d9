"""When the service makes which plan. The timetable must outlast a fault in the case."""

from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from croniter import croniter

from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import load_case, read_settings
from crudeplan.errors import CaseError
from crudeplan.horizon import plan_year_of
from crudeplan.service.notes import Note
from crudeplan.service.priced_years import first_priced_year
from crudeplan.settings import Settings

PLANS = ("annual", "monthly")

_LAST_GOOD = Note("timetable", Settings)


def read_timetable(case: Path, out: Path) -> Settings:
    """The case's calendar, schedules and sensor, or the last that `timetable_for` could read.

    So a schedule still fires while the case is faulty or gone, and its plan is then owed.
    """
    try:
        now = read_settings(take_snapshot(case))
    except CaseError:
        return _LAST_GOOD.read(out) or Settings()
    return Settings(
        timezone=now.timezone,
        year_starts=now.year_starts,
        schedules=now.schedules,
        sensor=now.sensor,
    )


def timetable_for(case: Path, out: Path) -> Settings:
    """Read the timetable, and keep it for a time when it cannot be read."""
    timetable = read_timetable(case, out)
    if timetable != _LAST_GOOD.read(out):
        _LAST_GOOD.write(out, timetable)
    return timetable


def cron_for(plan: str, settings: Settings) -> str:
    if plan == "monthly":
        return settings.schedules.monthly
    return settings.schedules.annual or f"0 6 1 {(settings.year_starts - 2) % 12 + 1} *"


def last_firing(plan: str, settings: Settings, now: datetime) -> datetime:
    """The latest time, up to and including now, at which a plan fell due, on the case's clock."""
    after = (now.replace(microsecond=0) + timedelta(seconds=1)).astimezone(
        ZoneInfo(settings.timezone)
    )
    fired: datetime = croniter(cron_for(plan, settings), after).get_prev(datetime)
    return fired


def scheduled_year(plan: str, day: date, settings: Settings, case: Path) -> int:
    """The coming plan year for the annual plan. For the monthly, the first that has prices."""
    year = plan_year_of(day, settings.year_starts)
    if plan == "annual":
        return year + 1
    with suppress(CaseError):  # The run will say what is wrong.
        return first_priced_year(load_case(case), year, day) or year
    return year
