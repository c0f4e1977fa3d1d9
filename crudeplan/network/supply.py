"""Supply is an entitlement: the year's figure and each month's both hold, and neither is spread."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon, Period
from crudeplan.network.elements import Grade, Limit, Side, SiteKey
from crudeplan.network.periods import Figure, ceiling_row, figure, floor_row, month_rows, year_rows
from crudeplan.network.tariff import Tariff, grouped
from crudeplan.tables.columns import Row


@dataclass(frozen=True)
class Offer:
    """One grade at one source in the plan year. Rows are ranked, the prevailing one first."""

    source: str
    grade: Grade
    premium_per_kt: float
    year: list[Row]
    #: Only the months in which the crude is on offer.
    months: Mapping[date, list[Row]]

    def is_open(self, period: Period) -> bool:
        return period is None or period in self.months


def offers_of(
    case: Case, horizon: Horizon, grades: Mapping[str, Grade], tariff: Tariff
) -> list[Offer]:
    """Crude is on offer only where a row speaks of the year or the month: silence is no supply."""
    offers = []
    for (source, grade), group in grouped(rows(case, "supply"), "source", "grade").items():
        year = year_rows(group, horizon.year)
        months = {
            month: ranked
            for month in horizon.months
            if (ranked := month_rows(group, month)) or year
        }
        if months:
            priced = year and year[0]["premium"]
            premium = tariff.per_kt(year[0], "premium", grades[grade]) if priced else 0.0
            offers.append(Offer(source, grades[grade], premium, year, months))
    return offers


def dropped_premium(offer: Offer) -> Iterator[Fault]:
    match offer.year:
        case [prevailing, replaced] if prevailing["premium"] is None and replaced["premium"]:
            yield warning(
                f"this row replaces {Place.of(replaced)} and has no premium, so none is charged; "
                "write 0 if that is meant",
                Place.of(prevailing),
                "premium",
            )


def supply_limits(offer: Offer, horizon: Horizon, outlets: Container[SiteKey]) -> Iterator[Limit]:
    """`outlets` says when a load could arrive in the plan year; else a month's minimum lapses."""

    def limit(side: Side, found: Figure, period: Period = None) -> Limit:
        name = offer.grade.name
        return Limit(
            "supply",
            offer.source,
            side,
            found.amount,
            found.places,
            period,
            name,
            frozenset({name}),
        )

    floors, ceilings = {}, {}
    for month, ranked in offer.months.items():
        can_load = (offer.source, offer.grade.name, month if horizon.monthly else None) in outlets
        if can_load and (floor := figure(floor_row(ranked), "min_kt")):
            floors[month] = floor
        if ceiling := figure(ceiling_row(ranked), "max_kt"):
            ceilings[month] = ceiling
    least = [figure(floor_row(offer.year), "min_kt")]
    most = [figure(ceiling_row(offer.year), "max_kt")]

    if horizon.monthly:
        yield from (limit("min", at, month) for month, at in floors.items())
        yield from (
            limit("max", at, month) for month, at in ceilings.items() if month in horizon.periods
        )
    else:
        least.append(Figure.total(list(floors.values())) if floors else None)
        capped = len(ceilings) == len(offer.months)
        most.append(Figure.total(list(ceilings.values())) if capped else None)
    if any(least):
        yield limit("min", max(filter(None, least), key=lambda found: found.amount))
    if any(most):
        yield limit("max", min(filter(None, most), key=lambda found: found.amount))
