"""A plan at a glance, in the terminal."""

from typing import Any

import polars as pl

from crudeplan.case.case import BASE
from crudeplan.pipelines.cli.schedule_summary import show_headline, show_schedule
from crudeplan.pipelines.cli.terminal import say, show_table
from crudeplan.reports.blocks import Table
from crudeplan.reports.period import planned_months, span
from crudeplan.reports.sections import changes, projects
from crudeplan.reports.subjects import Subject, amount_used, binds, crude_name, month_spans
from crudeplan.reports.wording import give_or_take, margin_parts
from crudeplan.results.comparison import horizon_of
from crudeplan.service.publication import Publication
from crudeplan.tables.columns import Row
from crudeplan.warehouse.format import FILE_NAME
from crudeplan.warehouse.record import Record

#: A longer list is cut here. The workbook and the warehouse have it all.
_MOST_ROWS = 25
_BINDING = {"max": "full", "min": "at its minimum", "cargo": "no room for another cargo"}


def show_publication(publication: Publication) -> None:
    record = publication.record
    _headline(record)
    _show(projects.choices(record))
    _voyages(record)
    _refineries(record)
    _shortfalls(record)
    _binding(record)
    _changes(record)
    _scenarios(record)
    if record.tables["schedule_summary"].height:
        say()
        show_schedule(record.tables, record.summary["currency"])
    show_destination(publication)


def show_destination(publication: Publication) -> None:
    record = publication.record
    say()
    where = "Published to" if publication.is_latest else "Added to the history in"
    say(f"{where} {publication.out / FILE_NAME} as run {record.run_id}")
    if publication.is_headline and (report := publication.out / "report.html").exists():
        say(f"Report: {report}")


def _headline(record: Record) -> None:
    summary, horizon = record.summary, horizon_of(record)
    scenario = "" if summary["scenario"] == BASE else f", scenario {summary['scenario']}"
    title = "{case_name}: {plan} plan for {plan_year}, as of {as_of}".format(**summary)
    if horizon.years[1:]:
        title += f" ({span(horizon.periods)})"
    say(title + scenario, "bold")
    if summary["status"] == "optimal":
        say(f"optimal: proven within {summary['gap']:.4%} of the best possible")
    else:
        say(
            f"feasible: stopped by the time limit. The best possible is at most "
            f"{summary['bound']:,.0f}, a gap of {summary['gap']:.4%}",
            "yellow",
        )
    show_headline(record.tables)
    barrels = summary["crude_bbl"]
    show_table(
        "",
        ["", summary["currency"], "per barrel of crude"],
        [
            (label, f"{amount:z,.2f}", f"{amount / barrels:z,.2f}" if barrels else None)
            for label, amount in margin_parts(summary).items()
        ],
    )
    if summary["change_cost"]:
        say(
            f"Apart from that, {summary['changed_voyages']} changed voyages were charged "
            f"{summary['change_cost']:,.0f} {summary['currency']}."
        )


def _table(title: str, columns: list[str], rows: list[Any], text_columns: int) -> None:
    if rows:
        show_table(title, columns, rows[:_MOST_ROWS], text_columns)
    if len(rows) > _MOST_ROWS:
        say(f" and {len(rows) - _MOST_ROWS:,} more, in plan.xlsx", "dim")


def _show(table: Table) -> None:
    """One of the report's tables, with the minus sign that the terminal's other figures have."""
    texts = sum(content == "text" for _, content in table.columns)
    rows = [*table.rows, table.total] if table.rows and table.total else [*table.rows]
    plain = [[str(cell).replace("−", "-") for cell in row] for row in rows]
    _table(table.title, [heading for heading, _ in table.columns], plain, texts)
    if rows:
        say(f" {table.note}", "dim")


def _voyages(record: Record) -> None:
    lane = ["source", "port", "vessel_class", "grade"]
    lanes = (
        record.tables["shipping_requirements"]
        .group_by(lane)
        .agg(pl.col("voyages", "cargo_kt", "cost").sum())
        .sort(pl.col("cargo_kt").neg(), *lane)
    )
    _table(
        f"Voyages: {record.summary['voyages']:,}",
        ["From", "To", "Class", "Grade", "Voyages", "kt", "Freight"],
        [(*names, n, f"{kt:,.0f}", f"{cost:,.0f}") for *names, n, kt, cost in lanes.iter_rows()],
        text_columns=4,
    )


