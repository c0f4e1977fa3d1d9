"""`crudeplan crudes`."""

import polars as pl

from crudeplan.analysis.answer import UNKNOWN
from crudeplan.analysis.values.crudes import crude_values
from crudeplan.analysis.values.delivered import delivered_costs
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.pipelines.cli.question import Question, about_a_case, say_rest, show_base, shown
from crudeplan.pipelines.cli.terminal import listener, show_faults, show_json, show_table

_COSTS = {
    "premium": "Premium",
    "sea_freight": "Sea",
    "carrying_cost": "Interest",
    "inland_freight": "Inland",
    "delivered_cost": "Delivered",
    "margin": "Margin",
}


@about_a_case
def command(question: Question, budget: float | None, as_json: bool) -> None:
    baseline = question.with_analysis(time_limit=budget).baseline()
    with open_pool(baseline.case.settings) as pool:
        values = crude_values(baseline, pool, listener().steps("crude values"), share=1)
    costs = delivered_costs(baseline).frame
    show_faults(values.warnings)
    if as_json:
        show_json({"crude_values": values.frame.to_dicts(), "delivered_costs": costs.to_dicts()})
        return
    show_base(baseline)
    _show_values(values.frame, baseline.network.currency)
    _show_costs(costs, baseline.network.currency)


def _show_values(frame: pl.DataFrame, currency: str) -> None:
    rows = [
        (
            row["source"],
            row["grade"],
            row["vessel_class"] + (f", {row['month']:%b %Y}" if row["month"] else ""),
            row["port"],
            shown(row["premium"], "+,.2f"),
            shown(row["break_even_premium"], "+,.2f") or "no room",
            shown(row["uncertainty"], ",.2f"),
        )
        for row in frame.filter(pl.col("method") != UNKNOWN).to_dicts()
    ]
    title = f"The premium below which one more cargo pays, {currency} a barrel"
    columns = ["Source", "Grade", "Cargo", "To", "Paid now", "Break-even", "Within"]
    show_table(title, columns, rows, text_columns=4)
    say_rest(frame, len(rows))


def _show_costs(frame: pl.DataFrame, currency: str) -> None:
    costs = {name: heading for name, heading in _COSTS.items() if frame[name].ne(0).any()}
    rows = [
        (
            row["refinery"],
            row["grade"],
            shown(row["delivered_kt"]) if row["delivered_kt"] else "none",
            *(shown(row[name], ",.2f") for name in costs),
        )
        for row in frame.to_dicts()
    ]
    title = f"Delivered cost, {currency} a barrel; by the cheapest route where the plan brings none"
    show_table(title, ["Refinery", "Grade", "kt", *costs.values()], rows, text_columns=2)
