"""The days that count in a ratable contract's pace, traced back from the refineries."""

from datetime import date

from crudeplan.horizon import Period
from crudeplan.verify.capacities import takes_none
from crudeplan.verify.ledger import Ledger
from crudeplan.verify.lookup import days_of
from crudeplan.verify.terms import Terms


def days_with_a_way(ledger: Ledger, terms: Terms, month: Period) -> int:
    """Overland, a maximum of nothing or the want of a margin cuts a way as an outage does."""
    lookup, (source, grade, _) = ledger.lookup, terms.key
    if lookup.rules.outages != "always" or (terms.one_cargo and not lookup.outages):
        return month.days
    landings = terms.landings(month)
    if landings and not any(lookup.open_days(*landing) for landing in landings):
        return 0
    is_calm = all(len(lookup.open_days(name, month)) == month.days for (name,) in lookup.outages)
    if terms.one_cargo and is_calm:
        return month.days
    ends = {name for name, row in lookup.sites.items() if row["kind"] == "refinery"}
    lanes = [(source, port, None) for port, _ in landings] + [
        (origin, to, line)
        for (origin, to, _, line), rows in lookup.inland_rates.items()
        if lookup.rates(rows, month, grade)
    ]
    closed = set()
    if not terms.one_cargo:
        places = {name for _, to, line in lanes for name in (to, line) if name}
        closed = {name for name in places if takes_none(ledger, name, grade, month)}
        ends = {name for name in ends if lookup.margins(name, grade, month)}

    def has_way(day: date) -> bool:
        open_lanes = [
            lane for lane in lanes if not any(x in closed or lookup.is_shut(x, day) for x in lane)
        ]
        feeding = set(ends)
        while more := {origin for origin, to, _ in open_lanes if to in feeding} - feeding:
            feeding |= more
        return source in feeding

    return sum(map(has_way, days_of(month)))
