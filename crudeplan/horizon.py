"""The calendar of a plan: its date, its plan years and its periods."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, cached_property
from typing import Literal, NamedTuple

from crudeplan.errors import CaseError
from crudeplan.settings import Settings, today

_YEARS = range(1900, 2200)


class Period(NamedTuple):
    """A plan year, a month or a day. `year` is the plan year that holds it."""

    first: date
    last: date
    year: int
    unit: Literal["year", "month", "day"]

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def is_year(self) -> bool:
        return self.unit == "year"

    @property
    def month(self) -> date | None:
        """What a published `month` column holds for it."""
        return None if self.is_year else self.first.replace(day=1)

    def __str__(self) -> str:
        if self.is_year:
            return str(self.year)
        return f"{self.first:%b %Y}" if self.unit == "month" else f"{self.first:%d %b %Y}"


def add_months(month: date, count: int) -> date:
    """The 1st of the month that is `count` months on."""
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def plan_year_of(day: date, year_starts: int) -> int:
    return day.year - (day.month < year_starts)


@cache
def _period(first: date, months: int, year_starts: int) -> Period:
    last = add_months(first, months) - timedelta(1)
    return Period(first, last, plan_year_of(first, year_starts), "month" if months == 1 else "year")


@dataclass(frozen=True)
class Horizon:
    as_of: date
    year: int
    year_starts: int = 1
    monthly: bool = False
    #: A monthly plan has at least this many months, even if that takes it past its year's end.
    fewest_months: int = 0

    @property
    def plan(self) -> str:
        return "monthly" if self.monthly else "annual"

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        """What is planned: the months from the as-of month on, or the year as one."""
        year = self.plan_year(self.year)
        if not self.monthly:
            return (year,)
        left = [month for month in self.months_in(year) if month.last >= self.as_of]
        count = max(len(left), self.fewest_months) if left else 0
        return tuple(self.month_of(left[0].first, later) for later in range(count))

    @cached_property
    def years(self) -> tuple[Period, ...]:
        """The plan years that the periods reach into, each whole."""
        return tuple(map(self.plan_year, range(self.year, self.periods[-1].year + 1)))

    @property
    def end(self) -> date:
        return self.periods[-1].last

    def plan_year(self, year: int) -> Period:
        return _period(date(year, self.year_starts, 1), 12, self.year_starts)

    def month_of(self, day: date, later: int = 0) -> Period:
        """The month that holds a day, or the one that is `later` months on."""
        return _period(add_months(day, later), 1, self.year_starts)

    def period_of(self, month: date | None) -> Period:
        """The period that a published `month` column stands for."""
        return self.month_of(month) if month else self.years[0]

    def months_in(self, period: Period) -> tuple[Period, ...]:
        """A year's twelve months, or the one month that holds a shorter period."""
        return tuple(self.month_of(period.first, n) for n in range(12 if period.is_year else 1))

    def share_of_year(self, period: Period) -> float:
        return period.days / self.plan_year(period.year).days

    def pricing_date(self, period: Period) -> date:
        """The first day of a period on which a valid rate puts something on offer."""
        return max(period.first, self.as_of)


def horizon_for(
    settings: Settings, as_of: date | None = None, year: int | None = None, monthly: bool = False
) -> Horizon:
    """As of today and for the plan year that holds that date, unless told otherwise."""
    as_of = as_of or today(settings)
    year = plan_year_of(as_of, settings.year_starts) if year is None else year
    if year not in _YEARS or as_of.year not in _YEARS:
        raise CaseError(f"the plan year and as-of date must lie in {_YEARS[0]} to {_YEARS[-1]}")
    fewest_months = settings.planning.horizon_months or 0
    horizon = Horizon(as_of, year, settings.year_starts, monthly, fewest_months)
    if not horizon.periods:
        raise CaseError(f"plan year {year} has no month left to plan as of {as_of}")
    return horizon
