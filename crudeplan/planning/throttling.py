"""Warns where one poor month holds a ratable pipeline contract down all year.

Overland the flow is exactly even, so the month that can take least sets the pace of every other.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crudeplan.decisions import Decisions
from crudeplan.errors import Fault, warning
from crudeplan.horizon import Period
from crudeplan.network.elements import Network
from crudeplan.network.ratable import PaceLimit
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import MatrixRow
from crudeplan.solving.problem import Problem
from crudeplan.solving.solution import Solution
from crudeplan.solving.solvers.highs import Highs

#: A contract is held down if it lifts less than this share of what it would without its pace.
_HELD_DOWN = 0.75
_SECONDS = 10


def throttled_contracts(network: Network, solution: Solution) -> Iterator[Fault]:
    """The relaxation is solved without the pace, and with no month above its even share."""
    overland = (x for x in network.limits if isinstance(x, PaceLimit) and not x.amount)
    for pace in {(x.meter.name, x.period.year): x for x in overland}.values():
        planned_kt = sum(_by_month(pace, solution.decisions).values())
        most_kt = _most_kt(network, pace)
        if planned_kt >= _HELD_DOWN * most_kt:
            continue
        free = _by_month(pace, _unpaced(network.after(solution.waivers), pace, most_kt))
        if planned_kt < _HELD_DOWN * sum(free.values()) - 1:
            month = min(free, key=lambda month: free[month] / month.days)
            yield warning(
                f"{pace.meter.name} is ratable, and {month} takes only {free[month]:,.0f} kt of "
                f"it, which holds it to {planned_kt:,.0f} kt where {sum(free.values()):,.0f} would "
                "pay; to leave a month out of its pace, give that month a max_kt of 0",
                pace.places[0],
                "ratable",
            )


def _by_month(pace: PaceLimit, decisions: Decisions) -> dict[Period, float]:
    flows = dict.fromkeys(pace.paced_months, 0.0)
    for key, kt in decisions.get("flows", {}).items():
        if (key.origin, key.grade, key.contract) == pace.meter.name and key.period in flows:
            flows[key.period] += kt
    return flows


def _most_kt(network: Network, pace: PaceLimit) -> float:
    """What the contract's year and its months leave for the months in its pace."""
    own = (x for x in network.limits if x.kind == "supply" and x.meter.name == pace.meter.name)
    left = {limit.period: limit.left for limit in own if limit.side == "max"}
    by_month = sum(left.get(month, math.inf) for month in pace.paced_months)
    return min(left.get(network.horizon.plan_year(pace.period.year), math.inf), by_month)


def _unpaced(network: Network, pace: PaceLimit, most_kt: float) -> Decisions:
    """Nothing, if the relaxation is not solved in time."""
    kept = (x for x in network.limits if x.kind != pace.kind or x.meter.name != pace.meter.name)
    problem = Problem.of(replace(network, limits=tuple(kept)))
    days, shares = sum(month.days for month in pace.paced_months), []
    for month in pace.paced_months:
        columns = [
            column
            for key, column in problem.columns["flows"].items()
            if (key.origin, key.grade, key.contract, key.period) == (*pace.meter.name, month)
        ]
        most = most_kt * month.days / days
        shares.append(MatrixRow(np.array(columns), np.ones(len(columns)), upper=most))
    matrix = problem.matrix.relaxed().with_rows(shares)
    values = Highs(matrix).solve(Clock(_SECONDS)).values
    return {} if values is None else problem.decisions_in(values)
