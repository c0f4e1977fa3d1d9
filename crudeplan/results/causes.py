"""Splits the change in margin between two plans by cause, as a price and volume variance.

The old plan is repriced, first at the new exchange rates and then at the new prices. The new facts
are put into it next. What is left is the replan itself, so the parts always add up to the whole.
"""

from collections.abc import Callable, Iterable
from statistics import median
from typing import TypeVar

import polars as pl

from crudeplan.horizon import add_months
from crudeplan.results.comparison import Comparison
from crudeplan.results.repricing import FREIGHT, MARGINS, OTHER_COSTS, Cargo, Price, PriceList
from crudeplan.results.tables import published_frame
from crudeplan.warehouse.record import Record

EXCHANGE = "exchange rates"
FACTS = "new facts"
REPLAN = "replan"
CAUSES = (FREIGHT, EXCHANGE, MARGINS, OTHER_COSTS, FACTS, REPLAN)

_Item = TypeVar("_Item")


def change_causes(previous: Record | None, current: Record) -> pl.DataFrame:
    """A row for each cause, or none at all where no cause moved the margin."""
    if previous is None:
        return published_frame("change_causes")
    plans = Comparison(previous, current)
    comparable = plans.periods and plans.has_one_currency
    changes = _Variance(plans).changes() if comparable else {}
    if all(abs(change) < 0.5 for change in changes.values()):
        return published_frame("change_causes")
    return published_frame(
        "change_causes",
        (
            (previous.run_id, cause, change, plans.uncertainty if cause == REPLAN else 0.0)
            for cause, change in changes.items()
        ),
    )


class _Variance:
    def __init__(self, plans: Comparison) -> None:
        self._plans = plans
        self._old, self._new = PriceList(plans.old), PriceList(plans.new)
        self._converted = PriceList(plans.old, exchange=self._new)
        self._changes = dict.fromkeys(CAUSES, 0.0)

    def changes(self) -> dict[str, float]:
        plans, old = self._plans, self._plans.old

        def rows(table: str) -> pl.DataFrame:
            return plans.shared(old, table)

        runs = self._reprice(PriceList.run, rows("product_mix").to_dicts())
        flows = self._reprice(PriceList.flow, rows("inland_flows").to_dicts())
        self._reprice(PriceList.stock, rows("stock_levels").to_dicts())
        self._reprice(PriceList.shortfall, rows("contract_status").to_dicts())
        self._reprice(PriceList.project, old.tables["project_choices"].filter("built").to_dicts())
        cargoes = [*self._liftings(self._old), *self._planned()]
        amounts = self._reprice(PriceList.cargo, cargoes)
        if old.plan == "monthly":
            money, kt = self._facts(cargoes, amounts)
            self._changes[FACTS] = money + self._worth_of_tonnes(kt, sum(runs) + sum(flows))
        changes = {cause: round(change, 2) + 0.0 for cause, change in self._changes.items()}
        whole = plans.earnings(plans.new) - plans.earnings(old)
        return changes | {REPLAN: round(whole - sum(changes.values()), 2) + 0.0}

    def _reprice(
        self, price: Callable[[PriceList, _Item], Price], items: Iterable[_Item]
    ) -> list[float]:
        """Post what new prices do to each item, and return what each then adds to the margin.

        What has no price any more keeps its old one: losing a lane is the replan's to deal with.
        """
        amounts = []
        for item in items:
            old, converted, new = (price(x, item) for x in (self._old, self._converted, self._new))
            amount = 0.0
            for cause, before in old.items():
                then, now = converted[cause] or 0.0, new.get(cause)
                now = then if now is None else now
                self._changes[EXCHANGE] += then - (before or 0.0)
                self._changes[cause] += now - then
                amount += now
            amounts.append(amount)
        return amounts

    def _planned(self) -> Iterable[Cargo]:
        voyages = self._plans.shared(self._plans.old, "shipping_requirements").filter(fixed=False)
        for row in voyages.to_dicts():
            count, load = row["voyages"], self._old.horizon.period_of(row["load_month"])
            lane = (row[name] for name in Cargo._fields[:5])
            cargo = [*lane, load, row["cargo_kt"] / count, row["ship_days"] / count, None]
            yield from [Cargo._make(cargo)] * count

    def _liftings(self, prices: PriceList) -> Iterable[Cargo]:
        months = {period.month for period in self._plans.periods}
        for row in prices.table("liftings"):
            if row["arrives"].replace(day=1) in months:
                kt = row["cargo_kt"] or prices.vessels[row["vessel_class"]]["cargo_kt"]
                lane, days = (
                    (row[name] for name in Cargo._fields[:5]),
                    row["arrives"] - row["loaded"],
                )
                yield Cargo._make([*lane, prices.month(row["loaded"]), kt, days.days, row])

    def _facts(self, cargoes: list[Cargo], amounts: list[float]) -> tuple[float, float]:
        """What today's liftings and opening stock change, in money and in kilotonnes.

        Each lifting takes the place of the old plan's nearest cargo of its source and grade. The
        old liftings, and planned cargoes whose loading month has passed, go in any case.
        """
        first, left = self._plans.periods[0], dict(enumerate(cargoes))
        liftings = list(self._liftings(self._new))
        unmatched = liftings.copy()
        for months_apart in (0, 1):
            for lifting in unmatched.copy():
                if (index := _nearest(lifting, left, months_apart)) is not None:
                    del left[index]
                    unmatched.remove(lifting)
        kept = {i for i, x in left.items() if not x.lifting and x.load.first >= first.first}
        gone = [index for index in range(len(cargoes)) if index not in kept]
        money = sum(amount or 0.0 for x in liftings for amount in self._new.cargo(x).values())
        kt = sum(x.kt for x in liftings) - sum(cargoes[index].kt for index in gone)
        stock = self._opening_kt(self._plans.new) - self._opening_kt(self._plans.old)
        return money - sum(amounts[index] for index in gone), kt + stock

    def _worth_of_tonnes(self, kt: float, earned: float) -> float:
        """Crude gained or lost earns the old plan's mean, but only as far as the runs follow it."""
        plans = self._plans
        old, new = (
            float(plans.shared(x, "product_mix")["crude_kt"].sum()) for x in (plans.old, plans.new)
        )
        return median([0.0, kt, new - old]) * earned / old if old else 0.0

    def _opening_kt(self, record: Record) -> float:
        """A plan's stock as the shared months begin: by its own figures, or else as counted."""
        first = self._plans.periods[0].first
        prices = self._old if record is self._plans.old else self._new
        if prices.periods[0].first < first:
            closing = record.tables["stock_levels"].filter(month=add_months(first, -1))
            return float(closing["closing_kt"].sum())
        counts = record.inputs["stocks"].filter(pl.col("month") <= first)
        latest = counts.filter(pl.col("month") == pl.max("month").over("site"))
        return float(latest["opening_kt"].sum())


def _nearest(lifting: Cargo, cargoes: dict[int, Cargo], months_apart: int) -> int | None:
    """The cargo most like a lifting, of those that load within so many months of it."""
    alike = (
        (x.lifting is None, x[:3] != lifting[:3], x.load, index)
        for index, x in cargoes.items()
        if (x.source, x.grade) == (lifting.source, lifting.grade)
        if abs((x.load.first - lifting.load.first).days) <= 31 * months_apart
    )
    return best[-1] if (best := min(alike, default=None)) else None
