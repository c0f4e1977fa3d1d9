"""Supply contracts: when each is on offer, at what premium, and how soon it can load."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from crudeplan.case.case import Case, rows
from crudeplan.decisions import ContractKey
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon, Period
from crudeplan.network.outages import Outages
from crudeplan.network.periods import month_rows, year_rows
from crudeplan.network.tariff import Grade, Tariff, grouped
from crudeplan.tables.columns import Row


@dataclass(frozen=True)
class Contract:
    """Crude is on offer only where a row speaks of the year or the month: silence is no supply."""

    key: ContractKey
    grade: Grade
    #: The rows that state terms and limits, and the rows that state premiums.
    rows: Sequence[Row]
    premium_rows: Sequence[Row]
    horizon: Horizon
    default_lead_days: int | None
    outages: Outages

    def terms(self, year: int) -> Row:
        """The plan year's row, or an empty one."""
        return next(iter(year_rows(self.rows, year)), {})

    def is_open(self, period: Period) -> bool:
        months = self.horizon.months_in(period)
        return bool(self.terms(period.year)) or any(month_rows(self.rows, m) for m in months)

    def is_shut(self, period: Period) -> bool:
        """Whether its source is shut in every month of the period in which it is on offer."""
        source, outages = self.key.source, self.outages
        if not outages.always_count or not outages.shut_days(source, period):
            return False
        months = filter(self.is_open, self.horizon.months_in(period))
        return all(outages.is_shut(source, month) for month in months)

    def has_day_to_load(self, period: Period) -> bool:
        """Whether a month has a day, after the lead days, on which its source is open to ships."""
        if period.is_year:
            return not self.is_shut(period)
        earliest = self.earliest_loading(period.year) or self.horizon.as_of
        left = period._replace(first=max(period.first, earliest))
        is_shut = self.outages.always_count and self.outages.is_shut(self.key.source, left)
        return left.days > 0 and not is_shut

    def counts_on_loading(self, year: int) -> bool:
        terms = self.terms(year) or self.terms(self.horizon.year)
        return terms.get("counted_on") == "loading"

    def supply_year(self, load: Period, arrival: Period) -> Period:
        """The plan year in which a cargo counts."""
        return self.horizon.plan_year((load if self.counts_on_loading(load.year) else arrival).year)

    def earliest_loading(self, year: int) -> date | None:
        """None where no lead days are set."""
        own = self.terms(year).get("lead_days")
        days = self.default_lead_days if own is None else own
        return None if days is None else self.horizon.as_of + timedelta(days)

    def premium(self, period: Period, tariff: Tariff) -> float:
        """For a kilotonne that loads in the period. A year has the mean of its open months."""
        months = self.horizon.months_in(period)
        months = tuple(filter(self.is_open, months)) or months
        premiums = [self._premium_in(month, tariff) for month in months]
        if len(set(premiums)) == 1:
            return premiums[0]
        days = [month.days for month in months]
        return sum(p * d for p, d in zip(premiums, days, strict=True)) / sum(days)

    def _premium_in(self, month: Period, tariff: Tariff) -> float:
        """What loaded last year and counts in this one has this year's premium."""
        has_own_year = self.counts_on_loading(month.year) and self.terms(month.year)
        year = month.year if has_own_year else max(month.year, self.horizon.year)
        row = next(iter(month_rows(self.premium_rows, month)), self.terms(year))
        return tariff.per_kt(row, "premium", self.grade) if row.get("premium") else 0.0

    def doubts(self) -> Iterator[Fault]:
        for year in self.horizon.years:
            match year_rows(self.rows, year.year):
                case [row, replaced] if row["premium"] is None and replaced["premium"]:
                    message = (
                        f"this row replaces {Place.of(replaced)} and has no premium, so none is "
                        "charged; write 0 if that is meant"
                    )
                    yield warning(message, Place.of(row), "premium")
            if (earlier := self.terms(self.horizon.year)) and not self.is_open(year):
                message = f"{self.key} has no row for {year}, so is not on offer then"
                yield warning(message, Place.of(earlier), "period")
        if self.terms(self.horizon.year).get("premium"):
            for row in _zeros_for_blanks(self.rows)[:1]:
                message = (
                    "a premium of 0 beside a month's limit is taken as blank, so the year's holds; "
                    "write 0.0001 if no premium is meant"
                )
                yield warning(message, Place.of(row), "premium")


def contracts_of(
    case: Case, horizon: Horizon, grades: Mapping[str, Grade]
) -> dict[ContractKey, Contract]:
    contracts, outages = {}, Outages(case, horizon)
    for cells, group in grouped(rows(case, "supply"), *ContractKey._fields).items():
        key, blanks = ContractKey(*cells), _zeros_for_blanks(group)
        premiums = [row for row in group if _is_month_premium(row) and row not in blanks]
        terms = [row for row in group if row not in premiums or _has_limit(row)]
        lead_days = case.settings.planning.lead_days
        grade = grades[key.grade]
        contracts[key] = Contract(key, grade, terms, premiums, horizon, lead_days, outages)
    return contracts


def _has_limit(row: Row) -> bool:
    return (row["min_kt"], row["max_kt"]) != (None, None)


def _is_month_premium(row: Row) -> bool:
    return row["premium"] is not None and not (row["period"] or "0").isdigit()


def _zeros_for_blanks(group: Sequence[Row]) -> list[Row]:
    """In release 0.1 a month's row could hold no premium but 0, which then stood for a blank."""
    monthly = list(filter(_is_month_premium, group))
    return monthly if all(row["premium"] == 0 and _has_limit(row) for row in monthly) else []
