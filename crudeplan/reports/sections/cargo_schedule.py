"""The cargo schedule: what the days cost, and a Gantt chart of each port's ships."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from crudeplan.reports.blocks import Block, Chart, Paragraph, Table
from crudeplan.reports.colours import BLUE, GREEN, GREY, INK, SKY, VERMILION
from crudeplan.reports.day_axis import DayAxis, short_day
from crudeplan.reports.figures import height_for, row_axis, tooltip
from crudeplan.reports.schedule_wording import (
    costs_of_days,
    loading_window,
    month_by_month,
    schedule_in_words,
)
from crudeplan.reports.wording import counted, number, short_number
from crudeplan.tables.columns import Row
from crudeplan.warehouse.record import Record

_MOST_PORTS = 12
#: The days that a Gantt chart shows after the schedule's end.
_AFTER = 10
#: Each kind of bar, with its colour and its thickness. Later ones are drawn over earlier ones.
_BARS = {
    "at sea": (GREY, 0.16),
    "loading window": (SKY, 0.5),
    "loads": (BLUE, 0.7),
    "loads (a lifting)": (INK, 0.7),
    "waits": (VERMILION, 0.5),
    "at berth": (GREEN, 0.7),
}


def blocks(record: Record) -> list[Block]:
    if record.tables["schedule_summary"].is_empty():
        return []
    summary, days = record.tables["schedule_summary"].row(0, named=True), DayAxis(record)
    span = f"{short_day(days.first)} to {short_day(days.last)} {days.last.year}"
    costs = costs_of_days(summary, record.summary["currency"])
    found: list[Block] = [
        Paragraph(f"{span}. {schedule_in_words(summary)}"),
        Table(
            "What the days cost", [(x, "number") for x in costs], [[*map(number, costs.values())]]
        ),
    ]
    if (months := record.tables["schedule_months"]).height:
        found.append(month_by_month(months, record.summary["currency"]))
    if notes := record.tables["schedule_notes"]["message"].to_list():
        found.append(
            Table(
                "Why", [("Causes, the most serious first", "text")], [[x] for x in notes], shown=8
            )
        )
    cargoes = record.tables["cargo_schedule"].sort("arrival_date", "berth_date", "cargo")
    ports = cargoes.group_by("port").len().sort("len", "port", descending=True).head(_MOST_PORTS)
    found += (_gantt(x, cargoes.filter(port=x).to_dicts(), days) for x in sorted(ports["port"]))
    return [*found, _list(record.tables["cargo_schedule"].to_dicts())] if cargoes.height else found


def _spans(cargo: Row) -> dict[str, tuple[date, int]]:
    """Each bar's first day and its length in days."""
    loads, arrives, berths = cargo["load_date"], cargo["arrival_date"], cargo["berth_date"]
    window = (cargo["latest_date"] - cargo["earliest_date"]).days + 1
    spans = {
        "at sea": (loads, (arrives - loads).days),
        "loading window": (cargo["earliest_date"], window * (window > 1)),
        "loads (a lifting)" if cargo["fixed"] else "loads": (loads, 1),
        "waits": (arrives, cargo["waiting_days"]),
        "at berth": (berths, cargo["discharge_days"] if berths else 0),
    }
    return {kind: span for kind, span in spans.items() if span[1]}


def _gantt(port: str, cargoes: Sequence[Row], days: DayAxis) -> Chart:
    spans = list(map(_spans, cargoes))
    traces: list[dict[str, Any]] = []
    legend = {}
    for kind, (colour, thickness) in _BARS.items():
        if rows := [row for row, own in enumerate(spans) if kind in own]:
            legend[kind] = colour
            traces.append(
                {
                    "type": "bar",
                    "orientation": "h",
                    "y": rows,
                    "width": thickness,
                    "base": [days.at(spans[row][kind][0]) - 0.5 for row in rows],
                    "x": [spans[row][kind][1] for row in rows],
                    "marker": {"color": colour},
                    "hovertext": [_tip(cargoes[row]) for row in rows],
                    "hoverinfo": "text",
                }
            )
    names = [f"{x['cargo']}  {x['grade']}, {number(x['cargo_kt'])} kt" for x in cargoes]
    beyond = days.band(len(days.days), days.at(days.last + timedelta(_AFTER)), 0.12)
    shut = days.shutdowns(port)
    layout = {
        "barmode": "overlay",
        "xaxis": days.axis(16, after=_AFTER),
        "yaxis": row_axis(names) | {"tickfont": {"size": 11}},
        "margin": {"l": 210},
        "shapes": [*shut, beyond],
    }
    note = "Shaded: the days after the schedule's end" + ", and when the port is shut" * bool(shut)
    return Chart(port, traces, layout, height_for(len(cargoes), 16) - 25, note=note, legend=legend)


def _tip(cargo: Row) -> str:
    berths = f"berths {short_day(x)}" if (x := cargo["berth_date"]) else "berths after the end"
    waits = f", waits {counted(n, 'day')}" if (n := cargo["waiting_days"]) else ""
    return tooltip(
        "{cargo}: {grade} from {source} by {vessel_class}".format(**cargo),
        f"Loads {short_day(cargo['load_date'])} ({loading_window(cargo)})",
        f"Arrives {short_day(cargo['arrival_date'])}{waits}, {berths}",
    )


def _list(cargoes: Sequence[Row]) -> Table:
    names = ("Cargo", "Source", "Port", "Class", "Grade", "Loads", "Window", "Arrives", "Berths")
    rows = [
        [
            *(x[name] for name in ("cargo", "source", "port", "vessel_class", "grade")),
            *(short_day(x["load_date"]), loading_window(x), short_day(x["arrival_date"])),
            short_day(x["berth_date"]) if x["berth_date"] else "later",
            short_number(x["cargo_kt"], 1),
            number(x["waiting_days"]) if x["waiting_days"] else "",
        ]
        for x in cargoes
    ]
    return Table(
        "Cargoes",
        [*((name, "text") for name in names), ("kt", "number"), ("Days waiting", "number")],
        rows,
        note="A cargo could load on any day of its window, if all else stays as scheduled.",
    )
