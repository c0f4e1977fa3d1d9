"""Each contract is lifted within its terms: by the month, by the year, and evenly if ratable."""

from collections.abc import Iterator

from crudeplan.decisions import LimitKey
from crudeplan.errors import Fault, Place
from crudeplan.horizon import Period
from crudeplan.tables.columns import Row
from crudeplan.verify.ledger import TOLERANCE_KT, Bounds, Ledger, in_turn, summed, when, within
from crudeplan.verify.lookup import days_of
from crudeplan.verify.terms import Terms
from crudeplan.verify.ways import days_with_a_way


def _stated(rows: list[Row]) -> Bounds:
    bounds = Bounds()
    for row in rows:
        bounds = bounds._replace(least=row["min_kt"] or 0, least_row=row)
        if row["max_kt"] is not None:
            bounds = bounds._replace(most=row["max_kt"], most_row=row)
    return bounds


def _in_month(terms: Terms, month: Period) -> Bounds:
    if not terms.on_offer(month) or terms.is_shut(month):
        return Bounds(most=0)
    return _stated(in_turn(terms.limit_rows, "monthly", month.first.isoformat()[:7]))


def _in_year(terms: Terms, year: Period) -> Bounds:
    """A year that the plan only reaches into has its share, give or take a cargo.

    Overland, that share never contradicts the months' own rows.
    """
    lookup, bounds = terms.lookup, _stated(in_turn(terms.limit_rows, None, str(year.year)))
    if not lookup.monthly:
        return bounds

    def share(months_short: int) -> float:
        months = (
            m for m in lookup.months(year) if lookup.after(m, months_short) <= lookup.periods[-1]
        )
        return sum(len(days_of(month)) for month in months) / len(days_of(year))

    piped = [] if terms.one_cargo else [m for m in lookup.months(year) if terms.can_load(m)]
    by_month = summed([_in_month(terms, month) for month in piped])
    if (part := share(0)) < 1:
        most = max(part * bounds.most + terms.one_cargo, by_month.least)
        bounds = bounds._replace(most=min(bounds.most, most))
    idle = sum(map(lookup.is_beyond_margins, lookup.periods)) if bounds.least else 0
    afloat = terms.quickest if bounds.least and terms.by_loading(year.year) else 0
    if bounds.least and (part := share(max(idle, afloat))) < 1:
        bounds = bounds._replace(least=max(part * bounds.least - terms.one_cargo, 0))
        if piped and terms.of_year(year.year).get("shortfall_cost") is None:
            bounds = bounds._replace(least=min(bounds.least, by_month.most))
    return bounds


def _given_way(ledger: Ledger, bounds: Bounds, terms: Terms, period: Period) -> Bounds:
    """A waiver counts only where facts or the calendar could have put the limit out of reach."""
    lookup, key = ledger.lookup, terms.key
    if not lookup.monthly:
        return bounds
    months = lookup.months(period)
    accounts = [("entitlement", key, period), *(("loaded", key, month) for month in months)]
    has_facts = any(entry.is_fact for account in accounts for entry in ledger.entries[account])
    is_cut_short = period.is_year and (
        months[-1] > lookup.periods[-1] or not terms.can_count_in(period.year)
    )
    has_history = months[0] >= lookup.periods[0] or bool(lookup.case.tables["liftings"].height)
    is_crowded = lookup.has_facts and has_history
    if has_facts or is_cut_short or is_crowded:
        bounds = bounds._replace(least=ledger.waived("min", bounds.least, "supply", *key, period))
    if has_facts and lookup.rules.contract_maximums == "elastic":
        bounds = bounds._replace(most=ledger.waived("max", bounds.most, "supply", *key, period))
    return bounds


def check_supply(ledger: Ledger) -> Iterator[Fault]:
    lookup = ledger.lookup
    for key, terms in ledger.contracts.items():
        for year in lookup.years:
            bounds = _given_way(ledger, _in_year(terms, year), terms, year)
            bounds = ledger.eased(bounds, "supply", *key, year)
            if terms.of_year(year.year).get("shortfall_cost") is not None:
                bounds = bounds._replace(least=0)
            what = f"{key} in {year}" if lookup.years[1:] else str(key)
            yield from within(ledger.entries["entitlement", key, year], bounds, what)
        for period in lookup.periods:
            bounds = summed([_in_month(terms, month) for month in lookup.months(period)])
            bounds = ledger.eased(_given_way(ledger, bounds, terms, period), "supply", *key, period)
            if bounds.least and (not terms.can_load(period) or lookup.is_beyond_margins(period)):
                bounds = bounds._replace(least=0)
            yield from within(ledger.entries["loaded", key, period], bounds, f"{key}{when(period)}")


def check_shortfalls(ledger: Ledger) -> Iterator[Fault]:
    """A shortfall is whatever is not lifted, so it is charged, and is never a breach."""
    for key, terms in ledger.contracts.items():
        for year in ledger.lookup.years:
            if (row := terms.of_year(year.year)).get("shortfall_cost"):
                least = ledger.eased(_in_year(terms, year), "supply", *key, year).least
                kt = max(least - ledger.total("entitlement", key, year), 0)
                cost = ledger.lookup.charge(row, "shortfall_cost", key.grade, kt)
                ledger.money["shortfall_cost"] += cost
    yield from ()


def check_ratable(ledger: Ledger) -> Iterator[Fault]:
    lookup = ledger.lookup
    for terms in ledger.contracts.values() if lookup.monthly else ():
        for year in lookup.years:
            if terms.of_year(year.year).get("ratable") == "yes":
                months = [m for m in lookup.periods if m.year == year.year and terms.can_load(m)]
                months = [month for month in months if _in_month(terms, month).most]
                yield from _check_pace(ledger, terms, year, months)


def _check_pace(
    ledger: Ledger, terms: Terms, year: Period, months: list[Period]
) -> Iterator[Fault]:
    """A waiver counts only where the contract has liftings or receipts in the year."""
    key = terms.key
    accounts = [("entitlement", key, year), *(("loaded", key, month) for month in months)]
    has_facts = any(entry.is_fact for account in accounts for entry in ledger.entries[account])
    waivers = ledger.waivers if has_facts else {}
    loaded = [ledger.total("loaded", key, month) for month in months]
    paced = [days_with_a_way(ledger, terms, month) for month in months]
    if not any(paced):
        return
    ahead, daily = 0.0, sum(loaded) / sum(paced)
    for month, kt, days in zip(months, loaded, paced, strict=True):
        ahead += kt - daily * days
        waiver = LimitKey("max" if ahead > 0 else "min", "ratable", *key, month)
        if abs(ahead) > abs(waivers.get(waiver, terms.one_cargo)) + TOLERANCE_KT:
            how = f"{abs(ahead):,.10g} kt {'ahead of' if ahead > 0 else 'behind'} even liftings"
            message = f"{key} is {how} at the end of {month}, which is more than a cargo"
            yield Fault(message, Place.of(terms.of_year(month.year)))
