"""A plan at a glance, in the terminal."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from crudeplan.case.case import BASE
from crudeplan.pipelines.cli.terminal import say, show_table
from crudeplan.service.publication import Publication
from crudeplan.warehouse.format import FILE_NAME
from crudeplan.warehouse.record import Record

#: A longer list is cut here. The workbook and the warehouse have it all.
_MOST_ROWS = 25
_BINDING = {"max": "full", "min": "at its minimum", "cargo": "no room for another cargo"}


def show_publication(publication: Publication) -> None:
    record = publication.record
    _headline(record.summary)
    _voyages(record)
    _refineries(record)
    _binding(record)
    _changes(record)
    _scenarios(record)
    say()
    where = "Published to" if publication.is_latest else "Added to the history in"
    say(f"{where} {publication.out / FILE_NAME} as run {record.run_id}")
    if publication.is_headline and (report := publication.out / "report.html").exists():
        say(f"Report: {report}")


def _headline(summary: Mapping[str, Any]) -> None:
    scenario = "" if summary["scenario"] == BASE else f", scenario {summary['scenario']}"
    title = "{case_name}: {plan} plan for {plan_year}, as of {as_of}".format(**summary)
    say(title + scenario, "bold")
    if summary["status"] == "optimal":
        say(f"optimal: proven within {summary['gap']:.4%} of the best possible")
    else:
        say(
            f"feasible: stopped by the time limit. The best possible is at most "
            f"{summary['bound']:,.0f}, a gap of {summary['gap']:.4%}",
            "yellow",
        )
    parts = {
        "Refining margin": summary["margin"],
        "Sea freight": -summary["sea_freight"],
        "Inland freight": -summary["inland_freight"],
        "Premiums": -summary["premiums"],
        "Margin after freight": summary["objective"],
    }
    barrels = summary["crude_bbl"]
    show_table(
        "",
        ["", summary["currency"], "per barrel of crude"],
        [
            (label, f"{amount:z,.2f}", f"{amount / barrels:z,.2f}" if barrels else None)
            for label, amount in parts.items()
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


def _binding(record: Record) -> None:
    limits = (
        record.tables["utilization"]
        .filter(pl.col("binding").is_not_null() & (pl.col("used") > 0))
        .group_by("kind", "name", "grade", "binding", "unit", pl.col("month").is_null().alias("y"))
        .agg(pl.col("month").drop_nulls().sort(), pl.sum("used"))
        .sort(pl.col("y").not_(), "kind", "name", "grade", "binding")
    )
    rows = [
        (
            row["kind"],
            ", ".join(filter(None, (row["name"], row["grade"]))),
            _BINDING[row["binding"]],
            " ".join(f"{month:%b}" for month in row["month"]) or "the year",
            f"{row['used']:,.0f} {row['unit']}" if len(row["month"]) <= 1 else None,
        )
        for row in limits.to_dicts()
    ]
    _table("What is binding", ["Kind", "Limit", "State", "When", "Used"], rows, text_columns=4)


def _changes(record: Record) -> None:
    if record.run["previous_run_id"] is None:
        return
    changes = record.tables["plan_changes"]
    voyages = changes.filter(kind="voyages")["change"]
    say()
    other = "the original" if record.run["trigger"] == "replay" else "the last plan"
    if changes.is_empty():
        say(f"Nothing differs from {other}.")
        return
    say(
        f"Against {other}: margin after freight "
        f"{changes.filter(kind='objective')['change'].sum():+z,.0f}; "
        f"voyages added {voyages.clip(lower_bound=0).sum():.0f}, "
        f"dropped {-voyages.clip(upper_bound=0).sum():z.0f}; "
        f"inputs changed {changes.filter(kind='input').height:,}."
    )


def _scenarios(record: Record) -> None:
    others = record.tables["scenario_comparison"].filter(pl.col("compared") != BASE)
    rows = [
        (name, status, None if change is None else f"{change:+z,.0f}")
        for name, status, change in others["compared", "status", "objective_change"].iter_rows()
    ]
    _table("Scenarios", ["Scenario", "Status", "Against the base"], rows, text_columns=2)
