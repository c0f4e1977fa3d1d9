"""What two published plans have in common, so that they can be compared."""

import math
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from crudeplan.horizon import Horizon, Period, horizon_for
from crudeplan.settings.stored import stored_settings
from crudeplan.tables.columns import Row
from crudeplan.warehouse.record import Record

#: The column that says in which month a row's money counts.
_MONTHS = {
    "shipping_requirements": "arrival_month",
    "inland_flows": "month",
    "product_mix": "month",
    "stock_levels": "month",
}
_COSTS = {
    "shipping_requirements": ("cost", "premium", "carrying_cost"),
    "inland_flows": ("cost", "premium"),
    "stock_levels": ("carrying_cost",),
    "contract_status": ("shortfall_cost",),
}


def horizon_of(record: Record) -> Horizon:
    settings, as_of = stored_settings(record.run["settings"]), record.summary["as_of"]
    return horizon_for(settings, as_of, record.plan_year, record.plan == "monthly")


@dataclass(frozen=True)
class Comparison:
    """Months that have passed, and months that the horizon has rolled on to, are no change."""

    old: Record
    new: Record

    @cached_property
    def _horizons(self) -> tuple[Horizon, Horizon]:
        return horizon_of(self.old), horizon_of(self.new)

    @cached_property
    def periods(self) -> list[Period]:
        """The periods that both plans cover."""
        old, new = self._horizons
        firsts = {period.first for period in old.periods}
        return [period for period in new.periods if period.is_year or period.first in firsts]

    def shared(self, record: Record, table: str) -> pl.DataFrame:
        """One plan's rows in those periods."""
        frame = record.tables[table]
        if record.plan == "annual":
            return frame
        if table == "contract_status":
            return frame.filter(pl.col("contract_year").is_in(self._years_ending_together()))
        return frame.filter(pl.col(_MONTHS[table]).is_in([p.first for p in self.periods]))

    def _years_ending_together(self) -> list[int]:
        """A shortfall on part of a year cannot be set against one on a longer part."""
        old, new = self._horizons
        years = {new.plan_year(period.year) for period in self.periods}
        return [year.year for year in years if min(old.end, year.last) == min(new.end, year.last)]

    def earnings(self, record: Record) -> float:
        """One plan's margin after freight in those periods."""
        costs = sum(
            float(self.shared(record, table)[column].sum())
            for table, columns in _COSTS.items()
            for column in columns
        )
        margin = float(self.shared(record, "product_mix")["margin"].sum())
        return margin - costs - float(record.summary["project_cost"])

    @property
    def has_one_currency(self) -> bool:
        return bool(self.old.summary["currency"] == self.new.summary["currency"])

    @property
    def uncertainty(self) -> float | None:
        """The larger of the amounts by which either plan may fall short of its best."""
        return uncertainty_between(self.old.summary, self.new.summary)


def uncertainty_between(*summaries: Row) -> float | None:
    """The most by which a difference between plans can be the solver's doing. None if not known."""
    rooms = [math.inf if s["bound"] is None else s["bound"] - s["objective"] for s in summaries]
    return round(max(rooms), 2) if all(map(math.isfinite, rooms)) else None
