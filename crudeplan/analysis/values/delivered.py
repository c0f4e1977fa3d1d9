"""What a barrel of each grade costs at each refinery, above the marker crude.

Crude of one grade mixes at each site, so what leaves bears the mean cost of all that came in.
Opening stock has no cost in the plan, and is left out of the means.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from crudeplan.analysis.answer import Answer, OnStep, quietly
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.workers.workers import Pool
from crudeplan.network.elements import Network
from crudeplan.solving.matrix import NOISE, Floats
from crudeplan.solving.solution import Solution
from crudeplan.tables.columns import Row

_PARTS = "premium", "sea_freight", "carrying_cost", "inland_freight"


class _Leg(NamedTuple):
    """`origin` is None where crude leaves its source. `costs` are the parts, for a kilotonne."""

    origin: str | None
    destination: str
    kt: float
    costs: Floats


def delivered_costs(
    baseline: Baseline, pool: Pool | None = None, on_step: OnStep = quietly
) -> Answer:
    """It solves nothing, and takes a pool only to be called like the other analyses."""
    network, plan = baseline.network, baseline.solution
    legs, margins = _legs(network, plan), defaultdict(list)
    for run in network.runs:
        margins[run.key.site, run.key.grade].append((run.margin, plan.runs.get(run.key, 0.0)))
    means = {grade: _mean_costs(each) for grade, each in legs.items()}
    cheapest = {grade: _cheapest_costs(each) for grade, each in legs.items()}

    def rows() -> Iterator[Row]:
        for (refinery, grade), runs in sorted(margins.items()):
            if refinery not in cheapest.get(grade, ()):
                continue
            kt, costs = means[grade].get(refinery, (0.0, cheapest[grade][refinery]))
            barrels = 1000 * network.grades[grade].barrels_per_tonne
            each, weights = zip(*runs, strict=True)
            margin = np.average(each, weights=weights if any(weights) else None)
            money = dict(zip(_PARTS, costs, strict=True))
            money |= {"delivered_cost": costs.sum(), "margin": margin}
            yield {"refinery": refinery, "grade": grade, "delivered_kt": round(kt, 6)} | {
                name: round(float(amount) / barrels, 6) for name, amount in money.items()
            }

    return Answer.of("delivered_costs", rows())


def _legs(network: Network, plan: Solution) -> dict[str, list[_Leg]]:
    """By grade, every voyage and inland move on offer, with what the plan sends that way."""
    legs = defaultdict(list)
    sailed = [(x, plan.voyages.get(x.key, 0.0)) for x in network.sailings]
    for x, count in (*sailed, *((lifting, 1.0) for lifting in network.liftings)):
        costs = np.array([x.premium, x.freight, x.carrying_cost, 0.0]) / x.cargo_kt
        legs[x.key.grade].append(_Leg(None, x.key.port, count * x.cargo_kt, costs))
    for move in network.moves:
        key, costs = move.key, np.array([move.premium, 0.0, 0.0, move.freight])
        origin = None if network.sites[key.origin] == "source" else key.origin
        legs[key.grade].append(_Leg(origin, key.destination, plan.flows.get(key, 0.0), costs))
    return legs


def _mean_costs(legs: list[_Leg]) -> dict[str, tuple[float, Floats]]:
    """By site, what comes in and its mean costs. Lanes may form loops, so these are equations."""
    used = [leg for leg in legs if leg.kt > NOISE]
    sites = {site: index for index, site in enumerate(_cheapest_costs(used))}
    mixing, paid = np.zeros((len(sites), len(sites))), np.zeros((len(sites), len(_PARTS)))
    for leg in (leg for leg in used if leg.origin is None or leg.origin in sites):
        at = sites[leg.destination]
        mixing[at, at] += leg.kt
        paid[at] += leg.kt * leg.costs
        if leg.origin is not None:
            mixing[at, sites[leg.origin]] -= leg.kt
    means = np.linalg.solve(mixing, paid)
    return {site: (float(mixing[at, at]), means[at]) for site, at in sites.items()}


def _cheapest_costs(legs: Iterable[_Leg]) -> dict[str, Floats]:
    """By each site that a source can reach, the costs of the cheapest way (Bellman-Ford)."""
    ways = {(x.origin, x.destination): x.costs for x in sorted(legs, key=lambda x: -x.costs.sum())}
    best = {site: costs for (origin, site), costs in ways.items() if origin is None}
    for _ in {site for _, site in ways}:
        for (origin, site), costs in ways.items():
            if origin is not None and origin in best:
                onward = best[origin] + costs
                if site not in best or onward.sum() < best[site].sum():
                    best[site] = onward
    return best
