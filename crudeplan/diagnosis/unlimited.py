"""What lacks a limit in an unbounded case: a route that pays, with no maximum anywhere on it."""

import time
from dataclasses import replace

from crudeplan.model.expressions import linear
from crudeplan.model.formulation import formulate
from crudeplan.network.elements import Network
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.solvers.backend import run_solver

_MOST_ROUTES = 5
_NOISE = 1e-9


def unlimited_routes(network: Network, seconds: float) -> list[str]:
    """With every maximum set to zero, only such a route can still carry crude."""
    deadline = time.monotonic() + seconds
    closed = tuple(replace(x, amount=0.0, taken=0.0) for x in network.limits if x.side == "max")
    network = replace(network, limits=closed, opening={}, liftings=(), anchor=None)
    lines: list[str] = []
    while len(lines) < _MOST_ROUTES and (left := deadline - time.monotonic()) > 0:
        route = _best_route(network, left)
        if route is None:
            break
        lines.append(f"  - {_described(route)}")
        ends = {run.refinery for run in route.runs}
        network = replace(network, runs=tuple(x for x in network.runs if x.refinery not in ends))
    if not lines:
        return []
    return [
        "crude earns a margin on these routes, and nothing on them has a limit.",
        *lines,
        "Give a max_kt to the source in supply, or to the refinery, port or line in capacities.",
    ]


def _best_route(network: Network, seconds: float) -> Network | None:
    """The part of the network that one kilotonne of the most profitable crude would take."""
    model = formulate(network, whole_voyages=False)
    model.problem.addConstraint(linear((run, 1) for run in model.runs.values()) <= 1, "one_kt")
    outcome = run_solver(model.problem, SolverSettings(time_limit=seconds))
    if outcome.status != "optimal" or outcome.bound > -1e-6:
        return None
    variables = (*model.voyages.items(), *model.flows.items(), *model.runs.items())
    used = {key for key, variable in variables if (variable.varValue or 0) > _NOISE}
    return replace(
        network,
        sailings=tuple(sailing for sailing in network.sailings if sailing.key in used),
        moves=tuple(move for move in network.moves if move.key in used),
        runs=tuple(run for run in network.runs if run.key in used),
    )


def _described(route: Network) -> str:
    run = route.runs[0]
    legs = [f"from {x.source} to {x.port} by {x.vessel_class} ({x.place})" for x in route.sailings]
    for move in sorted(route.moves, key=lambda move: move.destination == run.refinery):
        legs.append(
            f"from {move.origin} to {move.destination} by {move.line or move.mode} ({move.place})"
        )
    when = f" in {run.period:%b %Y}" if run.period else ""
    return f"{run.grade} {', '.join(legs)}, run at {run.refinery}{when} ({run.place})"
