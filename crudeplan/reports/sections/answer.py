"""What the reader wants first: the margin and its parts, and warnings."""

from itertools import accumulate
from typing import NamedTuple

from crudeplan.reports.blocks import Block, Chart, Table
from crudeplan.reports.colours import BLUE, INK, VERMILION
from crudeplan.reports.figures import (
    end_labels,
    range_with_room,
    row_axis,
    row_bars,
    tooltip,
    value_axis,
)
from crudeplan.reports.schedule_wording import schedule_headline, schedule_loss
from crudeplan.reports.wording import (
    OBJECTIVE_NAME,
    MoneyScale,
    margin_parts,
    number,
    per_barrel,
    percent,
    place_of,
)
from crudeplan.warehouse.record import Record


class KeyFigure(NamedTuple):
    name: str
    value: str
    unit: str = ""
    is_warning: bool = False


def key_figures(record: Record) -> list[KeyFigure]:
    summary = record.summary
    objective, currency = summary["objective"], summary["currency"]
    scale = MoneyScale.fitting([objective], currency)
    beside = KeyFigure(
        "Per barrel run", number(per_barrel(objective, summary), 2), f"{currency}/bbl"
    )
    if schedule_headline(record.tables):
        loss = schedule_loss(record.tables["schedule_summary"].row(0, named=True))
        own = MoneyScale.fitting([loss], currency)
        beside = KeyFigure("Lost in the schedule", own.text(loss), own.unit, is_warning=True)
    return [
        KeyFigure(OBJECTIVE_NAME, scale.text(objective), scale.unit),
        beside,
        KeyFigure("Crude run", number(summary["crude_kt"]), "kt"),
        KeyFigure("Voyages", number(summary["voyages"])),
        KeyFigure("Status", summary["status"], f"gap {percent(summary['gap'], 3)}"),
        KeyFigure("Warnings", number(record.tables["warnings"].height)),
    ]


def margin(record: Record) -> list[Block]:
    summary = record.summary
    currency = summary["currency"]
    parts = margin_parts(summary)
    *rows, total = (
        (name, number(amount), number(per_barrel(amount, summary), 2))
        for name, amount in parts.items()
    )
    table = Table(
        "Margin and its parts",
        [("", "text"), (currency, "number"), (f"{currency} per bbl run", "number")],
        rows,
        total,
        width="half",
    )
    return [table, _waterfall(parts, currency)]


def _waterfall(parts: dict[str, float], currency: str) -> Chart:
    scale = MoneyScale.fitting(parts.values(), currency)
    *steps, objective = (amount / scale.divisor for amount in parts.values())
    levels = list(accumulate(steps))
    trace = row_bars(
        [*steps, objective],
        [*(BLUE if step >= 0 else VERMILION for step in steps), INK],
        [tooltip(f"{name}: {currency} {number(amount)}") for name, amount in parts.items()],
        base=[0, *levels[:-1], 0],
        **end_labels([scale.text(amount) for amount in parts.values()]),
    )
    layout = {
        "xaxis": value_axis(scale.unit, range=range_with_room(levels)),
        "yaxis": row_axis(list(parts)),
    }
    return Chart(
        "From refining margin to margin after freight",
        [trace],
        layout,
        75 + 25 * len(parts),
        "half",
    )


def warnings(record: Record) -> list[Block]:
    rows = [
        (place_of(row) or "The plan", row["message"])
        for row in record.tables["warnings"].to_dicts()
    ]
    title = "Check these before acting on the plan"
    return [Table(title, [("About", "text"), ("Warning", "text")], rows)] if rows else []
