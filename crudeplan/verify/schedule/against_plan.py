"""Each month's runs and inland freight, and what they lose against the plan, are as published."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from crudeplan.errors import Fault
from crudeplan.horizon import Period
from crudeplan.verify.ledger import TOLERANCE_KT
from crudeplan.verify.schedule.diary import Diary, Tables
from crudeplan.verify.schedule.movements import overland_days

#: By the first day of a month, its figures in schedule_months.
_Months = dict[date, dict[str, float]]


def check_months(diary: Diary) -> Iterator[Fault]:
    months: _Months = {month.first: defaultdict(float) for month in diary.months}
    for refinery in (site for site, row in diary.lookup.sites.items() if row["kind"] == "refinery"):
        yield from _post_runs(diary, refinery, months)
    for month in diary.months:
        own = months[month.first]
        own["inland_freight"] = diary.money["inland_freight", None, month]
        planned = _planned_freight(diary, month, own["planned_kt"])
        own["inland_freight_effect"] = planned - own["inland_freight"]
        for column, figure in own.items():
            diary.sums[column] += figure
    for column in ("margin_effect", "inland_freight_effect"):
        diary.sums[column] = min(diary.sums[column], 0.0)
        diary.sums["lost_margin"] -= diary.sums[column]
    if diary.before:
        diary.sums["lost_margin"] += _lost_crude(diary, diary.before)
    table = diary.schedule["schedule_months"]
    if table["month"].to_list() != list(months):
        yield Fault("schedule_months does not have one row for each month")
        return
    for row in table.to_dicts():
        first = row.pop("month")
        yield from diary.misstated(row, months[first], f" in {first:%b %Y}")


def _lost_crude(diary: Diary, before: Tables) -> float:
    """The margin on the crude that a what-if loses, less what it has lost on runs for it."""
    lost: dict[str, float] = defaultdict(float)
    for sign, schedule in ((1, before), (-1, diary.schedule)):
        for row in schedule["cargo_schedule"].to_dicts():
            lost[row["grade"]] += sign * row["cargo_kt"]
        for row in schedule["daily_flows"].to_dicts():
            if diary.lookup.sites[row["origin"]]["kind"] == "source":
                lost[row["grade"]] += sign * row["flow_kt"]
    if round(lost_kt := sum(lost.values()), 6) <= 0:
        return 0.0
    worth, mix = 0.0, diary.plan["product_mix"].to_dicts()
    for grade, kt in lost.items():
        own = [row for row in mix if row["grade"] == grade]
        if runs := [row for row in own if row["month"] <= diary.last] or own or mix:
            worth += kt * sum(x["margin"] for x in runs) / sum(x["crude_kt"] for x in runs)
    old, sums = before["schedule_summary"].row(0, named=True), diary.sums
    old_effect = -old["lost_margin"] if old["margin_effect"] is None else old["margin_effect"]
    on_runs = max(old_effect - sums["margin_effect"], 0.0)
    not_run_kt = sums["planned_kt"] - sums["run_kt"] - (old["planned_kt"] - old["run_kt"])
    if not_run_kt > lost_kt:
        on_runs *= lost_kt / not_run_kt
    return max(worth - on_runs, 0.0)


def _post_runs(diary: Diary, refinery: str, months: _Months) -> Iterator[Fault]:
    planned = [row for row in diary.planned("product_mix") if row["refinery"] == refinery]
    run, due, whole, margin = (dict.fromkeys(diary.months, 0.0) for _ in range(4))
    for day in diary.days:
        run[diary.lookup.month(day)] += diary.total("run", refinery, day)
    for row in planned:
        days = diary.open_days(month := diary.lookup.month(row["month"]), refinery)
        due[month] += sum(row["crude_kt"] / len(days) for day in days if day >= diary.first)
        whole[month] += row["crude_kt"]
        margin[month] += row["margin"]
    in_all, most = sum(run.values()), sum(whole.values())
    if in_all > most + TOLERANCE_KT:
        yield Fault(f"{refinery} runs {in_all:,.10g} kt, and the plan only {most:,.10g}")
    due[diary.months[0]] += max(in_all - sum(due.values()), 0.0)
    for month in diary.months:
        own, ahead = months[month.first], run[month] - due[month]
        own["planned_kt"] += due[month]
        own["run_kt"] += run[month]
        earned = diary.money["margin", refinery, month]
        own["margin_effect"] += ahead * margin[month] / whole[month] if whole[month] else earned
        diary.sums["margin"] += earned
        diary.sums["moved_kt"] += max(ahead, 0.0)


def _planned_freight(diary: Diary, month: Period, planned_kt: float) -> float:
    runs = sum(x["crude_kt"] for x in diary.planned("product_mix") if x["month"] == month.first)
    days_left = sum(month.first <= day <= month.last for day in diary.days)
    freight = 0.0
    for row in (x for x in diary.planned("inland_flows") if x["month"] == month.first):
        if diary.lookup.sites[row["origin"]]["kind"] == "source":
            days = overland_days(diary, row)
            freight += sum(row["cost"] / len(days) for day in days if day >= diary.first)
        else:
            freight += row["cost"] * (planned_kt / runs if runs else days_left / month.days)
    return freight
