"""Ratable liftings: a contract's loadings so far, less their share of the total, stay in bounds."""

from crudeplan.model.family import Amount, Family, Traffic
from crudeplan.network.elements import Network
from crudeplan.network.limits import Limit
from crudeplan.network.ratable import PaceLimit


class Ratable(Family):
    name = "ratable"
    label = "even liftings under ratable contracts"
    limit_kinds = ("ratable",)

    def terms(self, limit: Limit, traffic: Traffic[Amount]) -> list[tuple[Amount, float]]:
        assert isinstance(limit, PaceLimit)
        return [
            (amount, weight * kt)
            for meter, weight in limit.weights
            for _, amount, kt in traffic.get(meter, ())
        ]

    def shape(self, network: Network) -> object:
        return [(x.key, x.weights) for x in network.limits if isinstance(x, PaceLimit)]
