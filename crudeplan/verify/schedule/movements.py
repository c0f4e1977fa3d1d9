"""Each day's flows and runs have a price, and keep to what the monthly plan allows them."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache
from statistics import fmean

from crudeplan.errors import Fault
from crudeplan.horizon import Period
from crudeplan.tables.columns import Row
from crudeplan.verify.ledger import TOLERANCE_KT
from crudeplan.verify.schedule.diary import Diary

_LANE = ("origin", "destination", "mode", "line")


def check_amounts(diary: Diary) -> Iterator[Fault]:
    for table in ("daily_flows", "daily_runs", "daily_stocks"):
        for *names, day, kt in diary.schedule[table].iter_rows():
            if not (kt >= 0 and diary.first <= day <= diary.last):
                yield Fault(f"{table} has {kt} kt for {names} on {day}")


def check_flows(diary: Diary) -> Iterator[Fault]:
    lookup = diary.lookup

    @cache
    def tariff(lane: tuple[str, ...], grade: str, month: Period) -> float | None:
        rates = lookup.rates(lookup.inland_rates.get(lane, []), month, grade)
        return fmean(lookup.charge(x, "rate", grade, 1.0) for x in rates) if rates else None

    for origin, to, mode, line, grade, day, kt in diary.schedule["daily_flows"].iter_rows():
        if (rate := tariff((origin, to, mode, line), grade, lookup.month(day))) is None:
            yield Fault(f"no inland rate is valid for {grade} from {origin} to {to} on {day}")
        diary.money["inland_freight", None, lookup.month(day)] += kt * (rate or 0.0)
        diary.post("in", to, day, grade, kt)
        diary.post("out", origin, day, grade, kt)
        if line:
            diary.post("carried", line, day, grade, kt)
        for name in _gates(diary, origin, to, line):
            if diary.is_shut(name, day) and kt > TOLERANCE_KT:
                yield Fault(f"{name} passes {grade} on {day}, when it is shut")
        if lookup.sites[origin]["kind"] == "source" and diary.is_shut_by_what_if(origin, day):
            yield Fault(f"{origin} sends {grade} on {day}, when it is shut")


def _gates(diary: Diary, origin: str, destination: str, line: str | None) -> list[str | None]:
    return [line, *(x for x in (origin, destination) if diary.lookup.sites[x]["kind"] == "hub")]


def overland_days(diary: Diary, flow: Row) -> list[date]:
    """The days over which one of the plan's flows from a source is spread."""
    gates = _gates(diary, flow["origin"], flow["destination"], flow["line"])
    gates += [flow["origin"]] if diary.lookup.rules.outages == "always" else []
    site = diary.lookup.sites[flow["destination"]]
    gates += [site["site"]] if site["kind"] == "refinery" and not site["storage_kt"] else []
    return diary.open_days(diary.lookup.month(flow["month"]), *gates)


def check_overland(diary: Diary) -> Iterator[Fault]:
    """It comes evenly on its lane's open days. Any that does not must be noted as turned away."""
    lookup = diary.lookup
    short: dict[tuple[tuple[str, ...], date], float] = defaultdict(float)
    for row in diary.planned("inland_flows"):
        if lookup.sites[row["origin"]]["kind"] == "source":
            days = overland_days(diary, row)
            for day in (day for day in days if day >= diary.first):
                short[(*(row[x] for x in _LANE), row["grade"]), day] += row["flow_kt"] / len(days)
    for *lane, day, kt in diary.schedule["daily_flows"].iter_rows():
        if lookup.sites[lane[0]]["kind"] == "source":
            short[tuple(lane), day] -= kt
    notes = diary.schedule["schedule_notes"].filter(kind="turned away").to_dicts()
    for ((source, *_, grade), day), kt in short.items():
        is_noted = any(
            x["name"] == source and x["first_date"] <= day <= x["last_date"] for x in notes
        )
        if kt < -TOLERANCE_KT or (kt > 10 * TOLERANCE_KT and not is_noted):
            yield Fault(f"{grade} from {source} is {abs(kt):,.6g} kt off its even rate on {day}")


def check_runs(diary: Diary) -> Iterator[Fault]:
    lookup = diary.lookup

    @cache
    def margin(refinery: str, grade: str, month: Period) -> float | None:
        rows = lookup.margins(refinery, grade, month)
        if not rows or lookup.sites[refinery]["kind"] != "refinery":
            return None
        return fmean(lookup.charge(x, "margin", grade, lookup.grades[grade]["yield"]) for x in rows)

    for refinery, grade, day, kt in diary.schedule["daily_runs"].iter_rows():
        if (earned := margin(refinery, grade, lookup.month(day))) is None:
            yield Fault(f"{grade} has no margin at {refinery} on {day}")
        if diary.is_shut(refinery, day) and kt > TOLERANCE_KT:
            yield Fault(f"{refinery} runs on {day}, when it is shut")
        diary.money["margin", refinery, lookup.month(day)] += kt * (earned or 0.0)
        diary.post("run", refinery, day, grade, kt)
