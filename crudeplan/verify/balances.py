"""Every site balances for each grade, and its tanks stay between their levels."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from crudeplan.errors import Fault
from crudeplan.network.elements import Side
from crudeplan.verify.book import Book
from crudeplan.verify.ledger import Ledger, when
from crudeplan.verify.limits import TOLERANCE_KT, Bounds, within

Waivers = Mapping[tuple[str, date, Side], float]


def _opening(book: Book) -> dict[str, dict[str, float]]:
    """By site and grade: the site's last count that is not after the first planned month."""
    opening: dict[str, dict[str, float]] = defaultdict(dict)
    counts = book.index("stocks", "month", "site") if book.monthly else {}
    for (month, site), rows in sorted(counts.items()):
        if month <= book.periods[0]:
            opening[site] = {row["grade"]: row["opening_kt"] for row in rows}
    return opening


def balance_breaches(ledger: Ledger) -> Iterator[Fault]:
    book = ledger.book
    held = {(site, g): kt for site, count in _opening(book).items() for g, kt in count.items()}
    for period in book.periods:
        left = defaultdict(float, held)
        for (site, grade, at), kt in ledger.surplus.items():
            if at == period:
                left[site, grade] += kt
        held = {
            (site, entry.grade): entry.amount
            for site in book.sites
            for entry in ledger.entries["stock", site, period]
        }
        for site, grade in sorted(left.keys() | held.keys()):
            excess = left[site, grade] - held.get((site, grade), 0.0)
            if abs(excess) > TOLERANCE_KT:
                how = f"{abs(excess):,.10g} kt {'left over' if excess > 0 else 'short'}"
                yield Fault(f"{grade} does not balance at {site}{when(period)}: {how}")


def stock_breaches(ledger: Ledger, waivers: Waivers) -> Iterator[Fault]:
    """A waiver eases a tank's limit, but never beyond what the facts could account for."""
    book = ledger.book
    opening = _opening(book)
    for site, row in book.sites.items():
        has_tanks = book.monthly and row["kind"] != "source"
        size = (row["storage_kt"] or 0.0) if has_tanks else 0.0
        facts = opened = sum(opening[site].values())
        for period in book.periods:
            least, most = (row["min_stock_kt"] or 0.0) if size else 0.0, size
            if size and period == book.months[-1]:
                stated = row["closing_stock_kt"]
                least = max(least, min(opened, size) if stated is None else stated)
            facts += sum(e.amount for e in ledger.entries["arrived", site, period] if e.is_fact)
            if period and facts > size:
                most = min(facts, waivers.get((site, period, "max"), size))
            if period and opening[site] and opened < least:
                least = waivers.get((site, period, "min"), least)
            yield from within(
                ledger.entries["stock", site, period],
                Bounds(least, most, row, row),
                f"stock at {site}{when(period)}",
            )
