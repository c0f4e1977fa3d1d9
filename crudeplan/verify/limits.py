"""Supply, capacities and the fleet, checked against the ledger."""

import math
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import NamedTuple

from crudeplan.errors import Fault, Place
from crudeplan.tables.columns import Row
from crudeplan.verify.book import Book
from crudeplan.verify.ledger import Entry, Ledger, when

#: A tenth of a tonne: solvers meet a limit only to within their own tolerance.
TOLERANCE_KT = 1e-4


class Bounds(NamedTuple):
    least: float = 0.0
    most: float = math.inf
    least_row: Row | None = None
    most_row: Row | None = None


def within(
    entries: Collection[Entry], bounds: Bounds, what: str, unit: str = "kt"
) -> Iterator[Fault]:
    """Facts alone may pass a maximum, but then the plan may add nothing."""
    total = sum(entry.amount for entry in entries)
    facts = sum(entry.amount for entry in entries if entry.is_fact)
    if total > max(bounds.most, facts) + TOLERANCE_KT:
        message = f"{what} is {total:,.10g} {unit}, above its limit of {bounds.most:,.10g}"
        yield Fault(message, Place.of(bounds.most_row) if bounds.most_row else None)
    if total < bounds.least - TOLERANCE_KT:
        message = f"{what} is {total:,.10g} {unit}, below its minimum of {bounds.least:,.10g}"
        yield Fault(message, Place.of(bounds.least_row) if bounds.least_row else None)


def _summed(parts: list[Bounds]) -> Bounds:
    return Bounds(
        sum(part.least for part in parts),
        sum(part.most for part in parts),
        next((part.least_row for part in parts if part.least), None),
        next((part.most_row for part in parts if part.most_row), None),
    )


def _stated(
    book: Book,
    rows: Iterable[Row],
    periods: list[str | None],
    spread_into: date | None = None,
    whole: float = math.inf,
) -> Bounds | None:
    """Read the rows of these periods in turn, each replacing the last but for a blank maximum."""
    bounds = None
    for row in (row for period in periods for row in rows if row["period"] == period):
        scale = 1.0
        if spread_into and row["period"] in (None, str(book.year)):
            scale = book.days[spread_into] / sum(book.days.values())
        bounds = (bounds or Bounds())._replace(least=(row["min_kt"] or 0) * scale, least_row=row)
        caps = [] if row["max_kt"] is None else [row["max_kt"] * scale]
        if row.get("max_share") is not None:
            caps.append(whole if math.isinf(whole) else whole * row["max_share"])
        if caps:
            bounds = bounds._replace(most=min(caps), most_row=row)
    return bounds


def capacity_breaches(ledger: Ledger) -> Iterator[Fault]:
    book = ledger.book
    groups = book.index("capacities", "name", "grade")
    for (name, cell), rows in groups.items():
        by_month = {}
        for month in book.months:
            periods = [None, str(book.year), "monthly", month.isoformat()[:7]]
            overall = _stated(book, groups.get((name, None), []), periods, month) or Bounds()
            own = _stated(book, rows, periods, month, overall.most) or Bounds()
            by_month[month] = own if own.most_row else own._replace(most=overall.most)
        kind = book.sites[name]["kind"] if name in book.sites else "line"
        account, verb = {"line": ("carried", "through"), "refinery": ("run", "run at")}.get(
            kind, ("arrived", "into")
        )
        for period in book.periods:
            bounds = by_month[period] if period else _summed(list(by_month.values()))
            entries = ledger.entries[account, name, period]
            yield from within(
                [entry for entry in entries if cell in book.names_for(entry.grade)],
                bounds if bounds.most_row else bounds._replace(most=math.inf),
                f"{cell or 'crude'} {verb} {name}{when(period)}",
            )


def supply_breaches(ledger: Ledger) -> Iterator[Fault]:
    book = ledger.book
    lifted = {
        (source, entry.grade)
        for (account, source, _), entries in ledger.entries.items()
        if account == "entitlement"
        for entry in entries
    }
    for source, grade in sorted(lifted | book.supply.keys()):
        rows = book.supply.get((source, grade), [])
        what = f"{grade} from {source}"
        year = _stated(book, rows, [None, str(book.year)])
        by_month = {}
        for month in book.months:
            stated = _stated(book, rows, ["monthly", month.isoformat()[:7]])
            bounds = stated or (Bounds() if year else Bounds(most=0))
            if bounds.least and not _can_deliver(book, source, grade, month):
                bounds = bounds._replace(least=0)
            by_month[month] = bounds
        checks = [(ledger.entries["entitlement", source, None], year or Bounds(), what)]
        for period in book.periods:
            bounds = by_month[period] if period else _summed(list(by_month.values()))
            checks.append((ledger.entries["loaded", source, period], bounds, what + when(period)))
        for entries, bounds, label in checks:
            yield from within([entry for entry in entries if entry.grade == grade], bounds, label)


def _can_deliver(book: Book, source: str, grade: str, month: date) -> bool:
    period = month if book.monthly else None
    day = book.day_for(period)
    by_sea = (book.in_force(r, day, grade) for k, r in book.sea_rates.items() if k[0] == source)
    by_land = (book.in_force(r, day, grade) for k, r in book.inland_rates.items() if k[0] == source)
    return any(by_land) or any(r and book.arrival(period, r) in book.periods for r in by_sea)


def fleet_breaches(ledger: Ledger) -> Iterator[Fault]:
    for vessel, row in ledger.book.vessels.items():
        if row["max_voyages"] is not None:
            bounds = Bounds(most=row["max_voyages"], most_row=row)
            entries = ledger.entries["voyages", vessel, None]
            yield from within(entries, bounds, f"use of the {vessel} fleet", "voyages")
