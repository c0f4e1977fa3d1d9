"""The rates of the lanes that a plan does not use, and what one unit of each rate costs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from crudeplan.analysis.values.relaxation import LaneKey
from crudeplan.case.case import Case, rows
from crudeplan.decisions import FlowKey, VoyageKey
from crudeplan.errors import Place
from crudeplan.network.elements import Move, Network, Sailing
from crudeplan.network.tariff import Tariff, grouped
from crudeplan.solving.matrix import Floats, Indices, MatrixRow
from crudeplan.solving.problem import Problem
from crudeplan.solving.solution import Solution
from crudeplan.tables.columns import Row

_ONE_UNIT = {"rate": 1.0, "extra_cost": None}

Leg = TypeVar("Leg", Sailing, Move)


@dataclass(frozen=True, eq=False)
class Lane:
    """One row of freight_rates or inland_rates."""

    row: Row
    #: What one unit of its rate costs, for each voyage or kilotonne that the row prices. Where an
    #: annual plan averages several rows, that is in proportion to this one's days.
    units: Mapping[LaneKey, float]

    @property
    def by_sea(self) -> bool:
        return "vessel_class" in self.row

    def columns_in(self, problem: Problem) -> Indices:
        columns = problem.columns["voyages" if self.by_sea else "flows"]
        return np.array([columns[key] for key in self.units], np.intp)

    def bill(self, problem: Problem, values: Floats) -> float:
        """What a plan pays for each unit of the rate."""
        return float(values[self.columns_in(problem)] @ list(self.units.values()))

    def cheaper_in(self, problem: Problem, cut: float) -> Problem:
        """The problem with the rate cut and, by sea, at least one voyage on the lane."""

        def cheaper(legs: tuple[Leg, ...]) -> tuple[Leg, ...]:
            return tuple(
                replace(leg, freight=leg.freight - cut * unit)
                if (unit := self.units.get(leg.key))
                else leg
                for leg in legs
            )

        network, matrix, columns = problem.network, problem.matrix, self.columns_in(problem)
        cost = matrix.cost.copy()
        cost[columns] -= cut * np.array(list(self.units.values()))
        matrix = matrix.with_cost(cost, matrix.offset)
        if self.by_sea:
            matrix = matrix.with_rows([MatrixRow(columns, np.ones(len(columns)), lower=1)])
        network = replace(network, sailings=cheaper(network.sailings), moves=cheaper(network.moves))
        return replace(problem, network=network, matrix=matrix)


def unused_lanes(case: Case, network: Network, plan: Solution) -> Iterator[Lane]:
    tariff = Tariff(case, network.horizon)
    used = {key.lane for key in plan.voyages} | {key.lane for key in plan.flows}
    rates = grouped(rows(case, "freight_rates"), *VoyageKey._fields[:3])
    rates |= grouped(rows(case, "inland_rates"), *FlowKey._fields[:4])
    units: dict[Place, dict[LaneKey, float]] = defaultdict(dict)
    legs: list[Sailing | Move] = [*network.sailings, *network.moves]
    for leg in (leg for leg in legs if leg.key.lane not in used):
        grade = network.grades[leg.key.grade]
        period = leg.key.load if isinstance(leg, Sailing) else leg.key.period
        price = tariff.price(rates[leg.key.lane], period, grade)
        for row, weight in price.parts if price else ():
            if isinstance(leg, Sailing):
                unit = tariff.per_voyage(row | _ONE_UNIT, leg.cargo_kt, grade)
            else:
                unit = tariff.per_kt(row | _ONE_UNIT, "rate", grade)
            if unit:
                units[Place.of(row)][leg.key] = weight * unit
    for row in (row for group in rates.values() for row in group):
        if priced := units.get(Place.of(row)):
            yield Lane(row, priced)
