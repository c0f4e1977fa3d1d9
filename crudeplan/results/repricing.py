"""Prices a published plan's rows one by one, under its own inputs or under another plan's.

Each price is what the row adds to the objective, by cause. It is None where the inputs have none.
"""

from contextlib import suppress
from statistics import fmean
from typing import NamedTuple

from crudeplan.case.case import Case
from crudeplan.decisions import ContractKey
from crudeplan.horizon import Period
from crudeplan.results.comparison import horizon_of
from crudeplan.settings.stored import stored_settings
from crudeplan.tables.columns import Row
from crudeplan.verify.ledger import Ledger
from crudeplan.verify.lookup import CaseLookup
from crudeplan.verify.terms import Terms
from crudeplan.warehouse.record import Record

FREIGHT = "freight"
MARGINS = "margins and premiums"
OTHER_COSTS = "other costs"

Price = dict[str, float | None]


class Cargo(NamedTuple):
    """One voyage: planned, or fixed by its row of `liftings`."""

    source: str
    port: str
    vessel_class: str
    grade: str
    contract: str | None
    load: Period
    arrival: Period
    kt: float
    days: float
    lifting: Row | None = None


class PriceList(CaseLookup):
    """A plan's prices, at its own exchange rates or, where it has them, at those of `exchange`."""

    def __init__(self, record: Record, exchange: CaseLookup | None = None) -> None:
        self.horizon, self._exchange = horizon_of(record), exchange
        super().__init__(Case(stored_settings(record.run["settings"]), record.inputs), self.horizon)
        self._contracts = Ledger(self, {}, {}).contracts
        self._projects = self.index("projects", "project")

    def worth(self, currency: str) -> float:
        if self._exchange:
            with suppress(ValueError):
                return self._exchange.worth(currency)
        return super().worth(currency)

    def cargo(self, cargo: Cargo) -> Price:
        if cargo.grade not in self.grades:
            return {}
        terms = self._terms(cargo.source, cargo.grade, cargo.contract)
        return {
            FREIGHT: self._freight(cargo),
            MARGINS: -terms.premium(cargo.load, cargo.kt) if terms else None,
            OTHER_COSTS: -self.interest(cargo.grade, cargo.kt, cargo.days),
        }

    def _freight(self, cargo: Cargo) -> float | None:
        if cargo.lifting and cargo.lifting["freight"] is not None:
            with suppress(ValueError):  # The currency may have left the case.
                return -self.money(cargo.lifting["freight"], cargo.lifting["currency"])
            return None
        if cargo.lifting:
            rates = self.lifting_rates(cargo.lifting)
        else:
            lane = self.sea_rates.get((cargo.source, cargo.port, cargo.vessel_class), [])
            rates = self.rates(lane, cargo.load, cargo.grade)
        return -fmean(self.voyage_cost(r, cargo.grade, cargo.kt) for r in rates) if rates else None

    def flow(self, row: Row) -> Price:
        grade, kt, period = row["grade"], row["flow_kt"], self.horizon.period_of(row["month"])
        if grade not in self.grades:
            return {}
        lane = (row["origin"], row["destination"], row["mode"], row["line"])
        rates = self.rates(self.inland_rates.get(lane, []), period, grade)
        terms = self._terms(row["origin"], grade, row["contract"])
        return {
            FREIGHT: -fmean(self.charge(r, "rate", grade, kt) for r in rates) if rates else None,
            MARGINS: -terms.premium(period, kt) if terms else None,
        }

    def run(self, row: Row) -> Price:
        if (grade := row["grade"]) not in self.grades:
            return {}
        rows = self.margins(row["refinery"], grade, self.horizon.period_of(row["month"]))
        kt = row["crude_kt"] * self.grades[grade]["yield"]
        return {MARGINS: fmean(self.charge(r, "margin", grade, kt) for r in rows) if rows else None}

    def stock(self, row: Row) -> Price:
        if row["grade"] not in self.grades:
            return {}
        days = self.horizon.period_of(row["month"]).days
        return {OTHER_COSTS: -self.interest(row["grade"], row["closing_kt"], days)}

    def shortfall(self, row: Row) -> Price:
        terms = self._terms(row["source"], row["grade"], row["contract"])
        year = terms.of_year(row["contract_year"]) if terms else {}
        if year.get("shortfall_cost") is None:
            return {}
        return {
            OTHER_COSTS: -self.charge(year, "shortfall_cost", row["grade"], row["shortfall_kt"])
        }

    def project(self, row: Row) -> Price:
        if self.monthly or not (parts := self._projects.get((row["project"],))):
            return {}
        return {OTHER_COSTS: -sum(self.money(x["annual_cost"], x["currency"]) for x in parts)}

    def _terms(self, source: str, grade: str, contract: str | None) -> Terms | None:
        """A source's only contract for a grade is the same one, whatever it is called."""
        if terms := self._contracts.get(ContractKey(source, grade, contract)):
            return terms
        others = [terms for key, terms in self._contracts.items() if key[:2] == (source, grade)]
        return others[0] if len(others) == 1 else None
