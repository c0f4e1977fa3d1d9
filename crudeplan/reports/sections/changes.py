"""What changed since the plan that this one replaced, and why."""

import polars as pl

from crudeplan.reports.blocks import Block, Chart, Paragraph, Table
from crudeplan.reports.colours import BLUE, VERMILION
from crudeplan.reports.figures import (
    end_labels,
    height_for,
    range_with_room,
    row_axis,
    row_bars,
    tooltip,
    value_axis,
)
from crudeplan.reports.period import day, span
from crudeplan.reports.wording import (
    MoneyScale,
    counted,
    give_or_take,
    number,
    place_of,
    short_number,
)
from crudeplan.results.causes import FACTS, REPLAN, STOCK
from crudeplan.results.comparison import Comparison
from crudeplan.results.repricing import OTHER_COSTS
from crudeplan.settings.stored import earlier_release
from crudeplan.warehouse.record import Record

_CAUSE_NAMES = {
    OTHER_COSTS: "Interest, shortfall and project prices",
    FACTS: "New facts: liftings",
    STOCK: "Stock: opening and closing",
    REPLAN: "The replan itself",
}


def blocks(record: Record, previous: Record | None) -> list[Block]:
    if previous is None:
        if record.run["previous_run_id"]:
            return [Paragraph("The plan that this one replaced is no longer in the history.")]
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
    if (release := earlier_release(previous.run["settings"])) and record.run["trigger"] != "replay":
        story += (
            f" That plan was made under the rules of release {release}, some of which are "
            "corrected."
        )
    by_cause: list[Block] = [causes(record), _chart(record)] if _causes(record) else []
    return [Paragraph(story), *by_cause, *(table for table in tables if table.rows)]


def _causes(record: Record) -> dict[str, tuple[float, float | None]]:
    rows = record.tables["change_causes"].select("cause", "margin_change", "uncertainty").rows()
    return {
        _CAUSE_NAMES.get(cause, cause.capitalize()): (change, uncertainty)
        for cause, change, uncertainty in rows
        if cause not in (OTHER_COSTS, STOCK) or round(change)
    }


def causes(record: Record) -> Table:
    """The terminal prints this table too."""
    parts = _causes(record)
    whole = sum(change for change, _ in parts.values())
    _, uncertainty = parts.get(_CAUSE_NAMES[REPLAN], (0, 0))
    return Table(
        "The change in margin, by cause",
        [("Cause", "text"), (record.summary["currency"], "number")],
        [(name, number(x, signed=True) + give_or_take(u)) for name, (x, u) in parts.items()],
        ("All", number(whole, signed=True) + give_or_take(uncertainty)),
        width="half",
        note="Prices and liftings are applied to the last plan. Stock is the worth of opening or "
        "closing these months with other stock. The replan is all the rest, with any new limit "
        "or lane.",
    )


def _chart(record: Record) -> Chart:
    changes = {name: change for name, (change, _) in _causes(record).items()}
    scale = MoneyScale.fitting(changes.values(), record.summary["currency"])
    values = [change / scale.divisor for change in changes.values()]
    trace = row_bars(
        values,
        [BLUE if value >= 0 else VERMILION for value in values],
        [tooltip(*map(str, row)) for row in causes(record).rows],
        **end_labels([scale.text(change, signed=True) for change in changes.values()]),
    )
    layout = {
        "xaxis": value_axis(scale.unit, range=range_with_room(values)),
        "yaxis": row_axis([name.partition(":")[0] for name in changes]),
    }
    return Chart("What moved it most", [trace], layout, height_for(len(values), 30), "half")


def _objective_change(record: Record, previous: Record) -> str:
    currency, plans = record.summary["currency"], Comparison(previous, record)
    if not plans.has_one_currency:
        return f"the currency has changed from {previous.summary['currency']} to {currency}"
    subject = "the margin after freight"
    if record.plan == "monthly" and plans.periods:
        subject += f" in the months that both cover ({span(plans.periods)})"
    moved = record.tables["plan_changes"].filter(kind="objective")
    if moved.is_empty():
        return f"{subject} is the same"
    old, new, change = moved.select("old_value", "new_value", "change").row(0)
    amount = f"{currency} {number(abs(change))}{give_or_take(plans.uncertainty)}"
    return (
        f"{subject} has {'risen' if change > 0 else 'fallen'} by {amount}, "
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
        (row["input_table"], row["item"] or "", row["detail"], place_of(row))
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
