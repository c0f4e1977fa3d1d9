"""A cargo schedule at a glance, in the terminal."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import polars as pl

from crudeplan.pipelines.cli.terminal import say, show_table
from crudeplan.reports.blocks import Table
from crudeplan.reports.schedule_wording import (
    costs_of_days,
    loading_window,
    month_by_month,
    schedule_headline,
    schedule_in_words,
    what_if_cost,
    what_if_figures,
)
from crudeplan.scheduling.steps import Tables

#: The workbook and the warehouse have them all.
_MOST_NOTES = 20


def schedule_json(tables: Tables) -> dict[str, Any]:
    names = ("cargo_schedule", "schedule_notes", "schedule_months")
    lists = {name: tables[name].to_dicts() for name in names}
    return tables["schedule_summary"].row(0, named=True) | lists


def show_headline(tables: Tables) -> None:
    if headline := schedule_headline(tables):
        say(headline, "yellow")


def show_schedule(tables: Tables, currency: str, *, with_cargoes: bool = False) -> None:
    summary = tables["schedule_summary"].row(0, named=True)
    say("Cargo schedule, {first_date} to {last_date}".format(**summary), "bold")
    say(schedule_in_words(summary))
    if with_cargoes:
        show_headline(tables)
    if with_cargoes and summary["cargoes"]:
        columns = ["cargo", "source", "port", "class", "grade", "loads", "window", "arrives"]
        rows = (
            [
                *(row[name] for name in ("cargo", "source", "port", "vessel_class", "grade")),
                *(_day(row["load_date"]), loading_window(row), _day(row["arrival_date"])),
                *(_day(row["berth_date"]), f"{row['cargo_kt']:,g}", row["waiting_days"] or None),
            ]
            for row in tables["cargo_schedule"].to_dicts()
        )
        show_table("", [*columns, "berths", "kt", "waits"], rows, text_columns=9)
    costs = costs_of_days(summary, currency).items()
    show_table("", ["", ""], ((label, f"{amount:z,.0f}") for label, amount in costs))
    if (months := tables["schedule_months"]).height:
        _show(month_by_month(months, currency))
    _notes(tables["schedule_notes"]["message"])


def _show(table: Table) -> None:
    rows = ([str(cell).replace("−", "-") for cell in row] for row in (*table.rows, table.total))
    show_table(table.title, [heading for heading, _ in table.columns], filter(None, rows))


def show_what_if(before: Tables, after: Tables, moved: pl.DataFrame, currency: str) -> None:
    def change(row: dict[str, Any], name: str) -> str:
        old, new = _day(row[f"old_{name}"]), _day(row[name])
        return new if old == new else f"{old} → {new}"

    for which, tables in (("as scheduled", before), ("what if", after)):
        if tables["schedule_summary"]["status"][0] == "unusable":
            say(f'The figures under "{which}" are far from their bound: do not use them.', "yellow")
    rows = [
        [row["cargo"], row["port"], row["grade"]]
        + [change(row, name) for name in ("load_date", "arrival_date", "berth_date")]
        for row in moved.to_dicts()
    ]
    if rows:
        show_table("What moves", ["cargo", "port", "grade", "loads", "arrives", "berths"], rows, 6)
    else:
        say("No cargo moves.", "bold")
    summaries = [tables["schedule_summary"].row(0, named=True) for tables in (before, after)]
    old, new = (what_if_figures(summary, currency) for summary in summaries)
    costs = [(x, f"{old[x]:z,.0f}", f"{new[x]:z,.0f}", f"{new[x] - old[x]:+z,.0f}") for x in old]
    total = (f"Cost in all, {currency}", "", "", f"{what_if_cost(*summaries):+z,.0f}")
    show_table("What it costs", ["", "as scheduled", "what if", "change"], [*costs, total])
    say("The total is of the last five lines, and counts no saving on freight or interest.", "dim")
    known = set(before["schedule_notes"]["message"])
    _notes(message for message in after["schedule_notes"]["message"] if message not in known)
    say()
    say("Nothing was published.", "dim")


def _notes(messages: Iterable[str]) -> None:
    if listed := list(messages):
        say()
    for message in listed[:_MOST_NOTES]:
        say(f"{message}.")
    if len(listed) > _MOST_NOTES:
        say(f"and {len(listed) - _MOST_NOTES:,} more", "dim")


def _day(day: date | None) -> str:
    return f"{day.day} {day:%b}" if day else "later"
