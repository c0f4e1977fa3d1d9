"""Warnings that only the solved plan can show."""

from collections import defaultdict
from collections.abc import Iterator

from crudeplan.errors import Fault, warning
from crudeplan.network.elements import Network
from crudeplan.plausibility.repeats import once_each
from crudeplan.solving.solution import Solution

#: A grade is hardly run if it is less than this share of all the crude run.
_HARDLY_RUN = 0.02


def plan_warnings(network: Network, solution: Solution) -> tuple[Fault, ...]:
    """Every warning that goes with a plan: the network's, and then those of the plan itself."""
    used = (key for amounts in solution.decisions.values() for key in amounts)
    cautions = once_each(fault for key in used for fault in network.cautions.get(key, ()))
    found = (*network.warnings, *solution.warnings, *cautions, *_dead_stock(network, solution))
    return tuple(dict.fromkeys(found))


def _dead_stock(network: Network, solution: Solution) -> Iterator[Fault]:
    """Closing stock earns nothing, so a plan may fill the tanks with whatever is cheapest."""
    run: dict[str, float] = defaultdict(float)
    for key, kt in solution.runs.items():
        run[key.grade] += kt
    closing: dict[str, dict[str, float]] = defaultdict(dict)
    for key, kt in solution.stocks.items():
        if key.period == network.periods[-1]:
            closing[key.grade][key.site] = kt
    total_kt = sum(sum(sites.values()) for sites in closing.values())
    idle = {g: at for g, at in closing.items() if run[g] < _HARDLY_RUN * sum(run.values())}
    if (idle_kt := sum(sum(sites.values()) for sites in idle.values())) > total_kt / 2:
        sites = sorted({site for at in idle.values() for site in at})
        yield warning(
            f"{idle_kt:,.0f} of the {total_kt:,.0f} kt of closing stock, at {', '.join(sites)}, is "
            f"{' and '.join(sorted(idle))}, which the plan hardly runs; give the grades that you "
            "want left a closing_stock_kt in tanks"
        )
