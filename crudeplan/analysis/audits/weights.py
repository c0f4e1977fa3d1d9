"""Voyages that do not carry their class's full cargo.

The model and the verifier know only full ships. So each such weight becomes a class of its own,
which pays the rates of the real one.
"""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from crudeplan.analysis.audits.own_plan import OwnPlan, Shipment
from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault
from crudeplan.horizon import Horizon
from crudeplan.network.tariff import grouped
from crudeplan.verify.capacities import check_fleets
from crudeplan.verify.ledger import Ledger
from crudeplan.verify.lookup import CaseLookup
from crudeplan.verify.movements import check_voyages


def at_stated_weights(case: Case, plan: OwnPlan) -> tuple[Case, OwnPlan]:
    """The case with those classes and no limit on any fleet, and the plan sailing in them."""
    vessels = {row["vessel_class"]: row for row in rows(case, "vessels")}
    rates = grouped(rows(case, "freight_rates"), "source", "port", "vessel_class")
    shipments = []
    for shipment in plan.shipments:
        real, key = shipment.key, shipment.key._replace(vessel_class=_class_of(shipment))
        if shipment.cargo_kt:
            name = {"vessel_class": key.vessel_class}
            size = {"cargo_kt": shipment.cargo_kt}
            vessels[key.vessel_class] = vessels[real.vessel_class] | name | size
            rates[key.lane] = [row | name for row in rates.get(real.lane, ())]
        shipments.append(shipment._replace(key=key))
    changed = {
        "vessels": [row | {"max_voyages": None} for row in vessels.values()],
        "freight_rates": [row for lane in rates.values() for row in lane],
    }
    tables = {name: pl.DataFrame(x, case.tables[name].schema) for name, x in changed.items()}
    return (
        replace(case, tables={**case.tables, **tables}),
        replace(plan, shipments=tuple(shipments)),
    )


def ship_breaches(case: Case, horizon: Horizon, plan: OwnPlan) -> Iterator[Fault]:
    """The rules that need the real classes: what a ship holds, and how often a fleet sails."""
    lookup = CaseLookup(case, horizon)
    for key, _, kt, place in plan.shipments:
        full = lookup.vessels[key.vessel_class]["cargo_kt"]
        if kt and round(kt - full * (1 + lookup.rules.cargo_tolerance), 9) > 0:
            message = f"a voyage by {key.vessel_class} carries {kt:,g} kt, above its {full:,g}"
            yield Fault(message, place, "cargo_kt")
    ledger = Ledger(lookup, {"voyages": plan.voyages}, {})
    list(check_voyages(ledger))
    yield from check_fleets(ledger)


def _class_of(shipment: Shipment) -> str:
    real, kt = shipment.key.vessel_class, shipment.cargo_kt
    return f"{real} with {kt:.12g} kt" if kt else real
