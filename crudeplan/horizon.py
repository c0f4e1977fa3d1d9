"""The calendar of a plan: its year, its date and its periods."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from crudeplan.errors import CaseError
from crudeplan.settings import Settings, today

#: A month by its 1st. None is the whole plan year: the annual plan's only period.
Period = date | None

_YEARS = range(1900, 2200)


def add_months(month: date, count: int) -> date:
    """The 1st of the month that is `count` months on."""
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def plan_year_of(day: date, year_starts: int) -> int:
    return day.year - (day.month < year_starts)


@dataclass(frozen=True)
class Horizon:
    as_of: date
    year: int
    year_starts: int = 1
    monthly: bool = False

    @property
    def plan(self) -> str:
        return "monthly" if self.monthly else "annual"

    @cached_property
    def months(self) -> tuple[date, ...]:
        """All twelve months of the plan year."""
        return tuple(add_months(date(self.year, self.year_starts, 1), n) for n in range(12))

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        """What is planned: the months that are left, or the year as one."""
        if not self.monthly:
            return (None,)
        return tuple(month for month in self.months if month >= self.as_of.replace(day=1))

    def share_of_year(self, month: date) -> float:
        start = self.months[0]
        return (add_months(month, 1) - month).days / (add_months(start, 12) - start).days

    def pricing_date(self, period: Period) -> date:
        """The day on which a rate must be valid to apply in a period."""
        return max(period or self.months[0], self.as_of)

    def arrival(self, load: Period, voyage_days: float) -> Period:
        return add_months(load, int((voyage_days + 15) // 30)) if load else None


def horizon_for(
    settings: Settings, as_of: date | None = None, year: int | None = None, monthly: bool = False
) -> Horizon:
    """As of today and for the plan year that holds that date, unless told otherwise."""
    as_of = as_of or today(settings)
    year = plan_year_of(as_of, settings.year_starts) if year is None else year
    if year not in _YEARS or as_of.year not in _YEARS:
        raise CaseError(f"the plan year and as-of date must lie in {_YEARS[0]} to {_YEARS[-1]}")
    horizon = Horizon(as_of, year, settings.year_starts, monthly)
    if not horizon.periods:
        raise CaseError(f"plan year {year} has no month left to plan as of {as_of}")
    return horizon
