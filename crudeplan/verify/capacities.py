"""Ports, hubs, lines, refineries and fleets keep within their capacities."""

import math
from collections.abc import Iterator

from crudeplan.errors import Fault
from crudeplan.horizon import Period
from crudeplan.tables.columns import Row
from crudeplan.verify.ledger import Bounds, Ledger, in_turn, summed, when, within
from crudeplan.verify.lookup import days_of

_ACCOUNTS = {"line": ("carried", "through"), "refinery": ("run", "run at")}


def check_capacities(ledger: Ledger) -> Iterator[Fault]:
    lookup = ledger.lookup
    groups = {(name, None): list[Row]() for (name,) in lookup.outages}
    groups |= lookup.index("capacities", "name", "grade")
    for (name, cell), rows in groups.items():
        kind = lookup.sites[name]["kind"] if name in lookup.sites else "line"
        account, verb = _ACCOUNTS.get(kind, ("arrived", "into"))
        for period in lookup.periods:
            parts, is_limited = [], cell is None
            for month in lookup.months(period):
                whole = overall_bounds(ledger, name, groups.get((name, None), []), month)
                own = stated_bounds(ledger, name, rows, month, whole.most) if cell else whole
                is_limited |= own.most_row is not None
                parts.append(own if own.most_row else own._replace(most=whole.most))
            bounds = summed(parts) if is_limited else summed(parts)._replace(most=math.inf)
            if bounds.least and lookup.is_beyond_margins(period):
                bounds = bounds._replace(least=0)
            if bounds.least and ledger.is_held_back:
                least = ledger.waived("min", bounds.least, kind, name, cell, None, period)
                bounds = bounds._replace(least=least)
            bounds = ledger.eased(bounds, kind, name, cell, None, period)
            entries = ledger.of_grade(account, name, period, cell)
            yield from within(entries, bounds, f"{cell or 'crude'} {verb} {name}{when(period)}")


def takes_none(ledger: Ledger, name: str, grade: str, month: Period) -> bool:
    """Whether a place has a maximum of nothing for a grade in a month."""
    lookup = ledger.lookup
    groups = lookup.index("capacities", "name", "grade")
    whole = overall_bounds(ledger, name, groups.get((name, None), []), month).most
    own = (groups.get((name, cell), []) for cell in lookup.names_for(grade)[:-1])
    return not whole or any(
        not stated_bounds(ledger, name, rows, month, whole).most for rows in own
    )


def stated_bounds(
    ledger: Ledger, name: str, rows: list[Row], month: Period, whole: float = math.inf
) -> Bounds:
    """Read the rows in turn, each replacing the last but for a blank maximum."""
    lookup, own, bounds = ledger.lookup, month.first.isoformat()[:7], Bounds()
    open_days = len(lookup.open_days(name, month))
    for row in in_turn(rows, None, str(month.year), "monthly", own):
        stands = row["period"] == own and open_days
        if lookup.rules.outages != "always":
            stands = bool(in_turn(rows, own))
        is_yearly = row["period"] not in ("monthly", own)
        span = lookup.whole_year(month.year) if is_yearly else month
        scale = (month.days if stands else open_days) / span.days
        bounds = bounds._replace(least=(row["min_kt"] or 0) * scale, least_row=row)
        caps = [] if row["max_kt"] is None else [row["max_kt"] * scale]
        if row["max_share"] is not None:
            caps.append(whole if math.isinf(whole) else whole * row["max_share"])
        if caps:
            bounds = bounds._replace(most=min(caps), most_row=row)
    return bounds


def overall_bounds(ledger: Ledger, name: str, rows: list[Row], month: Period) -> Bounds:
    """A place's bounds on all grades together, with its outages and what is built."""
    bounds, days = (
        stated_bounds(ledger, name, rows, month),
        len(ledger.lookup.open_days(name, month)),
    )
    if not days and not bounds.most_row:
        return bounds._replace(most=0.0, most_row=ledger.lookup.outages[name,][0])
    if in_turn(rows, month.first.isoformat()[:7]):
        return bounds
    ready = (
        row for row in ledger.expansions[name] if not row["ready"] or row["ready"] <= month.first
    )
    added = sum(row["added_kt"] for row in ready) * days / ledger.lookup.whole_year(month.year).days
    return bounds._replace(most=bounds.most + added)


def check_fleets(ledger: Ledger) -> Iterator[Fault]:
    lookup = ledger.lookup
    for vessel, row in lookup.vessels.items():
        for year in lookup.years if row["max_voyages"] is not None else []:
            days = sum(day <= lookup.periods[-1].last for day in days_of(year))
            bounds = Bounds(most=-(-row["max_voyages"] * days // year.days), most_row=row)
            bounds = ledger.eased(bounds, "fleet", vessel, None, None, year)
            entries = ledger.entries["voyages", vessel, year]
            yield from within(entries, bounds, f"use of the {vessel} fleet", "voyages")
