"""The cargoes are the plan's and the liftings, on days that they can have, at free berths."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from crudeplan.errors import Fault
from crudeplan.tables.columns import Row
from crudeplan.verify.ledger import TOLERANCE_KT
from crudeplan.verify.schedule.diary import Diary

_VOYAGE = ("source", "port", "vessel_class", "grade", "contract")


def check_cargoes(diary: Diary) -> Iterator[Fault]:
    lookup = diary.lookup
    due: Counter[tuple[Any, ...]] = Counter()
    for row in diary.planned("shipping_requirements", "load_month"):
        if not row["fixed"]:
            kt = lookup.vessels[row["vessel_class"]]["cargo_kt"]
            due[*map(row.get, _VOYAGE), kt, row["load_month"]] += row["voyages"]
    for row in lookup.table("liftings"):
        if row["arrives"] >= diary.first:
            kt = row["cargo_kt"] or lookup.vessels[row["vessel_class"]]["cargo_kt"]
            due[*map(row.get, _VOYAGE), kt, row["loaded"], row["arrives"]] += 1
    cargoes = diary.schedule["cargo_schedule"]
    if cargoes["cargo"].is_duplicated().any():
        yield Fault("two cargoes have one name")
    for row in cargoes.to_dicts():
        loads = row["load_date"]
        on_time = row["arrival_date"] - timedelta(diary.late.get(row["cargo"], 0))
        dates = (loads, on_time) if row["fixed"] else (loads.replace(day=1),)
        due[*map(row.get, _VOYAGE), row["cargo_kt"], *dates] -= 1
        if not row["fixed"]:
            yield from _check_voyage(diary, row, on_time)
        if not row["earliest_date"] <= loads <= row["latest_date"]:
            yield Fault(f"cargo {row['cargo']} loads outside its own window")
    yield from _check_counts(diary, due)


def _check_counts(diary: Diary, due: Counter[tuple[Any, ...]]) -> Iterator[Fault]:
    """A voyage may be left out only at a source that a what-if shuts, and with a note."""
    noted: dict[tuple[Any, ...], float] = defaultdict(float)
    for row in diary.schedule["schedule_notes"].filter(kind="not loaded").to_dicts():
        if any(name == row["name"] for name, _, _ in diary.shut):
            noted[row["name"], row["first_date"].replace(day=1)] += row["amount"]
    for cargo, count in due.items():
        source, kt, month = cargo[0], cargo[len(_VOYAGE)], cargo[len(_VOYAGE) + 1 :]
        if 0 < count * kt <= noted[source, *month] + TOLERANCE_KT:
            noted[source, *month] -= count * kt
        elif count:
            what = ", ".join(str(part) for part in cargo if part is not None)
            yield Fault(
                f"the schedule has {abs(count)} too {'few' if count > 0 else 'many'}: {what}"
            )


def _check_voyage(diary: Diary, row: Row, arrives: date) -> Iterator[Fault]:
    lookup, name, loads = diary.lookup, f"cargo {row['cargo']}", row["load_date"]
    month = lookup.month(loads)
    supply = lookup.index("supply", "source", "grade", "contract", "period")
    contract = row["source"], row["grade"], row["contract"]
    terms = supply.get((*contract, str(month.year))) or supply.get((*contract, None)) or [{}]
    lead = terms[0].get("lead_days")
    if (row["earliest_date"] - lookup.as_of).days < (
        (lookup.rules.lead_days or 0) if lead is None else lead
    ):
        yield Fault(f"{name} may load on {row['earliest_date']}, before its lead days are over")
    if not month.first <= row["earliest_date"] <= row["latest_date"] <= month.last:
        yield Fault(f"{name} may load outside its month")
    if diary.is_shut(row["source"], loads):
        yield Fault(f"{name} loads on {loads}, when {row['source']} is shut")
    lane = lookup.sea_rates.get((row["source"], row["port"], row["vessel_class"]), [])
    rates = lookup.rates(lane, month, row["grade"])
    if not rates or (arrives - loads).days != math.ceil(rates[0]["voyage_days"]):
        yield Fault(f"{name} does not take its lane's voyage_days")


def check_berths(diary: Diary) -> Iterator[Fault]:
    """Posts what the ships land, and what their waiting and lateness cost."""
    lookup = diary.lookup
    ships: Counter[tuple[str, date]] = Counter()
    facts: Counter[tuple[str, date]] = Counter()
    for row in diary.schedule["cargo_schedule"].to_dicts():
        name, port, grade = f"cargo {row['cargo']}", row["port"], row["grade"]
        vessel, berths = lookup.vessels[row["vessel_class"]], row["berth_date"]
        ships[row["source"], row["load_date"]] += 1
        facts[row["source"], row["load_date"]] += row["fixed"]
        if berths and not row["arrival_date"] <= berths <= diary.last:
            yield Fault(f"{name} berths on {berths}, before it arrives or after the end")
        days = vessel["discharge_days"] or 1
        for day in (berths + timedelta(later) for later in range(days if berths else 0)):
            ships[port, day] += 1
            diary.post("in", port, day, grade, row["cargo_kt"] / days)
            if diary.is_shut(port, day):
                yield Fault(f"{name} is at berth on {day}, when {port} is shut")
        waited = sum(row["arrival_date"] <= day < (berths or date.max) for day in diary.days)
        demurrage = waited * lookup.money(vessel["demurrage"], vessel["currency"])
        if waited != row["waiting_days"] or not abs(demurrage - row["demurrage"]) < 0.01:
            yield Fault(f"{name} waits {waited} days for {demurrage:,.2f}, not as its row says")
        diary.sums["demurrage"] += demurrage
        due = row["arrival_date"] - timedelta(diary.late.get(row["cargo"], 0))
        afloat = sum(due <= day < (berths or date.max) for day in diary.days)
        diary.sums["carrying_cost"] += lookup.interest(grade, row["cargo_kt"], afloat)
    for (site, day), count in ships.items():
        berths = lookup.sites[site]["berths"]
        if berths is not None and count > max(berths, facts[site, day]):
            yield Fault(f"{site} has {count} ships on {day}, and berths for {berths}")
