"""`crudeplan marginals`."""

import polars as pl

from crudeplan.analysis.answer import UNKNOWN
from crudeplan.analysis.values.break_even import break_even_rates
from crudeplan.analysis.values.marginals import marginal_values
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.pipelines.cli.question import (
    Question,
    about_a_case,
    say_rest,
    show_base,
    shown,
)
from crudeplan.pipelines.cli.terminal import listener, show_faults, show_json, show_table
from crudeplan.tables.columns import Row

_MOST_ROWS = 40


@about_a_case
def command(question: Question, step: float | None, budget: float | None, as_json: bool) -> None:
    baseline = question.with_analysis(step_kt=step, time_limit=budget).baseline()
    with open_pool(baseline.case.settings) as pool:
        limits = marginal_values(baseline, pool, listener().steps("marginal values"), share=0.6)
        lanes = break_even_rates(baseline, pool, listener().steps("break-even rates"), share=0.4)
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
    gaining = frame.filter(pl.col("objective_change") > 0)
    has_years = frame["limit_year"].drop_nulls().n_unique() > 1
    rows = [
        (
            row["kind"],
            _limit(row, has_years),
            "fills a cargo" if row["threshold"] else "a lower minimum" if row["step"] < 0 else "",
            f"{row['step']:+,.10g} {row['unit']}",
            shown(row["objective_change"], ",.2f"),
            shown(row["change_per_bbl"], ",.2f"),
            shown(row["uncertainty"]),
        )
        for row in gaining.head(_MOST_ROWS).to_dicts()
    ]
    columns = ["Kind", "Limit", "", "Step", f"Worth, {currency}", "A barrel", "Within"]
    show_table("What a step more is worth", columns, rows, text_columns=3)
    worthless = frame.filter(objective_change=0).height
    say_rest(frame, len(rows), f" {worthless:,} are worth nothing." if worthless else "")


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
            "Worldscale" if row["per"] == "worldscale" else f"{row['currency']}/{row['per']}",
            shown(row["rate"], ",.2f"),
            shown(row["break_even_rate"], ",.2f") or "not even free",
            shown(row["uncertainty"], ",.2f"),
        )
        for row in frame.filter(pl.col("method") != UNKNOWN).head(_MOST_ROWS).to_dicts()
    ]
    columns = ["From", "To", "By", "Unit", "Rate", "Break-even", "Within"]
    show_table("Unused lanes, and the rate below which each is used", columns, rows, text_columns=4)
    say_rest(frame, len(rows))


def _limit(row: Row, has_years: bool) -> str:
    when = f"{row['month']:%b %Y}" if row["month"] else str(row["limit_year"]) if has_years else ""
    return ", ".join(
        filter(None, (row["name"], row["grade"], row["contract"], row["property"], when))
    )
