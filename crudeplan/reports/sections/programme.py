"""What to lift under each contract, where that leaves the contract, and what each refinery runs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from crudeplan.reports.blocks import Block, Paragraph, Shaded, Table
from crudeplan.reports.programme import Grid, lifting_programme, slates
from crudeplan.reports.subjects import crude_name
from crudeplan.reports.wording import number, short_number
from crudeplan.results.comparison import horizon_of
from crudeplan.warehouse.record import Record

_MOST_REFINERIES = 16
_TONNAGES = {
    "contract_min_kt": "Minimum",
    "contract_max_kt": "Maximum",
    "min_kt": "Least in this plan",
    "max_kt": "Most in this plan",
    "lifted_kt": "Lifted",
    "fixed_kt": "Fixed",
    "planned_kt": "Planned",
    "shortfall_kt": "Shortfall",
    "owed_later_kt": "Owed later",
    "remaining_kt": "Remaining",
}


def lifting_blocks(record: Record) -> list[Block]:
    programme, tables = lifting_programme(record), list(_contracts(record))
    if programme.months and programme.rows:
        note = "By sea or overland. It has what arrives in the months planned."
        if programme.fixed:
            note += " * includes a cargo that is already fixed or afloat."
        title = "Lifting programme, by loading month (kt)"
        tables.insert(0, _table(title, programme, note))
    return [*tables]


def slate_blocks(record: Record) -> list[Block]:
    grid = slates(record)
    runs = record.tables["product_mix"].group_by("refinery").agg(pl.sum("crude_kt"))
    largest = runs.sort(-pl.col("crude_kt"), "refinery").head(_MOST_REFINERIES)["refinery"]
    blocks: list[Block] = []
    if len(largest) < runs.height:
        cut = f"These {len(largest)} of {runs.height} refineries run most; plan.xlsx has all."
        blocks.append(Paragraph(cut))
    for refinery in largest.sort():
        rows = {key[1:]: cells for key, cells in grid.rows.items() if key[0] == refinery}
        table = _table(f"{refinery} (kt)", replace(grid, headings=grid.headings[1:], rows=rows))
        blocks.append(replace(table, shown=12, width="full" if grid.months else "third"))
    return blocks


def _table(title: str, grid: Grid, note: str = "") -> Table:
    most = max(kt for cells in grid.rows.values() for kt in cells.values()) or 1
    rows: list[Sequence[str | Shaded]] = []
    for key, cells in grid.rows.items():
        months = (
            Shaded(_tonnage(kt) + "*" * ((key, month) in grid.fixed), 0.1 + 0.7 * kt / most)
            if (kt := cells.get(month))
            else ""
            for month in grid.months
        )
        rows.append((*(name or "" for name in key), *months, number(sum(cells.values()))))
    everything = sum(sum(cells.values()) for cells in grid.rows.values())
    totals = (number(grid.total(month)) for month in grid.months)
    return Table(
        title,
        [
            *((heading, "text") for heading in grid.headings),
            *((f"{month:%b %Y}", "grid") for month in grid.months),
            ("All", "number"),
        ],
        rows,
        ("All", *[""] * len(grid.headings[1:]), *totals, number(everything)),
        shown=30,
        note=note,
    )


def _tonnage(kt: float) -> str:
    return number(kt) if kt >= 0.95 else short_number(kt, 1)


def _contracts(record: Record) -> Iterable[Table]:
    """A table for each plan year. A limit or a shortfall that no contract has is left out."""
    horizon = horizon_of(record)
    for year in horizon.years:
        status = record.tables["contract_status"].filter(contract_year=year.year)
        if status.is_empty():
            continue
        always = ("planned_kt", "remaining_kt", *(("lifted_kt", "fixed_kt") * horizon.monthly))
        shown = {c: name for c, name in _TONNAGES.items() if c in always or status[c].sum()}
        shown = _without_twins(shown, status)
        rows = [
            (
                row["source"],
                crude_name(row["grade"], row["contract"]),
                *(number(row[column]) for column in shown),
            )
            for row in status.sort(pl.col("shortfall_kt") <= 0, maintain_order=True).to_dicts()
        ]
        notes = ["Remaining is what the plan leaves of the most that it could lift."]
        if "owed_later_kt" in shown:
            notes.append("Owed later must still be lifted, to arrive after the plan's last month.")
        if horizon.monthly:
            notes.insert(0, "Lifted has loaded, and fixed is chartered but still to load.")
            notes.append("A cargo within the tolerance counts as a full one.")
        if horizon.end < year.last:
            notes.append(f"The plan has this year's share up to the end of {horizon.end:%b %Y}.")
        sums = (number(None if status[c].has_nulls() else sum(status[c])) for c in shown)
        yield Table(
            f"Contracts in {year} (kt)",
            [("Source", "text"), ("Grade", "text"), *((x, "number") for x in shown.values())],
            rows,
            ("All", "", *sums),
            shown=30,
            note=" ".join(notes),
        )


def _without_twins(shown: dict[str, str], status: pl.DataFrame) -> dict[str, str]:
    """The plan's own limits stand beside the contracts' terms only where some of them differ."""
    for own in ("min_kt", "max_kt"):
        terms = f"contract_{own}"
        if own in shown and (terms not in shown or status[own].equals(status[terms])):
            shown = {c: _TONNAGES[terms] if c == own else x for c, x in shown.items() if c != terms}
    return shown
