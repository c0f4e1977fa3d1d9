"""Which projects are built, and what each decision is worth."""

from crudeplan.reports.blocks import Block, Columns, Table
from crudeplan.reports.wording import give_or_take, number, short_number
from crudeplan.tables.columns import Row
from crudeplan.warehouse.record import Record


def blocks(record: Record) -> list[Block]:
    return [table] if (table := choices(record)).rows else []


def choices(record: Record) -> Table:
    """The terminal prints this table too."""
    currency, is_annual = record.summary["currency"], record.plan == "annual"
    rows = [
        (
            row["project"],
            _decision(row),
            _additions(record, row["project"]),
            number(row["annual_cost"]),
            _worth(row),
        )
        for row in record.tables["project_choices"]
        .sort("built", "loss_if_reversed", descending=True, nulls_last=True, maintain_order=True)
        .to_dicts()
    ]
    title = f"Projects: {record.tables['project_choices']['built'].sum()} of {len(rows)} built"
    names: Columns = [(heading, "text") for heading in ("Project", "Decision", "Adds (kt a year)")]
    if not is_annual:
        note = "A monthly plan has only the projects with build = yes, and does not pay for them."
        return Table(title, names, [row[:3] for row in rows], shown=20, note=note)
    return Table(
        title,
        [*names, (f"Cost a year ({currency})", "number"), (f"Worth ({currency})", "number")],
        rows,
        shown=20,
        note="A decision is worth what the opposite one would lose, with all else planned again.",
    )


def _decision(choice: Row) -> str:
    decision = "built" if choice["built"] else "not built"
    return f"{decision}, as the case says" if choice["decided"] else decision


def _additions(record: Record, project: str) -> str:
    parts = record.inputs["projects"].filter(project=project).select("name", "added_kt")
    return "; ".join(f"{name} {short_number(kt, 1)}" for name, kt in parts.rows())


def _worth(choice: Row) -> str:
    if choice["reversed_status"] == "infeasible":
        return "no plan otherwise"
    if choice["loss_if_reversed"] is None:
        return "not known"
    return number(choice["loss_if_reversed"]) + give_or_take(choice["uncertainty"])
