"""Capacities are rates: a year's figure is spread over its months by their open days."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import product

from crudeplan.case.case import Case, rows
from crudeplan.decisions import Side
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon, Period
from crudeplan.network.limits import Limit
from crudeplan.network.outages import Outages
from crudeplan.network.periods import (
    Figure,
    ceiling_row,
    figure,
    floor_row,
    in_year,
    left_open,
    month_rows,
    year_rows,
)
from crudeplan.network.tariff import Grade, grouped, members
from crudeplan.tables.columns import Row

_VERBS = {"port": "into", "hub": "into", "line": "through", "refinery": "run at"}


@dataclass(frozen=True)
class Capacity:
    """The rows of one port, hub, line or refinery, by the grade or family that they are for."""

    name: str
    kind: str
    rows: Mapping[str | None, Sequence[Row]]
    horizon: Horizon
    outages: Outages
    #: Kilotonnes that are added to the overall maximum in each month.
    added: Mapping[Period, float]

    def limits(self, grades: Mapping[str, Grade]) -> Iterator[Limit]:
        for cell in self.rows:
            covered = members(cell, grades.values())
            for period in self.horizon.periods:
                months = self.horizon.months_in(period)
                sides: dict[Side, Figure | None] = {
                    "min": self._least(cell, months),
                    "max": self._most(cell, months),
                }
                for side, found in sides.items():
                    if found:
                        yield Limit(
                            kind=self.kind,
                            name=self.name,
                            side=side,
                            amount=found.amount,
                            period=period,
                            what=self._what(cell),
                            places=found.places,
                            grade=cell,
                            grades=covered,
                            share=self._share(cell, months) if side == "max" else None,
                        )

    def years_left_open(self) -> Iterator[Fault]:
        for cell, group in self.rows.items():
            years = {month.year for month in self.horizon.periods if not self._ceiling(cell, month)}
            yield from left_open(self._what(cell), group, sorted(years), self.horizon)

    def doubts(self) -> Iterator[Fault]:
        """Warnings of figures for a month that its open days could not pass at the usual rate."""
        months = (m for period in self.horizon.periods for m in self.horizon.months_in(period))
        for month, cell in product(months, self.rows if self.outages.always_count else ()):
            shut = self.outages.shut_days(self.name, month)
            if shut and self._has_own_row(cell, month):
                own, *others = self._ranked(cell, month)
                usual = self._in_month(ceiling_row(others), "max_kt", month)
                if cell and not usual:
                    usual = self._overall(month)
                yield from self._beside_outage(own, usual, month, shut)

    def _beside_outage(
        self, row: Row, usual: Figure | None, month: Period, shut: Mapping[date, Place]
    ) -> Iterator[Fault]:
        outage = next(iter(shut.values()))
        if len(shut) == month.days:
            for column in (column for column in ("max_kt", "min_kt") if row[column]):
                message = f"is not used: {self.name} is shut for all of {month} ({outage})"
                yield warning(message, Place.of(row), column)
        elif row["max_kt"] and (usual is None or row["max_kt"] > usual.amount + 1e-6):
            message = (
                f"this maximum stands whole, though an outage ({outage}) shuts {self.name} for "
                f"{len(shut)} of the {month.days} days of {month}"
            )
            if usual:
                message += f"; at the usual rate, the others could pass {usual.amount:,.6g} kt"
            yield warning(message, Place.of(row), "max_kt")

    def spread(self, month: Period) -> float:
        """The share of a year's overall figure in a month: nothing, if that has its own row."""
        if self._has_own_row(None, month):
            return 0.0
        return self.horizon.share_of_year(month) * self.outages.open_share(self.name, month)

    def response(self, cell: str | None, month: Period) -> tuple[float, float]:
        """The share of a rise in the overall maximum that a limit follows, and how far it can."""
        row = self._ceiling(cell, month)
        if cell is None or row is None:
            return 1.0, math.inf
        own, now = self._in_month(row, "max_kt", month), self._most_in(cell, month)
        return row["max_share"] or 0.0, own.amount - now.amount if own and now else math.inf

    def _what(self, cell: str | None) -> str:
        return f"{cell or 'crude'} {_VERBS[self.kind]} {self.name}"

    def _ranked(self, cell: str | None, month: Period) -> list[Row]:
        group = self.rows.get(cell, ())
        return month_rows(group, month) + year_rows(group, month.year)

    def _ceiling(self, cell: str | None, month: Period) -> Row | None:
        return ceiling_row(self._ranked(cell, month))

    def _has_own_row(self, cell: str | None, month: Period) -> bool:
        return any(_is_for(month, row) for row in self.rows.get(cell, ()))

    def _in_month(self, row: Row | None, column: str, month: Period) -> Figure | None:
        """A figure falls with the month's outages, unless it allows for them already."""
        is_yearly = row is not None and row["period"] in (None, str(month.year))
        found = figure(row, column, self.horizon.share_of_year(month) if is_yearly else 1.0)
        shut = self.outages.places(self.name, month)
        if not (row and found and shut) or self._allows_for_outages(row, month):
            return found
        amount = found.amount * self.outages.open_share(self.name, month)
        return Figure(amount, (*found.places, *shut))

    def _allows_for_outages(self, row: Row, month: Period) -> bool:
        """A figure that is stated for the month does, unless no day of it is open."""
        if not self.outages.always_count:
            return self._has_own_row(row["grade"], month)
        return _is_for(month, row) and not self.outages.is_shut(self.name, month)

    def _least(self, cell: str | None, months: Sequence[Period]) -> Figure | None:
        found = (self._in_month(floor_row(self._ranked(cell, m)), "min_kt", m) for m in months)
        parts = list(filter(None, found))
        return Figure.total(parts) if parts else None

    def _most(self, cell: str | None, months: Sequence[Period]) -> Figure | None:
        if cell and not any(self._ceiling(cell, month) for month in months):
            return None
        parts = [part for month in months if (part := self._most_in(cell, month))]
        return Figure.total(parts) if len(parts) == len(months) else None

    def _most_in(self, cell: str | None, month: Period) -> Figure | None:
        """In a month for which a grade has no row, it is held by the overall maximum."""
        whole = self._overall(month)
        if cell is None or (row := self._ceiling(cell, month)) is None:
            return whole
        options = [self._in_month(row, "max_kt", month)]
        if whole and row["max_share"] is not None:
            options.append(Figure(whole.amount * row["max_share"], (Place.of(row),)))
        return min(filter(None, options), key=lambda option: option.amount, default=None)

    def _overall(self, month: Period) -> Figure | None:
        """A place that is shut all month passes nothing, even if it has no other limit."""
        if stated := self._in_month(self._ceiling(None, month), "max_kt", month):
            return replace(stated, amount=stated.amount + self.added.get(month, 0.0))
        is_shut = self.outages.is_shut(self.name, month)
        return Figure(0.0, self.outages.places(self.name, month)) if is_shut else None

    def _share(self, cell: str | None, months: Sequence[Period]) -> float | None:
        """The one max_share that sets the limit throughout, if there is one."""
        ceilings = (self._ceiling(cell, month) for month in months)
        shares = {row["max_share"] if row and row["max_kt"] is None else None for row in ceilings}
        return shares.pop() if len(shares) == 1 else None


