"""Splits the change in margin between two plans by cause, as a price and volume variance.

The old plan is repriced, first at the new exchange rates and then at the new prices. The new facts
are put into it next, and then the stock with which the new plan opens and closes the same months.
What is left is the replan itself, so the parts always add up to the whole.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import TypeVar

import polars as pl

from crudeplan.horizon import add_months
from crudeplan.results.comparison import Comparison
from crudeplan.results.repricing import FREIGHT, MARGINS, OTHER_COSTS, Cargo, Price, PriceList
from crudeplan.results.tables import published_frame
from crudeplan.results.tracing import Balance, Difference, End, Movement
from crudeplan.tables.columns import Row
from crudeplan.warehouse.record import Record

EXCHANGE = "exchange rates"
FACTS = "new facts"
STOCK = "stock"
REPLAN = "replan"
CAUSES = (FREIGHT, EXCHANGE, MARGINS, OTHER_COSTS, FACTS, STOCK, REPLAN)

_Item = TypeVar("_Item")
#: Each item, with what it adds to the margin at the new prices.
_Priced = list[tuple[_Item, float]]

#: The tables that say what becomes of crude once it has landed, and how their rows are priced.
_ASHORE = {
    "product_mix": PriceList.run,
    "inland_flows": PriceList.flow,
    "stock_levels": PriceList.stock,
}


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
        ashore = {
            table: self._reprice(price, plans.shared(old, table).to_dicts())
            for table, price in _ASHORE.items()
        }
        self._reprice(PriceList.shortfall, plans.shared(old, "contract_status").to_dicts())
        self._reprice(PriceList.project, old.tables["project_choices"].filter("built").to_dicts())
        cargoes = [*self._liftings(self._old), *self._planned(old, self._old)]
        priced = self._reprice(PriceList.cargo, cargoes)
        if old.plan == "monthly":
            self._post_facts_and_stock(priced, ashore)
        changes = {cause: round(change, 2) + 0.0 for cause, change in self._changes.items()}
        whole = plans.earnings(plans.new) - plans.earnings(old)
        return changes | {REPLAN: round(whole - sum(changes.values()), 2) + 0.0}

    def _reprice(
        self, price: Callable[[PriceList, _Item], Price], items: Iterable[_Item]
    ) -> _Priced[_Item]:
        """Post what new prices do to each of the old plan's items.

        What has no price any more keeps its old one: losing a lane is the replan's to deal with.
        """
        priced = []
        for item in items:
            old, converted, new = (price(x, item) for x in (self._old, self._converted, self._new))
            amount = 0.0
            for cause, before in old.items():
                then, now = converted[cause] or 0.0, new.get(cause)
                now = then if now is None else now
                self._changes[EXCHANGE] += then - (before or 0.0)
                self._changes[cause] += now - then
                amount += now
            priced.append((item, amount))
        return priced

    def _price(
        self, price: Callable[[PriceList, _Item], Price], items: Iterable[_Item]
    ) -> _Priced[_Item]:
        """Price the new plan's own items."""
        return [(item, sum(filter(None, price(self._new, item).values()))) for item in items]

    def _planned(self, record: Record, prices: PriceList) -> Iterator[Cargo]:
        voyages = self._plans.shared(record, "shipping_requirements").filter(fixed=False)
        for row in voyages.to_dicts():
            count, lane = row["voyages"], (row[name] for name in Cargo._fields[:5])
            months = (prices.horizon.period_of(row[x]) for x in ("load_month", "arrival_month"))
            cargo = [*lane, *months, row["cargo_kt"] / count, row["ship_days"] / count, None]
            yield from [Cargo._make(cargo)] * count

    def _liftings(self, prices: PriceList) -> Iterator[Cargo]:
        planned = {period.month for period in self._plans.periods}
        for row in prices.table("liftings"):
            if row["arrives"].replace(day=1) in planned:
                kt = row["cargo_kt"] or prices.vessels[row["vessel_class"]]["cargo_kt"]
                lane = (row[name] for name in Cargo._fields[:5])
                months = map(prices.month, (row["loaded"], row["arrives"]))
                yield Cargo._make([*lane, *months, kt, (row["arrives"] - row["loaded"]).days, row])

    def _post_facts_and_stock(
        self, cargoes: _Priced[Cargo], ashore: Mapping[str, _Priced[Row]]
    ) -> None:
        """Post what liftings cost beyond the cargoes they replace, and what tonnes are worth.

        Tonnes that a lifting or the stock adds or takes away are worth what became of them.
        """
        plans, new, first = self._plans, self._plans.new, self._plans.periods[0].first
        liftings = list(self._liftings(self._new))
        kept = _still_open([cargo for cargo, _ in cargoes], liftings, first)
        before = [
            _landing(End.PURCHASE if index in kept else End.FACT, *each)
            for index, each in enumerate(cargoes)
        ]
        now = [_landing(End.FACT, *each) for each in self._price(PriceList.cargo, liftings)]
        planned = self._price(PriceList.cargo, self._planned(new, self._new))
        now += (_landing(End.PURCHASE, *each) for each in planned)
        for table, price in _ASHORE.items():
            before += self._movements(self._old, table, ashore[table])
            rows = self._price(price, plans.shared(new, table).to_dicts())
            now += self._movements(self._new, table, rows)
        movements = [*now, *map(Movement.undone, before)]
        freight = sum(x.money for x in movements if x.origin is End.FACT)
        tonnes = (x._replace(money=0.0) if x.origin is End.FACT else x for x in movements)
        difference = Difference(tonnes, first)
        self._changes[FACTS] = freight + difference.take(End.FACT)
        self._changes[STOCK] = difference.take(End.OPENING, End.CLOSING)

    def _movements(self, prices: PriceList, table: str, rows: _Priced[Row]) -> Iterator[Movement]:
        for row, money in rows:
            grade, month = row["grade"], row["month"]
            if table == "product_mix":
                feed, run = (Balance(row["refinery"], x, month) for x in (grade, None))
                yield Movement(feed, run, row["crude_kt"], money)
                yield Movement(run, End.RUN, row["crude_kt"])
            elif table == "stock_levels":
                tank = Balance(row["site"], grade, month)
                is_last = month == self._plans.periods[-1].first
                onward = End.CLOSING if is_last else tank._replace(month=add_months(month, 1))
                yield Movement(tank, onward, row["closing_kt"], money)
            else:
                start, end = (Balance(row[x], grade, month) for x in ("origin", "destination"))
                origin = End.PURCHASE if prices.sites[start.site]["kind"] == "source" else start
                lane = start.site, row["mode"], row["line"], row["contract"]
                yield Movement(origin, end, row["flow_kt"], money, lane)


