"""The settings that the service itself runs by, which must outlast a fault in the case."""

from pathlib import Path

from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import read_settings
from crudeplan.errors import CaseError
from crudeplan.service.notes import Note
from crudeplan.settings import Settings

_LAST_GOOD = Note("timetable", Settings)


def timetable_for(case: Path, out: Path) -> Settings:
    """The case's calendar, schedules and sensor, or the last that could be read.

    So a schedule still fires while the case is faulty or gone, and its plan is then owed.
    """
    last = _LAST_GOOD.read(out)
    try:
        now = read_settings(take_snapshot(case))
    except CaseError:
        return last or Settings()
    timetable = Settings(
        timezone=now.timezone,
        year_starts=now.year_starts,
        schedules=now.schedules,
        sensor=now.sensor,
    )
    if timetable != last:
        _LAST_GOOD.write(out, timetable)
    return timetable