def _is_for(month: Period, row: Row) -> bool:
    return bool(row["period"] == month.first.isoformat()[:7])


def capacities_of(
    case: Case, horizon: Horizon, sites: Mapping[str, str], outages: Outages
) -> dict[str, Capacity]:
    """Every place that has a row in capacities or an outage."""
    stated = grouped(rows(case, "capacities"), "name")
    found = {}
    for name in sorted({name for (name,) in stated} | set(outages.names)):
        if (kind := sites.get(name, "line")) != "source":
            by_grade = {cell: g for (cell,), g in grouped(stated.get((name,), ()), "grade").items()}
            found[name] = Capacity(name, kind, {None: [], **by_grade}, horizon, outages, {})
    return found


def fleet_limits(case: Case, horizon: Horizon) -> Iterator[Limit]:
    """A part of a year has its share of the voyages, rounded up."""
    for row in rows(case, "vessels"):
        for year in horizon.years if row["max_voyages"] is not None else ():
            days = (min(year.last, horizon.end) - year.first).days + 1
            yield Limit(
                kind="fleet",
                name=row["vessel_class"],
                side="max",
                amount=math.ceil(row["max_voyages"] * days / year.days),
                period=year,
                what=f"the {row['vessel_class']} fleet{in_year(year, horizon)}",
                places=(Place.of(row),),
                unit="voyages",
            )
