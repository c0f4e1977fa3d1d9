"""A schedule's tables and its case, as the verifier looks them up by day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import Fault
from crudeplan.horizon import Horizon, Period
from crudeplan.tables.columns import Row
from crudeplan.verify.ledger import TOLERANCE_KT
from crudeplan.verify.lookup import CaseLookup, days_of

Tables = Mapping[str, pl.DataFrame]
#: Kilotonnes by grade.
Blend = dict[str, float]


class Diary:
    """The rules post what happens on each day here, for later rules to read."""

    def __init__(self, case: Case, horizon: Horizon, plan: Tables, schedule: Tables) -> None:
        self.lookup = lookup = CaseLookup(case, horizon)
        self.plan, self.schedule = plan, schedule
        self.months = lookup.periods[: case.settings.cargo_schedule.months]
        self.first, self.opening = _opening(lookup)
        self.last = self.months[-1].last
        self.days = [day for month in self.months for day in days_of(month) if day >= self.first]
        #: By account, name and day.
        self.entries: dict[tuple[str, str, date], Blend] = defaultdict(lambda: defaultdict(float))
        #: By column of schedule_summary.
        self.sums: dict[str, float] = defaultdict(float)
        #: By part, refinery (if the part is a refinery's) and month.
        self.money: dict[tuple[str, str | None, Period], float] = defaultdict(float)
        #: By name, the days by which a what-if has a cargo late.
        self.late: Mapping[str, int] = {}
        #: What a what-if shuts, with the first and last day.
        self.shut: Sequence[tuple[str, date, date]] = ()
        #: The schedule that a what-if starts from.
        self.before: Tables | None = None

    def post(self, account: str, name: str, day: date, grade: str, kt: float) -> None:
        self.entries[account, name, day][grade] += kt

    def total(self, account: str, name: str, day: date, cell: str | None = None) -> float:
        blend = self.entries.get((account, name, day), {})
        return sum(kt for grade, kt in blend.items() if cell in self.lookup.names_for(grade))

    def is_shut(self, name: str | None, day: date) -> bool:
        return self.lookup.is_shut(name, day) or self.is_shut_by_what_if(name, day)

    def is_shut_by_what_if(self, name: str | None, day: date) -> bool:
        return any(place == name and first <= day <= last for place, first, last in self.shut)

    def open_days(self, month: Period, *names: str | None) -> list[date]:
        """As the plan has them: a what-if changes no rate."""
        return [x for x in days_of(month) if not any(self.lookup.is_shut(at, x) for at in names)]

    def planned(self, table: str, month_column: str = "month") -> list[Row]:
        """The plan's rows for the months that are scheduled."""
        rows = self.plan[table].to_dicts()
        return [row for row in rows if self.months[0].first <= row[month_column] <= self.last]

    def misstated(self, given: Row, found: Mapping[str, float], when: str = "") -> Iterator[Fault]:
        """Money may be off by what the tolerance on tonnes is worth, even where nothing is run."""
        rates = (abs(x["margin"]) / x["crude_kt"] for x in self.planned("product_mix"))
        in_money = 0.01 + TOLERANCE_KT * max(rates, default=0) + 1e-7 * abs(self.sums["margin"])
        for column, figure in given.items():
            tolerance = 0.01 if "_kt" in column else in_money + 1e-7 * abs(found[column])
            if not abs(figure - found[column]) <= tolerance:
                yield Fault(
                    f"{column}{when} is given as {figure:,.2f}, but comes to {found[column]:,.2f}"
                )


def _opening(lookup: CaseLookup) -> tuple[date, dict[str, Blend]]:
    """The latest count by date that leaves out no counted site, or else each site's by month.

    Only where nothing has been counted does the assumed stock stand in.
    """
    first = lookup.periods[0].first
    by_month: dict[str, Blend] = {}
    counts = lookup.index("stocks", "month", "site")
    for month, site in sorted(key for key in counts if key[0] and key[0] <= first):
        by_month[site] = {row["grade"]: row["opening_kt"] for row in counts[month, site]}
    by_date: dict[date, dict[str, Blend]] = defaultdict(dict)
    for (day, site), rows in lookup.index("stocks", "date", "site").items():
        if day and (day == first or first < day <= lookup.as_of):
            by_date[day][site] = {row["grade"]: row["opening_kt"] for row in rows}
    counted = set(by_month).union(*by_date.values())
    start = max((day for day, count in by_date.items() if count.keys() == counted), default=None)
    if start:
        return start, by_date[start]
    assumed = {
        site: {grade: kt for grade, kt in blend.items() if grade in lookup.grades}
        for site, blend in lookup.case.settings.cargo_schedule.assumed_stock.items()
        if lookup.sites.get(site, {}).get("storage_kt") and lookup.sites[site]["kind"] != "source"
    }
    if any(assumed.values()) and not counted:
        return max(first, lookup.as_of), assumed
    return first, by_month