def _refineries(record: Record) -> None:
    capacities = record.tables["utilization"].filter(
        (pl.col("kind") == "refinery") & pl.col("grade").is_null()
    )
    mix = record.tables["product_mix"].with_columns(pl.coalesce("family", "grade").alias("slate"))
    rows = []
    for refinery in record.inputs["sites"].filter(kind="refinery")["site"]:
        runs, limits = mix.filter(refinery=refinery), capacities.filter(name=refinery)["capacity"]
        slate = runs.group_by("slate").agg(pl.sum("crude_kt")).sort("slate").iter_rows()
        crude_kt = float(runs["crude_kt"].sum())
        capacity = 0.0 if limits.has_nulls() else float(limits.sum())
        rows.append(
            (
                refinery,
                ", ".join(f"{name} {kt:,.0f}" for name, kt in slate),
                f"{crude_kt:,.0f}",
                f"{crude_kt / capacity:.0%}" if capacity else None,
            )
        )
    _table("Refinery runs", ["Refinery", "Crude", "kt", "Of capacity"], rows, text_columns=2)


def _shortfalls(record: Record) -> None:
    rows = [
        (
            row["source"],
            crude_name(row["grade"], row["contract"]),
            row["contract_year"],
            *(f"{row[column]:,.0f}" for column in ("min_kt", "shortfall_kt", "shortfall_cost")),
        )
        for row in record.tables["contract_status"].filter(pl.col("shortfall_kt") > 1e-3).to_dicts()
    ]
    columns = ["Source", "Grade", "Year", "Minimum, kt", "Short by", "Cost"]
    _table("Contracts lifted short", columns, rows, text_columns=3)


def _binding(record: Record) -> None:
    """The limits on a year come first."""
    planned, has_years = planned_months(record), bool(horizon_of(record).years[1:])
    limits: dict[tuple[int | None, Subject, str], list[Row]] = {}
    for row in record.tables["utilization"].to_dicts():
        if binds(row) and row["used"]:
            limits.setdefault((row["limit_year"], Subject.of(row), row["binding"]), []).append(row)
    rows = []
    for key in sorted(limits, key=lambda key: (key[0] is None, key[1].order())):
        (year, subject, binding), (first, *others) = key, limits[key]
        months = [row["month"] for row in limits[key]]
        when = month_spans(months, planned) if first["month"] else year if has_years else "the year"
        state = (
            "at its maximum" if (subject.kind, binding) == ("quality", "max") else _BINDING[binding]
        )
        used = None if others else amount_used(first)
        rows.append((subject.kind, subject.described(subject.name), state, when, used))
    _table("What is binding", ["Kind", "Limit", "State", "When", "Used"], rows, text_columns=4)


def _changes(record: Record) -> None:
    if record.run["previous_run_id"] is None:
        return
    changed = record.tables["plan_changes"]
    voyages, margin = changed.filter(kind="voyages")["change"], changed.filter(kind="objective")
    say()
    other = "the original" if record.run["trigger"] == "replay" else "the last plan"
    if changed.is_empty():
        say(f"Nothing differs from {other}.")
        return
    months = " in the months that both cover" if record.plan == "monthly" else ""
    say(
        f"Against {other}: margin after freight {margin['change'].sum():+z,.0f}"
        f"{''.join(map(give_or_take, margin['uncertainty']))}{months}; "
        f"voyages added {voyages.clip(lower_bound=0).sum():.0f}, "
        f"dropped {-voyages.clip(upper_bound=0).sum():z.0f}; "
        f"inputs changed {changed.filter(kind='input').height:,}."
    )
    _show(changes.causes(record))


def _scenarios(record: Record) -> None:
    others = record.tables["scenario_comparison"].filter(pl.col("compared") != BASE)
    columns = ("compared", "status", "objective_change", "uncertainty")
    rows = [
        (name, status, None if change is None else f"{change:+z,.0f}{give_or_take(uncertainty)}")
        for name, status, change, uncertainty in others.select(columns).iter_rows()
    ]
    _table("Scenarios", ["Scenario", "Status", "Against the base"], rows, text_columns=2)
