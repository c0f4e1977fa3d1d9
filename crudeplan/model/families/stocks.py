"""Stocks: the kilotonnes of each grade in each site's tanks as each period closes."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import ClassVar

from crudeplan.decisions import Decisions, SiteKey
from crudeplan.model.family import Family, Traffic, Transfer, Use, Variable
from crudeplan.network.elements import Network
from crudeplan.network.limits import Meter
from crudeplan.tables.columns import Row
from crudeplan.tables.plan import STOCK_LEVELS


class Stocks(Family):
    name = "stocks"
    label = "stock in the tanks"
    table = STOCK_LEVELS
    parts: ClassVar = {"carrying_cost": "carrying_cost"}

    def variables(self, network: Network) -> Iterator[Variable]:
        return (Variable(key, _carrying_cost(network, key)) for key in _holdings(network))

    def transfers(self, network: Network) -> Iterator[Transfer]:
        following = dict(pairwise(network.periods))
        for key in _holdings(network):
            yield Transfer(key, key, -1.0)
            if key.period in following:
                yield Transfer(key, SiteKey(key.site, key.grade, following[key.period]), 1.0)
        for (site, grade), kt in network.opening.items():
            yield Transfer(None, SiteKey(site, grade, network.periods[0]), kt)

    def uses(self, network: Network) -> Iterator[Use]:
        for key in _holdings(network):
            yield Use(key, Meter("storage", key.site, key.period), key.grade, 1.0)

    def shape(self, network: Network) -> object:
        return network.periods, network.tanks, network.opening

    def tabulate(
        self, network: Network, decisions: Decisions, traffic: Traffic[float]
    ) -> Iterator[Row]:
        for key, kt in decisions[self.name].items():
            yield key._asdict() | {
                "month": key.period.month,
                "closing_kt": round(kt, 9),
                "carrying_cost": kt * _carrying_cost(network, key),
            }

    def decisions_in(self, network: Network, rows: Iterable[Row]) -> dict[SiteKey, float]:
        period_of = network.horizon.period_of
        return {
            SiteKey(r["site"], r["grade"], period_of(r["month"])): r["closing_kt"] for r in rows
        }


def _holdings(network: Network) -> Iterator[SiteKey]:
    for site, grades in network.tanks.items():
        yield from (SiteKey(site, grade, period) for grade in grades for period in network.periods)


def _carrying_cost(network: Network, key: SiteKey) -> float:
    return network.carrying.get(key.grade, 0.0) * key.period.days
