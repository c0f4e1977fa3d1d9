"""Voyages: a whole number of full cargoes on each sea lane, by contract and loading period."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import ClassVar

from crudeplan.decisions import Decisions, SiteKey, VoyageKey
from crudeplan.model.family import Family, Traffic, Transfer, Use, Variable
from crudeplan.network.elements import Network, Sailing
from crudeplan.tables.columns import Row
from crudeplan.tables.plan import SHIPPING_REQUIREMENTS


class Voyages(Family):
    name = "voyages"
    label = "voyages by sea"
    table = SHIPPING_REQUIREMENTS
    parts: ClassVar = {
        "sea_freight": "cost",
        "premiums": "premium",
        "carrying_cost": "carrying_cost",
    }

    def variables(self, network: Network) -> Iterator[Variable]:
        return (Variable(x.key, x.cost, is_integer=True) for x in network.sailings)

    def fixed_cost(self, network: Network) -> float:
        return sum(lifting.cost for lifting in network.liftings)

    def transfers(self, network: Network) -> Iterator[Transfer]:
        yield from (Transfer(x.key, _landing(x), x.cargo_kt) for x in network.sailings)
        yield from (Transfer(None, _landing(x), x.cargo_kt) for x in network.liftings)

    def uses(self, network: Network) -> Iterator[Use]:
        for sailing in network.sailings:
            for meter, amount in sailing.readings().items():
                yield Use(sailing.key, meter, sailing.key.grade, amount)

    def shape(self, network: Network) -> object:
        return [
            [(x.key, x.arrival, x.supply_year, x.cargo_kt) for x in voyages]
            for voyages in (network.sailings, network.liftings)
        ]

    def tabulate(
        self, network: Network, decisions: Decisions, traffic: Traffic[float]
    ) -> Iterable[Row]:
        """Liftings on one lane in the same months share a row."""
        counts = decisions[self.name]
        sailed = [(x, round(counts[x.key]), False) for x in network.sailings if x.key in counts]
        rows: dict[object, Row] = {}
        for x, count, fixed in (*sailed, *((lifting, 1, True) for lifting in network.liftings)):
            months = {"load_month": x.key.load.month, "arrival_month": x.arrival.month}
            row = rows.setdefault((x.key, x.arrival, fixed), x.key._asdict() | months)
            each = {
                "voyages": 1,
                "cargo_kt": x.cargo_kt,
                "cost": x.freight,
                "premium": x.premium,
                "carrying_cost": x.carrying_cost,
                "ship_days": x.voyage_days,
            }
            row |= {name: row.get(name, 0) + count * amount for name, amount in each.items()}
            row["fixed"] = fixed
        return rows.values()

    def decisions_in(self, network: Network, rows: Iterable[Row]) -> dict[VoyageKey, float]:
        counts: Counter[VoyageKey] = Counter()
        for row in (row for row in rows if not row["fixed"]):
            load = network.horizon.period_of(row["load_month"])
            counts[VoyageKey._make([*map(row.get, VoyageKey._fields[:-1]), load])] += row["voyages"]
        return dict(counts)


def _landing(sailing: Sailing) -> SiteKey:
    return SiteKey(sailing.key.port, sailing.key.grade, sailing.arrival)
