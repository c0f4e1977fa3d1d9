"""Each day's stocks balance and fit their tanks, and its rates and blends keep their limits."""

import math
from collections.abc import Iterator

from crudeplan.errors import Fault, Place
from crudeplan.verify.capacities import overall_bounds, stated_bounds
from crudeplan.verify.ledger import TOLERANCE_KT, Entry, Ledger
from crudeplan.verify.quality import check_quality
from crudeplan.verify.schedule.diary import Diary

_ACCOUNTS = {"hub": "in", "line": "carried", "refinery": "run"}


def check_stocks(diary: Diary) -> Iterator[Fault]:
    """What each site holds is what it held, plus what came in, less what went out or was run."""
    lookup, entries = diary.lookup, diary.entries
    for site, grade, day, kt in diary.schedule["daily_stocks"].iter_rows():
        diary.post("stock", site, day, grade, kt)
        diary.sums["carrying_cost"] += lookup.interest(grade, kt, 1)
    for site in (site for site, row in lookup.sites.items() if row["kind"] != "source"):
        before = diary.opening.get(site, {})
        for day in diary.days:
            held, came, went, run = (entries[x, site, day] for x in ("stock", "in", "out", "run"))
            for grade in {*before, *held, *came, *went, *run}:
                off = before.get(grade, 0.0) + came[grade] - went[grade] - run[grade] - held[grade]
                if abs(off) > TOLERANCE_KT:
                    yield Fault(f"{grade} is {off:,.6g} kt out of balance at {site} on {day}")
            before = {grade: kt for grade, kt in held.items() if kt}


def check_tanks(diary: Diary) -> Iterator[Fault]:
    """Only a count can put a tank over its top, and the schedule must then say so."""
    lookup = diary.lookup
    notes = diary.schedule["schedule_notes"].filter(kind="overfull").to_dicts()
    for row in (*lookup.sites.values(), *lookup.table("tanks")):
        site, cell = row["site"], row.get("grade")
        is_source = lookup.sites[site]["kind"] == "source"
        size = math.inf if cell and row["storage_kt"] is None else row["storage_kt"] or 0.0
        opening = diary.opening.get(site, {})
        counted = sum(kt for grade, kt in opening.items() if cell in lookup.names_for(grade))
        for day in diary.days:
            held = diary.total("stock", site, day, cell)
            noted = any(
                x["name"] == site and x["first_date"] <= day <= x["last_date"] for x in notes
            )
            most = max(size, counted if noted else min(counted, size + 10 * TOLERANCE_KT))
            if held > (0.0 if is_source else most) + TOLERANCE_KT:
                message = f"{site} holds {held:,.10g} kt on {day}, above its limit of {size:,.10g}"
                yield Fault(message, Place.of(row))
            if not is_source:
                diary.sums["shortfall_kt_days"] += max((row["min_stock_kt"] or 0.0) - held, 0.0)


def check_rates(diary: Diary) -> Iterator[Fault]:
    """Each open day has an equal part of what the monthly verifier allows its month."""
    lookup, ledger = diary.lookup, Ledger(diary.lookup, {}, {})
    for row in (row for row in lookup.table("projects") if row["build"] == "yes"):
        ledger.expansions[row["name"]].append(row)
    groups = lookup.index("capacities", "name", "grade")
    for (name, cell), rows in groups.items():
        kind = lookup.sites[name]["kind"] if name in lookup.sites else "line"
        for month in diary.months if kind in _ACCOUNTS else ():
            bounds = overall_bounds(ledger, name, groups.get((name, None), []), month)
            if cell:
                bounds = stated_bounds(ledger, name, rows, month, bounds.most)
            days = diary.open_days(month, name)
            for day in (day for day in days if day >= diary.first):
                kt, most = diary.total(_ACCOUNTS[kind], name, day, cell), bounds.most / len(days)
                if kt > most + TOLERANCE_KT:
                    what = f"{name} passes {kt:,.10g} kt of {cell or 'crude'} on {day}"
                    yield Fault(f"{what}, above its limit of {most:,.10g}", Place.of(rows[0]))
                is_due = not (diary.is_shut(name, day) or lookup.is_beyond_margins(month))
                if kind == "refinery" and is_due:
                    diary.sums["shortfall_kt_days"] += max(bounds.least / len(days) - kt, 0.0)


def check_blends(diary: Diary) -> Iterator[Fault]:
    """Each day is put to the monthly verifier as if it were its month's only one."""
    lookup = diary.lookup
    ledger, names = Ledger(lookup, {}, {}), lookup.index("quality_limits", "name")
    for day in diary.days if names else ():
        ledger.entries.clear()
        for (name,) in names:
            account = "run" if name in lookup.sites else "carried"
            blend = diary.entries[account, name, day].items()
            ledger.entries[account, name, lookup.month(day)] = [Entry(*x) for x in blend if x[1]]
        yield from (Fault(f"on {day}, {x.message}", x.place) for x in check_quality(ledger))
