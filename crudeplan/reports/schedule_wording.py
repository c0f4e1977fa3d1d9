"""A cargo schedule's figures as a scheduler reads them."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from crudeplan.reports.blocks import Table
from crudeplan.reports.wording import counted, number, percent

#: Less than this, in kilotonnes, is not worth a word.
_LEAST_KT = 0.5
#: Nor, beside the plan's headline, is a loss of less than this share of the schedule's margin.
_LEAST_SHARE = 0.001
_CAN_BE_PUT_OFF = ("Inland freight", "Carrying cost")
_STATUSES = {"optimal": "proven best", "feasible": "the best found", "unusable": "not usable"}


def schedule_headline(tables: Mapping[str, pl.DataFrame]) -> str | None:
    """What the schedule loses against its plan, in a sentence. None if that is next to nothing."""
    if tables["schedule_summary"].is_empty():
        return None
    summary = tables["schedule_summary"].row(0, named=True)
    loss, details = schedule_loss(summary), _troubles(summary, tables["schedule_notes"])
    if summary["status"] == "unusable":
        lead = f"is unusable, {percent(summary['gap'])} from its bound, and "
    elif details or loss > max(_LEAST_SHARE * abs(summary["margin"]), 0.5):
        lead = ""
    else:
        return None
    money = f"{tables['plan_summary']['currency'][0]} " if "plan_summary" in tables else ""
    if (moved := summary["moved_kt"] or 0) >= _LEAST_KT:
        details.append(f"{number(moved)} kt are run in another month")
    if inland := round(summary["inland_freight_effect"] or 0):
        details.append(f"inland freight is {money}{number(-inland)} dearer")
    if demurrage := round(summary["demurrage"]):
        details.append(f"demurrage is {money}{number(demurrage)}")
    loses = f"loses {money}{number(loss)} against" if round(loss) else "falls short of"
    return f"The cargo schedule {lead}{loses} the plan{': ' * bool(details)}{'; '.join(details)}."


def schedule_loss(summary: Mapping[str, Any]) -> float:
    """All that the plan's objective does not allow for."""
    return float(summary["lost_margin"] + summary["demurrage"])


def _troubles(summary: Mapping[str, Any], notes: pl.DataFrame) -> list[str]:
    """What deserves a word whatever it costs."""
    troubles = []
    dry = notes.filter(pl.col("message").str.starts_with(pl.col("name") + " is dry"), kind="runs")
    days = (pl.col("last_date") - pl.col("first_date")).dt.total_days() + 1
    match dry.group_by("name").agg(days=days.sum()).sort("days").rows():
        case [(name, count)]:
            troubles.append(f"{name} is dry for {counted(count, 'day')}")
        case [*others, (_, most)]:
            troubles.append(
                f"{len(others) + 1} refineries are dry for up to {counted(most, 'day')}"
            )
    for amount, words in (
        (summary["planned_kt"] - summary["run_kt"], "{} kt are not run"),
        (summary["shortfall_kt_days"], "minimums are missed by {} kt-days"),
        (float(notes.filter(kind="turned away")["amount"].sum()), "{} kt are turned away"),
    ):
        if amount >= _LEAST_KT:
            troubles.append(words.format(number(amount)))
    return troubles


def schedule_in_words(summary: Mapping[str, Any]) -> str:
    """How good the schedule is, and how much of what it lacks no dates could give."""
    found = _STATUSES[summary["status"]]
    count = "1 cargo" if summary["cargoes"] == 1 else f"{summary['cargoes']:,} cargoes"
    days = summary["waiting_days"]
    waits = f"ships wait {counted(days, 'day')} in all" if days else "no ship waits"
    words = (
        f"Dates for {count} ({found}): {number(summary['run_kt'])} of the plan's "
        f"{number(summary['planned_kt'])} kt are run, and {waits}."
    )
    if (moved := summary["moved_kt"] or 0) >= _LEAST_KT:
        words += f" {number(moved)} kt are run in another month than planned."
    if summary["relaxed_run_kt"] is None:
        return words
    is_short = summary["planned_kt"] - summary["relaxed_run_kt"] >= _LEAST_KT
    if is_short or summary["status"] == "unusable":
        words += (
            " If cargoes could land a little at a time, the best schedule would run "
            f"{number(summary['relaxed_run_kt'])} kt."
        )
    if summary["relaxed_shortfall_kt_days"] >= _LEAST_KT:
        unavoidable = number(summary["relaxed_shortfall_kt_days"])
        words += f" No dates could miss the minimums by less than {unavoidable} kt-days."
    return words


def costs_of_days(summary: Mapping[str, Any], currency: str) -> dict[str, float]:
    money = {"Margin lost against the plan": summary["lost_margin"]}
    if inland := summary["inland_freight_effect"]:
        money["Of that, on inland freight"] = -inland
    return _labelled(summary, money | {"Demurrage": summary["demurrage"]}, currency)


def what_if_figures(summary: Mapping[str, Any], currency: str) -> dict[str, float]:
    """All that a what-if can change."""
    return _labelled(
        summary, {"Margin of the crude run": summary["margin"]} | _costs(summary), currency
    )


def what_if_cost(before: Mapping[str, Any], after: Mapping[str, Any]) -> float:
    """The sum of the changes in cost. A saving that may be only put off is left out."""
    old, new = _costs(before), _costs(after)
    changes = {name: new[name] - old[name] for name in old}
    return sum(max(x, 0) if name in _CAN_BE_PUT_OFF else x for name, x in changes.items())


def _costs(summary: Mapping[str, Any]) -> dict[str, float]:
    """A schedule of 0.2 does not split its `lost_margin`, which is all on runs."""
    on_crude = summary["lost_margin"] + (summary["inland_freight_effect"] or 0)
    on_runs = on_crude if summary["margin_effect"] is None else -summary["margin_effect"]
    return {
        "Margin lost on runs": on_runs,
        "Margin on other crude lost": on_crude - on_runs,
        "Demurrage": summary["demurrage"],
        "Inland freight": summary["inland_freight"],
        "Carrying cost": summary["carrying_cost"],
    }


def _labelled(
    summary: Mapping[str, Any], money: Mapping[str, float], currency: str
) -> dict[str, float]:
    figures = {
        "Crude run, kt": summary["run_kt"],
        "Minimums missed, kt-days": summary["shortfall_kt_days"],
    }
    return figures | {f"{name}, {currency}": amount for name, amount in money.items()}


def month_by_month(months: pl.DataFrame, currency: str) -> Table:
    """The table schedule_months, with a total if it has several rows."""
    headings = {
        "planned_kt": "Planned, kt",
        "run_kt": "Run, kt",
        "margin_effect": "Gained on runs",
        "inland_freight": "Inland freight",
        "inland_freight_effect": "Saved on it",
    }
    figures = months.select(*headings)
    return Table(
        "Against the plan, by month",
        [("Month", "text"), *((heading, "number") for heading in headings.values())],
        [
            [f"{month:%b %Y}", *map(number, row)]
            for month, row in zip(months["month"], figures.rows(), strict=True)
        ],
        ["All", *map(number, figures.sum().row(0))] if months.height > 1 else (),
        note=f"Money is in {currency}. A minus is a loss against the plan.",
    )


def loading_window(cargo: Mapping[str, Any]) -> str:
    """Such as "3–7 Jan". A window never leaves its month."""
    first, last = cargo["earliest_date"], cargo["latest_date"]
    if cargo["fixed"]:
        return "fixed"
    return f"{first.day}{f'–{last.day}' if last > first else ''} {first:%b}"
