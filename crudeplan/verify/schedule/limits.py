"""Each day's stocks balance and fit their tanks, and its rates and blends keep their limits."""

import math
from collections.abc import Iterator
from datetime import date

from crudeplan.errors import Fault, Place
from crudeplan.horizon import Period
from crudeplan.tables.columns import Row
from crudeplan.verify.ledger import TOLERANCE_KT, Entry, Ledger, in_turn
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
    lookup = diary.lookup
    groups = lookup.index("capacities", "name", "grade")
    for (name, cell), rows in groups.items():
        kind = lookup.sites[name]["kind"] if name in lookup.sites else "line"
        for month in diary.months if kind in _ACCOUNTS else ():
            days = diary.open_days(month, name)
            overall = groups.get((name, None), [])
            least, most = _daily_bounds(diary, overall, month, days, math.inf)
            most += 0 if in_turn(overall, f"{month.first:%Y-%m}") else _added(diary, name, month)
            if cell:
                least, most = _daily_bounds(diary, rows, month, days, most)
            for day in (day for day in days if day >= diary.first):
                kt = diary.total(_ACCOUNTS[kind], name, day, cell)
                if kt > most + TOLERANCE_KT:
                    what = f"{name} passes {kt:,.10g} kt of {cell or 'crude'} on {day}"
                    yield Fault(f"{what}, above its limit of {most:,.10g}", Place.of(rows[0]))
                if kind == "refinery" and not diary.is_shut(name, day):
                    diary.sums["shortfall_kt_days"] += max(least - kt, 0.0)


def _daily_bounds(
    diary: Diary, rows: list[Row], month: Period, open_days: list[date], whole: float
) -> tuple[float, float]:
    """Each row replaces the last, but for a blank maximum. A month's own allows for its outages."""
    own, least, most = f"{month.first:%Y-%m}", 0.0, math.inf
    for row in in_turn(rows, None, str(month.year), "monthly", own):
        days: float = month.days
        if row["period"] not in ("monthly", own):
            days = diary.lookup.whole_year(month.year).days
        if in_turn(rows, own):
            days *= max(len(open_days), 1) / month.days
        least = (row["min_kt"] or 0.0) / days
        caps = [] if row["max_kt"] is None else [row["max_kt"] / days]
        if row["max_share"] is not None and whole < math.inf:
            caps.append(whole * row["max_share"])
        most = min(caps, default=most if row["max_share"] is None else math.inf)
    return least, most


def _added(diary: Diary, name: str, month: Period) -> float:
    """What the projects that are built and ready add to a day's maximum."""
    built = (x for x in diary.lookup.table("projects") if x["name"] == name and x["build"] == "yes")
    added_kt = sum(x["added_kt"] for x in built if not x["ready"] or x["ready"] <= month.first)
    return float(added_kt / diary.lookup.whole_year(month.year).days)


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