def _landing(origin: End, cargo: Cargo, money: float) -> Movement:
    port = Balance(cargo.port, cargo.grade, cargo.arrival.first)
    lane = cargo.source, cargo.vessel_class, cargo.contract, cargo.load
    return Movement(origin, port, cargo.kt, money, lane)


def _still_open(cargoes: Sequence[Cargo], liftings: Sequence[Cargo], first: date) -> set[int]:
    """Which of the old plan's cargoes the new plan was free to keep or drop.

    Each lifting takes the place of the nearest cargo of its source and grade. The old liftings,
    and planned cargoes whose loading month has passed, go in any case.
    """
    left, unmatched = dict(enumerate(cargoes)), list(liftings)
    for months_apart in (0, 1):
        for lifting in unmatched.copy():
            if (index := _nearest(lifting, left, months_apart)) is not None:
                del left[index]
                unmatched.remove(lifting)
    return {index for index, x in left.items() if not x.lifting and x.load.first >= first}


def _nearest(lifting: Cargo, cargoes: dict[int, Cargo], months_apart: int) -> int | None:
    """The cargo most like a lifting, of those that load within so many months of it."""
    alike = (
        (x.lifting is None, x[:3] != lifting[:3], x.load, index)
        for index, x in cargoes.items()
        if (x.source, x.grade) == (lifting.source, lifting.grade)
        if abs((x.load.first - lifting.load.first).days) <= 31 * months_apart
    )
    return best[-1] if (best := min(alike, default=None)) else None
