"""Every site balances for each grade, and its tanks stay between their levels."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from crudeplan.errors import Fault
from crudeplan.horizon import Period
from crudeplan.tables.columns import Row
from crudeplan.verify.ledger import TOLERANCE_KT, Bounds, Entry, Ledger, when, within
from crudeplan.verify.lookup import CaseLookup, days_of
from crudeplan.verify.movements import check_amount


class _Counts(NamedTuple):
    """A site's stock by grade: as the plan opens, and as it should by default close."""

    opening: dict[str, float]
    aim: dict[str, float]


def _counts(lookup: CaseLookup) -> dict[str, _Counts]:
    opening: dict[str, dict[str, float]] = {}
    earliest: dict[str, dict[str, float]] = {}
    counts = lookup.index("stocks", "month", "site") if lookup.monthly else {}
    for month, site in sorted(
        key for key in counts if key[0] and key[0] <= lookup.periods[0].first
    ):
        opening[site] = {row["grade"]: row["opening_kt"] for row in counts[month, site]}
        if month >= lookup.years[0].first and lookup.rules.default_closing_stock == "first-count":
            earliest.setdefault(site, opening[site])
    return {
        s: _Counts(opening.get(s, {}), earliest.get(s, opening.get(s, {}))) for s in lookup.sites
    }


def check_stocks(ledger: Ledger) -> Iterator[Fault]:
    """What each site holds is what it held, plus what came in, less what went out."""
    lookup = ledger.lookup
    left: dict[Period, dict[tuple[str, str], float]] = defaultdict(lambda: defaultdict(float))
    for (site, grade, period), kt in ledger.surplus.items():
        left[period][site, grade] += kt
    for site, counts in _counts(lookup).items():
        for grade, kt in counts.opening.items():
            left[lookup.periods[0]][site, grade] += kt
    for (site, grade, period), kt in ledger.decisions["stocks"].items():
        yield from check_amount(ledger, kt, f"stock of {grade} at {site}", period)
        ledger.entries["stock", site, period].append(Entry(grade, kt))
        ledger.money["carrying_cost"] += lookup.interest(grade, kt, len(days_of(period)))
        left[period][site, grade] -= kt
        left[lookup.after(period)][site, grade] += kt
    for period in lookup.periods:
        for (site, grade), excess in sorted(left[period].items()):
            if abs(excess) > TOLERANCE_KT:
                how = f"{abs(excess):,.10g} kt {'left over' if excess > 0 else 'short'}"
                yield Fault(f"{grade} does not balance at {site}{when(period)}: {how}")


def check_tanks(ledger: Ledger) -> Iterator[Fault]:
    lookup, counts = ledger.lookup, _counts(ledger.lookup)
    for site, row in lookup.sites.items():
        has_tanks = lookup.monthly and row["kind"] != "source" and row["storage_kt"]
        empty = {"storage_kt": 0.0, "min_stock_kt": None, "closing_stock_kt": None}
        yield from _check_tank(ledger, row if has_tanks else row | empty, counts[site])
    for row in lookup.table("tanks") if lookup.monthly else []:
        yield from _check_tank(ledger, row, counts[row["site"]]._replace(aim={}))


def _check_tank(ledger: Ledger, row: Row, counts: _Counts) -> Iterator[Fault]:
    """A waiver eases a limit, but never beyond what the facts could account for."""
    lookup, site, cell = ledger.lookup, row["site"], row.get("grade")
    size = math.inf if row["storage_kt"] is None else row["storage_kt"]
    facts = opened = sum(kt for g, kt in counts.opening.items() if cell in lookup.names_for(g))

    for period in lookup.periods:
        firm = least = row["min_stock_kt"] or 0.0
        is_last = period == lookup.periods[-1]
        if row["closing_stock_kt"] is None:
            least = max(least, min(sum(counts.aim.values()), size) if is_last else 0.0)
            firm = least if lookup.rules.default_closing_stock == "opening" else firm
        elif is_last or lookup.after(period).year > period.year:
            firm = least = max(least, row["closing_stock_kt"])
        firm = min(firm, opened) if ledger.is_held_back else firm
        limit = ("storage", site, cell, None, period)
        facts += sum(e.amount for e in ledger.of_grade("arrived", site, period, cell) if e.is_fact)
        most = min(max(facts, size), ledger.waived("max", size, *limit))
        yield from within(
            ledger.of_grade("stock", site, period, cell),
            Bounds(max(firm, ledger.waived("min", least, *limit)), most, row, row),
            f"stock {f'of {cell} ' if cell else ''}at {site}{when(period)}",
        )
