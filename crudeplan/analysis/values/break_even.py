"""For each unused lane, the rate at which it would enter the plan.

The lane is first made free. The plan that then uses it would tie with the base plan at some higher
rate, so that rate is tried next, until no plan gains (Dinkelbach's method). A few solves give the
exact rate for whole ships.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from crudeplan.analysis.answer import RELAXED, RESOLVED, Answer, OnStep, quietly, too_large
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.values.relaxation import LaneKey, Relaxation
from crudeplan.analysis.workers.workers import Pool
from crudeplan.case.case import rows
from crudeplan.errors import CrudeplanError, Place, warning
from crudeplan.network.elements import Move, Network, Sailing
from crudeplan.network.tariff import Tariff
from crudeplan.tables.columns import Row

_SHARE_OF_TIME = 0.3
_SOLVES_A_LANE = 4
_ONE_UNIT = {"rate": 1.0, "extra_cost": None}

Leg = TypeVar("Leg", Sailing, Move)


@dataclass(frozen=True, eq=False)
class Lane:
    """One row of freight_rates or inland_rates."""

    row: Row
    #: What one unit of its rate costs, for each voyage or kilotonne that the row prices.
    units: Mapping[LaneKey, float]

    @property
    def by_sea(self) -> bool:
        return "vessel_class" in self.row

    def cheaper_in(self, network: Network, cut: float) -> Network:
        def cheaper(legs: tuple[Leg, ...]) -> tuple[Leg, ...]:
            return tuple(
                replace(leg, freight=leg.freight - cut * unit)
                if (unit := self.units.get(leg.key))
                else leg
                for leg in legs
            )

        return replace(network, sailings=cheaper(network.sailings), moves=cheaper(network.moves))


class BreakEven(NamedTuple):
    #: How far the rate must fall. None if even a free lane stays unused.
    cut: float | None
    method: str
    uncertainty: float | None = None


def break_even_rates(baseline: Baseline, pool: Pool, on_step: OnStep = quietly) -> Answer:
    """The lanes nearest to entering are solved first. Those that time leaves are estimates."""
    reference = baseline.reference
    if reference.relaxation is None:
        return Answer.of("break_even_rates", [], [too_large("break-even rates")])
    found = {lane: _estimate(lane, reference.relaxation) for lane in _unused_lanes(baseline)}
    tasks = sorted(found, key=lambda lane: _share_of_rate(lane, found[lane]))
    tasks = tasks if reference.best.status == "optimal" else []
    budget = reference.budget(_SHARE_OF_TIME, _SOLVES_A_LANE * reference.best.seconds)
    solved = pool.map(_search, baseline, tasks, budget, on_step)
    found |= {lane: result for lane, result in zip(tasks, solved, strict=True) if result}

    warnings = pool.take_warnings()
    if estimates := sum(result.method == RELAXED for result in found.values()):
        warnings.append(
            warning(
                f"break-even rates: {estimates} of {len(found)} are estimates from the relaxation; "
                "time_limit in [analysis] and the plan's own gap allow no more"
            )
        )
    nearest_first = sorted(found.items(), key=lambda item: _share_of_rate(*item))
    return Answer.of("break_even_rates", (_row(*item) for item in nearest_first), warnings)


def _unused_lanes(baseline: Baseline) -> Iterator[Lane]:
    case, network, plan = baseline.case, baseline.network, baseline.solution
    tariff = Tariff(case, network.horizon)
    used = {key.lane for key in plan.voyages} | {key.lane for key in plan.flows}
    sailings, moves = defaultdict(list), defaultdict(list)
    for sailing in network.sailings:
        sailings[sailing.key.lane, sailing.place].append(sailing)
    for move in network.moves:
        moves[move.key.lane, move.place].append(move)

    for row in rows(case, "freight_rates"):
        route, one = (row["source"], row["port"], row["vessel_class"]), row | _ONE_UNIT
        if route not in used and (priced := sailings[route, Place.of(row)]):
            yield Lane(
                row,
                {
                    s.key: tariff.per_voyage(one, s.cargo_kt, network.grades[s.key.grade])
                    for s in priced
                },
            )
    for row in rows(case, "inland_rates"):
        way, one = (row["origin"], row["destination"], row["mode"], row["line"]), row | _ONE_UNIT
        if way not in used and (carried := moves[way, Place.of(row)]):
            yield Lane(
                row,
                {m.key: tariff.per_kt(one, "rate", network.grades[m.key.grade]) for m in carried},
            )


def _estimate(lane: Lane, relaxation: Relaxation) -> BreakEven:
    cut = min(relaxation.reduced_costs[key] / unit for key, unit in lane.units.items())
    return BreakEven(cut if cut < lane.row["rate"] else None, RELAXED)


def _search(baseline: Baseline, lane: Lane, seconds: float) -> BreakEven | None:
    """None if the time ran out first."""
    deadline = time.monotonic() + seconds
    best = baseline.reference.best
    noise = 0.01 + 1e-10 * abs(best.objective)
    cut, enters = lane.row["rate"], False
    while (left := deadline - time.monotonic()) > 0:
        try:
            solution = baseline.solve(lane.cheaper_in(baseline.network, cut), left)
        except CrudeplanError:
            return None
        if solution.status != "optimal":
            return None
        amounts: list[tuple[LaneKey, float]] = [*solution.voyages.items(), *solution.flows.items()]
        bill = sum(amount * lane.units.get(key, 0.0) for key, amount in amounts)
        gain = solution.objective - best.objective
        if bill and gain > noise:
            cut, enters = max(cut - gain / bill, 0.0), True
            if cut:
                continue
        doubt = max(
            solution.bound - max(solution.objective, best.objective), best.bound - best.objective
        )
        uncertainty = 0.0 if doubt <= noise else None
        if doubt > noise and lane.by_sea:
            uncertainty = doubt / min(lane.units.values())
        return BreakEven(cut if enters else None, RESOLVED, uncertainty)
    return None


def _share_of_rate(lane: Lane, result: BreakEven) -> float:
    if result.cut is None:
        return math.inf
    return round(result.cut / lane.row["rate"], 9) if result.cut else 0.0


def _row(lane: Lane, result: BreakEven) -> dict[str, object]:
    row = lane.row
    ends = (
        {"origin": row["source"], "destination": row["port"], "mode": "sea"} if lane.by_sea else {}
    )
    rate = None if result.cut is None else round(row["rate"] - result.cut, 6)
    found = {"break_even_rate": rate, "method": result.method, "uncertainty": result.uncertainty}
    return row | ends | found
