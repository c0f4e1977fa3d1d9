"""Turns a stored plan back into the values that it was made from, without a new solve."""

from crudeplan.case.case import Case
from crudeplan.horizon import horizon_for
from crudeplan.model.families import FAMILIES
from crudeplan.model.formulation import keeper_of, traffic_of
from crudeplan.network.elements import Network
from crudeplan.planning.preparation import prepare
from crudeplan.results.anchor import decisions_in
from crudeplan.settings.stored import stored_settings
from crudeplan.solving.solution import Solution
from crudeplan.warehouse.record import Record


def restore(record: Record) -> tuple[Case, Network, Solution]:
    """The case, its priced network and the plan's decisions, from the record alone."""
    case = Case(stored_settings(record.run["settings"]), record.inputs, record.scenario)
    summary, monthly = record.summary, record.plan == "monthly"
    network = prepare(case, horizon_for(case.settings, summary["as_of"], record.plan_year, monthly))
    decisions = decisions_in(network, record.tables)
    traffic = traffic_of(network, FAMILIES, decisions)
    waivers = {
        limit.key: reading
        for limit in network.limits
        if limit.may_give and (reading := keeper_of(limit).reading(limit, traffic)) is not None
        if limit.sign * (reading - limit.taken - limit.left) > 1e-6
    }
    facts = (summary[name] for name in ("status", "objective", "bound", "solve_seconds"))
    status, objective, bound, seconds = facts
    return case, network, Solution(status, objective, bound, seconds, decisions, waivers)
