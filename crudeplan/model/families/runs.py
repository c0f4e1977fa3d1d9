"""Runs: the kilotonnes of each grade that each refinery runs in each period, for its margin."""

from collections.abc import Iterable, Iterator
from typing import ClassVar

from crudeplan.decisions import Decisions, SiteKey
from crudeplan.model.family import Family, Traffic, Transfer, Use, Variable
from crudeplan.network.elements import Network
from crudeplan.network.limits import Meter
from crudeplan.tables.columns import Row
from crudeplan.tables.plan import PRODUCT_MIX


class Runs(Family):
    name = "runs"
    label = "refinery runs"
    table = PRODUCT_MIX
    parts: ClassVar = {"margin": "margin"}

    def variables(self, network: Network) -> Iterator[Variable]:
        return (Variable(run.key, -run.margin) for run in network.runs)

    def transfers(self, network: Network) -> Iterator[Transfer]:
        return (Transfer(run.key, run.key, -1.0) for run in network.runs)

    def uses(self, network: Network) -> Iterator[Use]:
        for key in (run.key for run in network.runs):
            yield Use(key, Meter("refinery", key.site, key.period), key.grade, 1.0)

    def shape(self, network: Network) -> object:
        return [run.key for run in network.runs]

    def tabulate(
        self, network: Network, decisions: Decisions, traffic: Traffic[float]
    ) -> Iterator[Row]:
        for run in network.runs:
            if kt := decisions[self.name].get(run.key):
                grade = network.grades[run.key.grade]
                yield {
                    "refinery": run.key.site,
                    "grade": grade.name,
                    "month": run.key.period.month,
                    "crude_kt": round(kt, 9),
                    "product_kt": round(kt * grade.product_yield, 9),
                    "product_bbl": round(
                        kt * grade.product_yield * 1000 * grade.barrels_per_tonne, 4
                    ),
                    "margin": kt * run.margin,
                    "family": grade.family,
                    "crude_bbl": round(kt * 1000 * grade.barrels_per_tonne, 4),
                }

    def decisions_in(self, network: Network, rows: Iterable[Row]) -> dict[SiteKey, float]:
        period_of = network.horizon.period_of
        return {
            SiteKey(r["refinery"], r["grade"], period_of(r["month"])): r["crude_kt"] for r in rows
        }
