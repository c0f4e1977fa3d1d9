"""Limits on amounts: supply, capacities, fleets and tanks each bound what passes one meter."""

from crudeplan.model.family import Family
from crudeplan.network.elements import Network


class Limits(Family):
    name = "limits"
    label = "limits on supply, capacity, fleets and tanks"
    limit_kinds = ("supply", "port", "hub", "line", "refinery", "fleet", "storage")

    def shape(self, network: Network) -> object:
        return [(x.key, x.grades) for x in network.limits if x.kind in self.limit_kinds]
