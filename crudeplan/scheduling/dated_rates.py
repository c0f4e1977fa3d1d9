"""Warnings of days on which a lane's rate differs from the one that the plan has for the month."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.network.tariff import Grade, applicable, covers, grades_of, grouped
from crudeplan.scheduling.spells import days_named, spells
from crudeplan.tables.columns import Row

_SEA_LANE = ("source", "port", "vessel_class")
_INLAND_LANE = ("origin", "destination", "mode", "line")


def voyages_off_their_rates(case: Case, cargoes: pl.DataFrame) -> Iterator[Fault]:
    """One warning for each row that gives voyages other days at sea, or leaves them no rate."""
    lanes, grades = grouped(rows(case, "freight_rates"), *_SEA_LANE), grades_of(case)
    found: dict[tuple[Place, str, str], list[str]] = defaultdict(list)
    for cargo in cargoes.filter(~pl.col("fixed")).to_dicts():
        lane, grade = lanes[tuple(map(cargo.get, _SEA_LANE))], grades[cargo["grade"]]
        day = cargo["load_date"]
        days = (cargo["arrival_date"] - day).days
        if (row := applicable(lane, day, grade)) is None:
            place, column = _nearest_edge(lane, day, grade)
            why = "on a day when this lane has no rate"
        elif math.ceil(row["voyage_days"]) != days:
            place, column = Place.of(row), "voyage_days"
            why = f"with the month's {days} days at sea, but this row gives {row['voyage_days']:g}"
        else:
            continue
        found[place, column, why].append(f"{cargo['cargo']} on {day}")
    for (place, column, why), loadings in found.items():
        message = f"the schedule loads {', '.join(loadings)} {why}"
        yield warning(f"{message}; enter a lifting to give a cargo its own dates", place, column)


def flows_without_rates(case: Case, flows: pl.DataFrame) -> Iterator[Fault]:
    """One warning for each row that ends before an inland lane is used, or begins after."""
    lanes, grades = grouped(rows(case, "inland_rates"), *_INLAND_LANE), grades_of(case)
    found: dict[tuple[Place, str], dict[date, float]] = defaultdict(lambda: defaultdict(float))
    for flow in flows.to_dicts():
        lane, grade = lanes[tuple(map(flow.get, _INLAND_LANE))], grades[flow["grade"]]
        if applicable(lane, flow["date"], grade) is None:
            found[_nearest_edge(lane, flow["date"], grade)][flow["date"]] += flow["flow_kt"]
    for (place, column), amounts in found.items():
        if used := list(spells(amounts)):
            message = (
                f"the schedule moves {sum(amounts.values()):,.1f} kt on this lane "
                f"{days_named(used[0][0], used[-1][1])}, on days when it has no rate; "
                "if it is closed then, give its line an outage"
            )
            yield warning(message, place, column)


def _nearest_edge(lane: Sequence[Row], day: date, grade: Grade) -> tuple[Place, str]:
    """The row and column whose date is nearest to a day that has no rate."""
    own = (row for row in lane if covers(row.get("grade"), grade))
    edges = ((row, column) for row in own for column in ("valid_from", "valid_to") if row[column])
    row, column = min(edges, key=lambda edge: abs(edge[0][edge[1]] - day))
    return Place.of(row), column
