"""The sensitivity table, regrouped as the grids that the report and the workbook both show."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from crudeplan.warehouse.record import Record

#: x and y. A one-way sweep has no y.
Point = tuple[float, float | None]


class Measure(NamedTuple):
    name: str
    item: str | None = None

    def title(self, currency: str) -> str:
        what, unit = {
            "objective": ("Margin after freight", currency),
            "gap": ("Proven gap", "%"),
            "crude_kt": ("Crude run", "kt"),
            "product_kt": ("Product", "kt"),
            "voyages": ("Voyages", "number"),
            "built": ("Built", "1 or 0"),
        }[self.name]
        return f"{what}, {self.item} ({unit})" if self.item else f"{what} ({unit})"


OBJECTIVE = Measure("objective")


@dataclass(frozen=True)
class Sweep:
    name: str
    x_label: str
    y_label: str | None
    statuses: Mapping[Point, str]
    #: The objective comes first. A point with no plan has no value.
    measures: Mapping[Measure, Mapping[Point, float]]

    @property
    def xs(self) -> list[float]:
        return sorted({x for x, _ in self.statuses})

    @property
    def ys(self) -> list[float]:
        """Empty in a one-way sweep."""
        return sorted({y for _, y in self.statuses if y is not None})

    def value(self, measure: Measure, point: Point) -> float | None:
        """None where the point has no plan. A grade or class that a plan does not use is zero."""
        unused = measure.item and point in self.measures[OBJECTIVE]
        return self.measures[measure].get(point, 0.0 if unused else None)


def sweeps_of(record: Record) -> list[Sweep]:
    return [_sweep(rows) for rows in record.tables["sensitivity"].partition_by("sweep")]


def _sweep(rows: pl.DataFrame) -> Sweep:
    statuses: dict[Point, str] = {}
    measures: dict[Measure, dict[Point, float]] = defaultdict(dict, {OBJECTIVE: {}})
    for row in rows.sort("measure", "item").iter_rows(named=True):
        point = row["x"], row["y"]
        statuses[point] = row["status"]
        if row["value"] is not None:
            measures[Measure(row["measure"], row["item"])][point] = row["value"]
    name, x_label, y_label = rows.select("sweep", "x_label", "y_label").row(0)
    return Sweep(name, x_label, y_label, statuses, dict(measures))
