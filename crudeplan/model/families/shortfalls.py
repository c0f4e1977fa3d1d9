"""Shortfalls: the kilotonnes by which a contract's minimum for a year is missed, at a price."""

from collections.abc import Iterable, Iterator
from typing import ClassVar

from crudeplan.decisions import Decisions, EntitlementKey
from crudeplan.model.family import Family, Relief, Traffic, Variable
from crudeplan.network.elements import Network
from crudeplan.tables.columns import Row
from crudeplan.tables.plan import CONTRACT_STATUS


class Shortfalls(Family):
    name = "shortfalls"
    label = "shortfalls on contracts' minimums"
    table = CONTRACT_STATUS
    parts: ClassVar = {"shortfall_cost": "shortfall_cost"}

    def variables(self, network: Network) -> Iterator[Variable]:
        for x in network.entitlements:
            if x.most_shortfall_kt:
                yield Variable(x.key, x.shortfall_cost, upper=x.most_shortfall_kt)

    def relief(self, network: Network) -> Iterator[Relief]:
        for x in network.entitlements:
            if x.minimum and x.most_shortfall_kt:
                yield Relief(x.key, x.minimum.key, 1.0)

    def shape(self, network: Network) -> object:
        return list(self.relief(network))

    def tabulate(
        self, network: Network, decisions: Decisions, traffic: Traffic[float]
    ) -> Iterator[Row]:
        for x in network.entitlements:
            planned_kt = sum(amount * kt for _, amount, kt in traffic.get(x.meter, ()))
            total_kt = x.lifted_kt + x.fixed_kt + planned_kt
            shortfall_kt = max(x.minimum.amount - total_kt, 0.0) if x.minimum else 0.0
            owed_kt = (x.contract_min_kt or 0.0) - total_kt - shortfall_kt
            yield x.key._asdict() | {
                "contract_year": x.key.year,
                "min_kt": x.minimum and x.minimum.amount,
                "max_kt": x.maximum and x.maximum.amount,
                "lifted_kt": x.lifted_kt,
                "fixed_kt": x.fixed_kt,
                "planned_kt": round(planned_kt, 6),
                "shortfall_kt": round(shortfall_kt, 6),
                "remaining_kt": x.maximum and round(max(x.maximum.amount - total_kt, 0.0), 6),
                "shortfall_cost": shortfall_kt * x.shortfall_cost,
                "contract_min_kt": x.contract_min_kt,
                "contract_max_kt": x.contract_max_kt,
                "owed_later_kt": round(max(owed_kt, 0.0), 6),
            }

    def decisions_in(self, network: Network, rows: Iterable[Row]) -> dict[EntitlementKey, float]:
        return {
            EntitlementKey(r["source"], r["grade"], r["contract"], r["contract_year"]): kt
            for r in rows
            if (kt := r["shortfall_kt"])
        }
