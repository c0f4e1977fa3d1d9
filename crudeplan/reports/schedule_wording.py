"""A cargo schedule's figures as a scheduler reads them."""

from collections.abc import Mapping
from typing import Any

from crudeplan.reports.wording import counted, number

#: Less than this, in kilotonnes, is not worth a word.
_LEAST_KT = 0.5


def schedule_in_words(summary: Mapping[str, Any]) -> str:
    """How good the schedule is, and how much of what it lacks no dates could give."""
    found = "proven best" if summary["status"] == "optimal" else "the best found"
    count = "1 cargo" if summary["cargoes"] == 1 else f"{summary['cargoes']:,} cargoes"
    days = summary["waiting_days"]
    waits = f"ships wait {counted(days, 'day')} in all" if days else "no ship waits"
    words = (
        f"Dates for {count} ({found}): {number(summary['run_kt'])} of the plan's "
        f"{number(summary['planned_kt'])} kt are run, and {waits}."
    )
    if summary["relaxed_run_kt"] is None:
        return words
    if summary["planned_kt"] - summary["relaxed_run_kt"] >= _LEAST_KT:
        words += (
            " If cargoes could land a little at a time, the best schedule would run "
            f"{number(summary['relaxed_run_kt'])} kt."
        )
    if summary["relaxed_shortfall_kt_days"] >= _LEAST_KT:
        unavoidable = number(summary["relaxed_shortfall_kt_days"])
        words += f" No dates could miss the minimums by less than {unavoidable} kt-days."
    return words


def costs_of_days(
    summary: Mapping[str, Any], currency: str, *, in_full: bool = False
) -> dict[str, float]:
    figures = {
        "Crude run, kt": summary["run_kt"],
        "Minimums missed, kt-days": summary["shortfall_kt_days"],
        f"Margin lost against the plan, {currency}": summary["lost_margin"],
        f"Demurrage, {currency}": summary["demurrage"],
    }
    if in_full:
        figures[f"Inland freight, {currency}"] = summary["inland_freight"]
        figures[f"Carrying cost, {currency}"] = summary["carrying_cost"]
        parts = ("lost_margin", "demurrage", "inland_freight", "carrying_cost")
        figures[f"These four together, {currency}"] = sum(summary[part] for part in parts)
    return figures


def loading_window(cargo: Mapping[str, Any]) -> str:
    """Such as "3–7 Jan". A window never leaves its month."""
    first, last = cargo["earliest_date"], cargo["latest_date"]
    if cargo["fixed"]:
        return "fixed"
    return f"{first.day}{f'–{last.day}' if last > first else ''} {first:%b}"
