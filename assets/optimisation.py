"""From a validated case to its best plan."""

import dagster as dg

from crudeplan.assets.session import SessionParam
from crudeplan.case.case import Case
from crudeplan.network.elements import Network
from crudeplan.planning.steps import best_solution, network_for
from crudeplan.service.brief import Brief, previous_plans
from crudeplan.service.scenarios import scenarios_to_rerun
from crudeplan.solving.solution import Solution
from crudeplan.warehouse.record import Record


@dg.asset(group_name="optimisation", kinds={"duckdb"})
def replaced_plans(snapshot: Brief) -> dg.Output[dict[str, Record]]:
    """The published plans that this run replaces: it stays near them and says what moved."""
    records = previous_plans(snapshot, [snapshot.scenario, *scenarios_to_rerun(snapshot)])
    return dg.Output(records, metadata={"runs": [record.run_id for record in records.values()]})


@dg.asset(group_name="optimisation")
def network(snapshot: Brief, case: Case, replaced_plans: dict[str, Record]) -> dg.Output[Network]:
    """Lanes, limits and margins priced in the case's currency, as of the plan's date."""
    priced = network_for(case, snapshot.horizon, replaced_plans.get(case.scenario))
    sizes = {
        "sea_lanes": len(priced.sailings),
        "inland_lanes": len(priced.moves),
        "limits": len(priced.limits),
    }
    return dg.Output(priced, metadata=sizes)


@dg.asset(group_name="optimisation", kinds={"pulp"})
def solution(session: SessionParam, case: Case, network: Network) -> dg.Output[Solution]:
    """The voyages, flows, runs and stocks that earn the most after freight."""
    best = best_solution(case, network, session.listener.solving)
    facts = {name: getattr(best, name) for name in ("status", "objective", "bound", "gap")}
    return dg.Output(best, metadata=facts | {"seconds": best.seconds})
