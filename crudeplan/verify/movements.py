"""Voyages, flows and runs: each must have a price, and is posted to the ledger."""

import math
from collections.abc import Iterator
from statistics import fmean

from crudeplan.decisions import SiteKey
from crudeplan.errors import Fault
from crudeplan.horizon import Period
from crudeplan.verify.ledger import Entry, Ledger, when
from crudeplan.verify.terms import Terms


def check_amount(ledger: Ledger, amount: float, what: str, period: Period) -> Iterator[Fault]:
    if not (math.isfinite(amount) and amount >= -1e-6):
        yield Fault(f"{what}{when(period)} is {amount}")
    if period not in ledger.lookup.periods:
        yield Fault(f"{what}{when(period)} is outside the periods planned")


def check_voyages(ledger: Ledger) -> Iterator[Fault]:
    lookup = ledger.lookup
    for (source, port, vessel, grade, contract, load), count in ledger.decisions["voyages"].items():
        lane, terms = (
            f"{grade} from {source} to {port} by {vessel}",
            ledger.terms(source, grade, contract),
        )
        yield from check_amount(ledger, count, lane, load)
        if count % 1:
            yield Fault(f"{lane}{when(load)} takes {count} voyages, which is not whole")
        if not (
            rates := lookup.rates(lookup.sea_rates.get((source, port, vessel), []), load, grade)
        ):
            yield Fault(f"no freight rate is valid for {lane}{when(load)}")
            continue
        if (arrival := terms.arrival(load, rates[0])) is None:
            yield Fault(f"{lane}{when(load)} loads before its lead days are over")
            continue
        if arrival not in lookup.periods:
            yield Fault(f"{lane}{when(load)} arrives outside the periods planned")
        elif terms.outlives(load, arrival):
            yield Fault(f"{lane}{when(load)} arrives in a year for which it has no supply")
        if terms.is_shut_to_ships(load) and not terms.is_shut(load):
            yield Fault(f"{lane}{when(load)} loads when {source} has no open day left")
        cargo = lookup.vessels[vessel]["cargo_kt"]
        entry = Entry(grade, count * cargo)
        _draw(ledger, terms, load, arrival, entry)
        ledger.entries["voyages", vessel, lookup.whole_year(arrival.year)].append(
            Entry(grade, count)
        )
        ledger.arrive(port, arrival, entry)
        days = fmean(rate["voyage_days"] for rate in (rates[:1] if lookup.monthly else rates))
        ledger.money["sea_freight"] += count * fmean(
            lookup.voyage_cost(r, grade, cargo) for r in rates
        )
        ledger.money["premiums"] += terms.premium(load, entry.amount)
        ledger.money["carrying_cost"] += lookup.interest(grade, entry.amount, days)
    if lookup.monthly:
        yield from _post_liftings(ledger)
        _post_receipts(ledger)


def _post_liftings(ledger: Ledger) -> Iterator[Fault]:
    lookup = ledger.lookup
    for row in lookup.table("liftings"):
        source, vessel, grade = row["source"], row["vessel_class"], row["grade"]
        load, arrival = lookup.month(row["loaded"]), lookup.month(row["arrives"])
        terms, full = (
            ledger.terms(source, grade, row["contract"]),
            lookup.vessels[vessel]["cargo_kt"],
        )
        kt = row["cargo_kt"] or full
        is_full = round(abs(kt - full) - lookup.rules.cargo_tolerance * full, 9) <= 0
        _draw(ledger, terms, load, arrival, Entry(grade, full if is_full else kt, True))
        ledger.entries["voyages", vessel, lookup.whole_year(arrival.year)].append(
            Entry(grade, 1, True)
        )
        if arrival not in lookup.periods:
            continue
        ledger.arrive(row["port"], arrival, Entry(grade, kt, True))
        ledger.money["premiums"] += terms.premium(load, kt)
        ledger.money["carrying_cost"] += lookup.interest(
            grade, kt, (row["arrives"] - row["loaded"]).days
        )
        if row["freight"] is not None:
            ledger.money["sea_freight"] += lookup.money(row["freight"], row["currency"])
        elif rates := lookup.lifting_rates(row):
            ledger.money["sea_freight"] += fmean(lookup.voyage_cost(r, grade, kt) for r in rates)
        else:
            yield Fault(f"the lifting from {source} on {row['loaded']} has no freight")


def _post_receipts(ledger: Ledger) -> None:
    lookup = ledger.lookup
    for row in lookup.table("receipts"):
        if (month := lookup.month(row["month"])) < lookup.periods[0]:
            terms = ledger.terms(row["source"], row["grade"], row["contract"])
            _draw(ledger, terms, month, month, Entry(row["grade"], row["received_kt"], True))


def _draw(ledger: Ledger, terms: Terms, load: Period, arrival: Period, entry: Entry) -> None:
    """Count crude against its contract: in its month of loading, and in its plan year."""
    year = ledger.lookup.whole_year(terms.year_counted(load, arrival))
    ledger.entries["loaded", terms.key, load].append(entry)
    ledger.entries["entitlement", terms.key, year].append(entry)


def check_flows(ledger: Ledger) -> Iterator[Fault]:
    lookup = ledger.lookup
    for key, kt in ledger.decisions["flows"].items():
        origin, destination, mode, line, grade, contract, period = key
        lane = f"{grade} from {origin} to {destination} by {mode}"
        yield from check_amount(ledger, kt, lane, period)
        rows = lookup.inland_rates.get((origin, destination, mode, line), [])
        if rates := lookup.rates(rows, period, grade):
            ledger.money["inland_freight"] += fmean(
                lookup.charge(r, "rate", grade, kt) for r in rates
            )
        else:
            yield Fault(f"no inland rate is valid for {lane}{when(period)}")
        entry = Entry(grade, kt)
        ledger.arrive(destination, period, entry)
        if line:
            ledger.entries["carried", line, period].append(entry)
        if lookup.sites[origin]["kind"] == "source":
            terms = ledger.terms(origin, grade, contract)
            _draw(ledger, terms, period, period, entry)
            ledger.money["premiums"] += terms.premium(period, kt)
        else:
            ledger.surplus[SiteKey(origin, grade, period)] -= kt


def check_runs(ledger: Ledger) -> Iterator[Fault]:
    lookup = ledger.lookup
    for (refinery, grade, period), kt in ledger.decisions["runs"].items():
        yield from check_amount(ledger, kt, f"{grade} run at {refinery}", period)
        rows, product_kt = (
            lookup.margins(refinery, grade, period),
            kt * lookup.grades[grade]["yield"],
        )
        if rows and lookup.sites[refinery]["kind"] == "refinery":
            ledger.money["margin"] += fmean(
                lookup.charge(r, "margin", grade, product_kt) for r in rows
            )
        else:
            yield Fault(f"{grade} has no margin at {refinery}{when(period)}")
        ledger.entries["run", refinery, period].append(Entry(grade, kt))
        ledger.surplus[SiteKey(refinery, grade, period)] -= kt
