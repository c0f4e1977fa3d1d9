"""What the monthly plan asks of the days: its runs, its flows and its overland supply."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

import polars as pl

from crudeplan.decisions import SiteKey
from crudeplan.horizon import Period
from crudeplan.model.families.flows import Flows
from crudeplan.model.families.runs import Runs
from crudeplan.network.elements import Network


class MonthlyPlan:
    """The plan's decisions in the months that are scheduled, from its published tables."""

    def __init__(
        self, network: Network, tables: Mapping[str, pl.DataFrame], months: Sequence[Period]
    ) -> None:
        runs = Runs().decisions_in(network, tables["product_mix"].to_dicts())
        flows = Flows().decisions_in(network, tables["inland_flows"].to_dicts())
        self.runs = {key: kt for key, kt in runs.items() if key.period in months}
        self.flows = {key: kt for key, kt in flows.items() if key.period in months}
        self.overland = {
            key: kt for key, kt in self.flows.items() if network.sites[key.origin] == "source"
        }
        voyages = tables["shipping_requirements"].filter(pl.col("load_month") <= months[-1].first)
        self.sea_freight = float(voyages["cost"].sum())
        self.margins = {x.key: x.margin for x in network.runs if x.key.period in months}
        #: By refinery: the kilotonnes that it runs in all, and their margin.
        self.run_kt: dict[str, float] = defaultdict(float)
        self.margin: dict[str, float] = defaultdict(float)
        for row in tables["product_mix"].filter(pl.col("month") <= months[-1].first).to_dicts():
            self.run_kt[row["refinery"]] += row["crude_kt"]
            self.margin[row["refinery"]] += row["margin"]

    def handicaps(self, grades: Iterable[str]) -> dict[str, float]:
        """By how much a kilotonne of each grade earns less in the plan than one of the best.

        The schedule adds this to the grade's margins. It then gains by taking a grade to the
        refinery that suits it, but not by running the best grades and keeping the poorest.
        """
        worth = {}
        for grade in grades:
            offered = [key for key in self.margins if key.grade == grade]
            if keys := [key for key in offered if self.runs.get(key)] or offered:
                worth[grade] = self._mean_margin(keys)
        return {grade: max(worth.values()) - own for grade, own in worth.items()}

    def _mean_margin(self, keys: Sequence[SiteKey]) -> float:
        return fmean([self.margins[key] for key in keys], [self.runs.get(k) or 1 for k in keys])
