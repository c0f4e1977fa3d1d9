"""From a validated case to its best plan."""

import dagster as dg

from crudeplan.assets.errors import fails_plainly
from crudeplan.assets.resources import ListenerParam
from crudeplan.case.case import Case
from crudeplan.network.elements import Network
from crudeplan.planning.steps import best_solution, network_for
from crudeplan.scheduling.ports import require_tanks
from crudeplan.service.run_context import RunContext, previous_plans
from crudeplan.solving.solution import Solution
from crudeplan.warehouse.record import Record


@dg.asset(group_name="optimisation", kinds={"duckdb"})
@fails_plainly
def replaced_plan(snapshot: RunContext) -> dg.Output[Record | None]:
    """The published plan that this run replaces: it stays near that, and says what moved."""
    record = previous_plans(snapshot, [snapshot.scenario]).get(snapshot.scenario)
    return dg.Output(record, metadata={"run_id": record.run_id if record else None})


@dg.asset(group_name="optimisation")
@fails_plainly
def network(snapshot: RunContext, case: Case, replaced_plan: Record | None) -> dg.Output[Network]:
    """Lanes, limits and margins priced in the case's currency, as of the plan's date."""
    priced = network_for(case, snapshot.horizon, replaced_plan)
    require_tanks(case, priced)
    sizes = {
        "sea_lanes": len(priced.sailings),
        "inland_lanes": len(priced.moves),
        "limits": len(priced.limits),
    }
    return dg.Output(priced, metadata=sizes)


@dg.asset(group_name="optimisation", kinds={"pulp"})
@fails_plainly
def solution(listener: ListenerParam, case: Case, network: Network) -> dg.Output[Solution]:
    """The voyages, flows, runs and stocks that earn the most after freight."""
    best = best_solution(case, network, listener.solving)
    facts = {name: getattr(best, name) for name in ("status", "objective", "bound", "gap")}
    return dg.Output(best, metadata=facts | {"seconds": best.seconds})
