"""What lacks a limit in an unbounded case: a route that pays, with no maximum anywhere on it."""

from dataclasses import replace

import numpy as np

from crudeplan.decisions import Decisions
from crudeplan.network.elements import Network
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import Floats, MatrixRow
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs

_MOST_ROUTES = 5


def unlimited_routes(problem: Problem, clock: Clock) -> list[str]:
    """With every bound moved to zero, only such a route can still carry crude."""
    matrix, runs = problem.matrix.relaxed(), problem.columns_of("runs")
    rays = replace(matrix, row_lower=_zeroed(matrix.row_lower), row_upper=_zeroed(matrix.row_upper))
    rays = rays.within(_zeroed(matrix.lower), _zeroed(matrix.upper)).with_cost(matrix.cost)
    rays = rays.with_rows([MatrixRow(runs, np.ones(len(runs)), upper=1000)])
    lines: list[str] = []
    while len(lines) < _MOST_ROUTES:
        best = Highs(rays).solve(clock)
        if best.values is None or best.bound > -1e-6:
            break
        route = replace(problem, matrix=matrix).decisions_in(best.values)
        if not route["runs"]:
            break
        lines.append(f"  - {_described(problem.network, route)}")
        ends = {key.site for key in route["runs"]}
        rays.upper[[at for key, at in problem.columns["runs"].items() if key.site in ends]] = 0
    if not lines:
        return []
    return [
        "crude earns a margin on these routes, and nothing on them has a limit.",
        *lines,
        "Give a max_kt to the source in supply, or to the refinery, port or line in capacities.",
    ]


def _zeroed(bounds: Floats) -> Floats:
    return np.where(np.isfinite(bounds), 0.0, bounds)


def _described(network: Network, route: Decisions) -> str:
    run = next(run for run in network.runs if run.key in route["runs"])
    legs = [
        "from {} to {} by {}".format(*x.key.lane) + f" ({x.place})"
        for x in network.sailings
        if x.key in route["voyages"]
    ]
    moves = [move for move in network.moves if move.key in route["flows"]]
    for move in sorted(moves, key=lambda move: move.key.destination == run.key.site):
        origin, destination, mode, line = move.key.lane
        legs.append(f"from {origin} to {destination} by {line or mode} ({move.place})")
    when = "" if run.key.period.is_year else f" in {run.key.period}"
    return f"{run.key.grade} {', '.join(legs)}, run at {run.key.site}{when} ({run.place})"
