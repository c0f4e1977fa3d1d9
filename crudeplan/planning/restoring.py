"""Turns a stored plan back into the values that it was made from, without a new solve."""

from crudeplan.case.case import Case
from crudeplan.horizon import horizon_for
from crudeplan.network.elements import Network
from crudeplan.planning.preparation import prepare
from crudeplan.settings.stored import stored_settings
from crudeplan.solving.solution import Solution
from crudeplan.warehouse.record import Record


def restore(record: Record) -> tuple[Case, Network, Solution]:
    """The case, its priced network and the plan's decisions, from the record alone."""
    case = Case(stored_settings(record.run["settings"]), record.inputs, record.scenario)
    summary, monthly = record.summary, record.plan == "monthly"
    network = prepare(case, horizon_for(case.settings, summary["as_of"], record.plan_year, monthly))
    tables = dict(record.tables)
    tables["voyages"] = tables["shipping_requirements"].filter(fixed=False)
    columns = {
        "voyages": "source port vessel_class grade load_month voyages",
        "inland_flows": "origin destination mode line grade month flow_kt",
        "product_mix": "refinery grade month crude_kt",
        "stock_levels": "site grade month closing_kt",
    }
    decisions = (
        {row[:-1]: row[-1] for row in tables[name].select(names.split()).rows()}
        for name, names in columns.items()
    )
    facts = (summary[name] for name in ("status", "objective", "bound", "solve_seconds"))
    return case, network, Solution(*facts, *decisions)
