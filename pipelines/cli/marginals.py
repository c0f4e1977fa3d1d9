"""`crudeplan marginals`."""

from datetime import date

import polars as pl

from crudeplan.analysis.values.break_even import break_even_rates
from crudeplan.analysis.values.marginals import marginal_values
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.pipelines.cli.question import (
    Question,
    about_a_case,
    show_base,
    shown,
)
from crudeplan.pipelines.cli.terminal import listener, say, show_faults, show_json, show_table

_MOST_ROWS = 40


@about_a_case
def command(question: Question, step: float | None, budget: float | None, as_json: bool) -> None:
    baseline = question.with_analysis(step_kt=step, time_limit=budget).baseline()
    with open_pool(baseline.case.settings) as pool:
        limits = marginal_values(baseline, pool, listener().steps("marginal values"))
        lanes = break_even_rates(baseline, pool, listener().steps("break-even rates"))
    show_faults([*limits.warnings, *lanes.warnings])
    if as_json:
        show_json(
            {"marginal_values": limits.frame.to_dicts(), "break_even_rates": lanes.frame.to_dicts()}
        )
        return
    show_base(baseline)
    _show_limits(limits.frame, baseline.network.currency)
    _show_lanes(lanes.frame)


def _show_limits(frame: pl.DataFrame, currency: str) -> None:
    rows = [
        (
            row["kind"],
            ", ".join(filter(None, (row["name"], row["grade"], _month(row["month"])))),
            "fills a cargo" if row["threshold"] else "a lower minimum" if row["step"] < 0 else "",
            row["method"],
            f"{row['step']:+,.10g} {row['unit']}",
            shown(row["objective_change"], ",.2f"),
            shown(row["uncertainty"]),
        )
        for row in frame.head(_MOST_ROWS).to_dicts()
    ]
    columns = ["Kind", "Limit", "", "Method", "Step", f"Worth, {currency}", "Within"]
    show_table("What a step more is worth", columns, rows, text_columns=4)
    _say_rest(frame)


def _show_lanes(frame: pl.DataFrame) -> None:
    rows = [
        (
            row["origin"],
            row["destination"],
            ", ".join(
                str(row[name])
                for name in ("mode", "vessel_class", "line", "grade", "valid_from")
                if row[name]
            ),
            row["method"],
            "Worldscale" if row["per"] == "worldscale" else f"{row['currency']}/{row['per']}",
            shown(row["rate"], ",.2f"),
            shown(row["break_even_rate"], ",.2f") or "not even free",
            shown(row["uncertainty"], ",.2f"),
        )
        for row in frame.head(_MOST_ROWS).to_dicts()
    ]
    columns = ["From", "To", "By", "Method", "Unit", "Rate", "Break-even", "Within"]
    show_table("Unused lanes, and the rate below which each is used", columns, rows, text_columns=5)
    _say_rest(frame)


def _month(month: date | None) -> str | None:
    return f"{month:%b %Y}" if month else None


def _say_rest(frame: pl.DataFrame) -> None:
    if frame.height > _MOST_ROWS:
        say(f" and {frame.height - _MOST_ROWS:,} more, which --json gives", "dim")
