"""The published plan as something for a replan to stay near."""

from collections import Counter

from crudeplan.network.elements import Anchor, Network, SailingKey
from crudeplan.warehouse.record import Record


def anchor_for(network: Network, previous: Record, change_cost: float) -> Anchor:
    """Its voyages and flows in the periods planned now, less the voyages since fixed."""
    periods = network.horizon.periods
    shipping = previous.tables["shipping_requirements"]
    voyages: Counter[SailingKey] = Counter()
    for row in shipping.to_dicts():
        if row["load_month"] in periods:
            key = row["source"], row["port"], row["vessel_class"], row["grade"], row["load_month"]
            voyages[key] += row["voyages"]
    voyages -= Counter(lifting.key for lifting in network.liftings)
    flows = {
        (r["origin"], r["destination"], r["mode"], r["line"], r["grade"], r["month"]): r["flow_kt"]
        for r in previous.tables["inland_flows"].to_dicts()
        if r["month"] in periods
    }
    return Anchor(dict(voyages), flows, change_cost)
