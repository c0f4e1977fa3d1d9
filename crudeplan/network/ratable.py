"""Ratable contracts: what has loaded so far stays within one cargo of an even spread."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from crudeplan.decisions import ContractKey, Side
from crudeplan.errors import Place
from crudeplan.horizon import Period
from crudeplan.network.limits import Leeway, Limit, Meter, Resort
from crudeplan.network.supply import Supply
from crudeplan.network.ways import Ways

_SIDES: dict[Side, int] = {"min": -1, "max": 1}


@dataclass(frozen=True, kw_only=True)
class PaceLimit(Limit):
    """A bound on how far a contract's loadings are ahead of an even spread, at a month's end."""

    is_reported = False

    #: How far ahead a kilotonne that loads in each month puts them.
    weights: tuple[tuple[Meter, float], ...]
    #: The months that have days in the pace.
    paced_months: tuple[Period, ...]

    @property
    def meter(self) -> Meter:
        return Meter("supply", ContractKey(self.name, str(self.grade), self.contract), self.period)

    @property
    def left(self) -> float:
        return self.amount - self.taken


def pace_limits(supply: Supply, ways: Ways) -> Iterator[PaceLimit]:
    """They give way only where the contract has liftings or receipts in the year."""
    key = supply.contract.key
    excuse = f"{key} cannot be lifted evenly around the liftings already fixed"
    for year in supply.horizon.years if supply.horizon.monthly else ():
        terms = supply.contract.terms(year.year)
        months = _open_months(supply, year) if terms.get("ratable") == "yes" else []
        lifted = _lifted(supply, months)
        has_facts = any(lifted.values()) or supply.meter(year) in supply.facts
        days = {month: ways.open_days(supply, month) for month in months}
        for end in months[:-1] if any(days.values()) else ():
            so_far = sum(days[month] for month in months if month <= end) / sum(days.values())
            weights = {month: (month <= end) - so_far for month in months}
            for side, sign in _SIDES.items():
                yield PaceLimit(
                    kind="ratable",
                    name=key.source,
                    side=side,
                    amount=sign * supply.cargo_kt,
                    period=end,
                    what=f"the lead of {key} over even liftings",
                    places=(Place.of(terms),),
                    grade=key.grade,
                    contract=key.contract,
                    taken=sum(weights[month] * kt for month, kt in lifted.items()),
                    leeway=(Leeway(Resort.AIM, sign * math.inf, excuse),) if has_facts else (),
                    remedy=f"To let {key} be lifted unevenly, clear its ratable.",
                    weights=tuple((supply.meter(m), weight) for m, weight in weights.items()),
                    paced_months=tuple(filter(days.get, months)),
                )


def _open_months(supply: Supply, year: Period) -> list[Period]:
    """A month whose maximum is nothing can load nothing."""
    return [
        month
        for month in supply.loading_periods
        if month.year == year.year
        if (most := supply.in_month("max", month)) is None or most.amount
    ]


def _lifted(supply: Supply, months: list[Period]) -> Mapping[Period, float]:
    return {m: sum(fact.amount for fact in supply.facts.get(supply.meter(m), ())) for m in months}
