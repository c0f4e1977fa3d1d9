"""Flows: the kilotonnes of each grade on each inland lane, in each period."""

from collections.abc import Iterable, Iterator
from typing import ClassVar

from crudeplan.decisions import ContractKey, Decisions, FlowKey, SiteKey
from crudeplan.model.family import Family, Traffic, Transfer, Use, Variable
from crudeplan.network.elements import Network
from crudeplan.network.limits import Meter
from crudeplan.tables.columns import Row
from crudeplan.tables.plan import INLAND_FLOWS


class Flows(Family):
    name = "flows"
    label = "flows by pipeline, rail and other inland lanes"
    table = INLAND_FLOWS
    parts: ClassVar = {"inland_freight": "cost", "premiums": "premium"}

    def variables(self, network: Network) -> Iterator[Variable]:
        return (Variable(move.key, move.freight + move.premium) for move in network.moves)

    def transfers(self, network: Network) -> Iterator[Transfer]:
        for key in (move.key for move in network.moves):
            yield Transfer(key, SiteKey(key.destination, key.grade, key.period), 1.0)
            if network.sites[key.origin] != "source":
                yield Transfer(key, SiteKey(key.origin, key.grade, key.period), -1.0)

    def uses(self, network: Network) -> Iterator[Use]:
        """A refinery's meter counts what it runs, not what reaches it."""
        for key in (move.key for move in network.moves):
            if network.sites[key.origin] == "source":
                contract = ContractKey(key.origin, key.grade, key.contract)
                for period in {key.period, network.horizon.plan_year(key.period.year)}:
                    yield Use(key, Meter("supply", contract, period), key.grade, 1.0)
            if (kind := network.sites[key.destination]) != "refinery":
                yield Use(key, Meter(kind, key.destination, key.period), key.grade, 1.0)
            if key.line:
                yield Use(key, Meter("line", key.line, key.period), key.grade, 1.0)

    def shape(self, network: Network) -> object:
        return network.sites, [move.key for move in network.moves]

    def tabulate(
        self, network: Network, decisions: Decisions, traffic: Traffic[float]
    ) -> Iterator[Row]:
        for move in network.moves:
            if kt := decisions[self.name].get(move.key):
                yield move.key._asdict() | {
                    "month": move.key.period.month,
                    "flow_kt": round(kt, 9),
                    "cost": kt * move.freight,
                    "premium": kt * move.premium,
                }

    def decisions_in(self, network: Network, rows: Iterable[Row]) -> dict[FlowKey, float]:
        period_of = network.horizon.period_of
        return {
            FlowKey._make([*map(row.get, FlowKey._fields[:-1]), period_of(row["month"])]): row[
                "flow_kt"
            ]
            for row in rows
        }
