"""What the reader wants first: the margin and its parts, what changed, and warnings."""

from itertools import accumulate
from typing import Any, NamedTuple

import polars as pl

from crudeplan.errors import Place
from crudeplan.reports.blocks import Block, Chart, Paragraph, Table
from crudeplan.reports.colours import BLUE, INK, VERMILION
from crudeplan.reports.figures import (
    end_labels,
    range_with_room,
    row_axis,
    row_bars,
    tooltip,
    value_axis,
)
from crudeplan.reports.period import day
from crudeplan.reports.wording import (
    OBJECTIVE_NAME,
    MoneyScale,
    counted,
    margin_parts,
    number,
    per_barrel,
    percent,
    short_number,
)
from crudeplan.warehouse.record import Record


class KeyFigure(NamedTuple):
    name: str
    value: str
    unit: str = ""


def key_figures(record: Record) -> list[KeyFigure]:
    summary = record.summary
    objective, currency = summary["objective"], summary["currency"]
    scale = MoneyScale.fitting([objective], currency)
    return [
        KeyFigure(OBJECTIVE_NAME, scale.text(objective), scale.unit),
        KeyFigure("Per barrel run", number(per_barrel(objective, summary), 2), f"{currency}/bbl"),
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
    return Chart("From refining margin to margin after freight", [trace], layout, 200, "half")


def changes(record: Record, previous: Record | None) -> list[Block]:
    if previous is None:
        return [Paragraph("This is the first plan of its kind, so there is none to compare with.")]
    changed = record.tables["plan_changes"]
    since = f"Since the plan as of {day(previous.summary['as_of'])} (run {previous.run_id})"
    if changed.is_empty():
        return [Paragraph(f"{since}, nothing has changed.")]
    inputs, voyages, flows = (changed.filter(kind=kind) for kind in ("input", "voyages", "flow"))
    tables = [
        _changed_inputs(inputs),
        _moves("Voyages", voyages, monthly=record.plan == "monthly"),
        _moves("Inland flows (kt)", flows, monthly=record.plan == "monthly"),
    ]
    story = f"{since}, {_objective_change(record, previous)}. {_voyage_changes(record, voyages)}"
    return [Paragraph(story), *(table for table in tables if table.rows)]


def _objective_change(record: Record, previous: Record) -> str:
    currency = record.summary["currency"]
    if currency != previous.summary["currency"]:
        return f"the currency has changed from {previous.summary['currency']} to {currency}"
    subject = "the margin after freight"
    if record.plan == "monthly":
        subject += " in the months that both cover"
    moved = record.tables["plan_changes"].filter(kind="objective")
    if moved.is_empty():
        return f"{subject} is the same"
    old, new, change = moved.select("old_value", "new_value", "change").row(0)
    return (
        f"{subject} has {'risen' if change > 0 else 'fallen'} by {currency} {number(abs(change))}, "
        f"from {number(old)} to {number(new)}"
    )


def _voyage_changes(record: Record, voyages: pl.DataFrame) -> str:
    if voyages.is_empty():
        return "No voyage has changed."
    added = round(sum(change for change in voyages["change"] if change > 0))
    dropped = round(sum(-change for change in voyages["change"] if change < 0))
    charged = ""
    if cost := record.summary["change_cost"]:
        charged = f", charged at {record.summary['currency']} {number(cost)} apart from the margin"
    return f"The plan adds {counted(added, 'voyage')} and drops {dropped:,}{charged}."


def _changed_inputs(inputs: pl.DataFrame) -> Table:
    rows = [
        (row["input_table"], row["item"] or "", row["detail"], _where(row))
        for row in inputs.to_dicts()
    ]
    headings = ("Table", "Row", "Change", "Where")
    return Table("Inputs", [(heading, "text") for heading in headings], rows, shown=6)


def _moves(title: str, moved: pl.DataFrame, *, monthly: bool) -> Table:
    """The soonest first, and of those the largest."""
    ordered = moved.sort("month", -pl.col("change").abs(), "item")
    rows = [
        (
            f"{month:%b %Y}: {item}" if monthly else item,
            short_number(old, 1),
            short_number(new, 1),
            short_number(new - old, 1, signed=True),
        )
        for item, month, old, new in ordered.select(
            "item", "month", "old_value", "new_value"
        ).rows()
    ]
    return Table(
        title,
        [("Lane and grade", "text"), ("Before", "number"), ("Now", "number"), ("Change", "number")],
        rows,
        shown=6,
        width="half",
    )


def warnings(record: Record) -> list[Block]:
    rows = [
        (_where(row) or "The plan", row["message"]) for row in record.tables["warnings"].to_dicts()
    ]
    title = "Check these before acting on the plan"
    return [Table(title, [("About", "text"), ("Warning", "text")], rows)] if rows else []


def _where(row: dict[str, Any]) -> str:
    if not row["input_file"]:
        return ""
    place = Place(row["input_file"], row.get("input_sheet"), row["input_row"])
    return f"{place}, column {column}" if (column := row.get("input_column")) else str(place)
