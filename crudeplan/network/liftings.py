"""Liftings and receipts are facts: they use up limits, and liftings still to arrive are fixed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import NamedTuple

from crudeplan.case.case import Case, rows
from crudeplan.decisions import ContractKey, VoyageKey
from crudeplan.errors import CaseError, Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.network.contracts import Contract
from crudeplan.network.elements import Lifting
from crudeplan.network.limits import Limit, Meter
from crudeplan.network.tariff import Grade, Tariff, grouped
from crudeplan.tables.columns import Row

_ORDER = ("source", "port", "vessel_class", "grade", "loaded", "arrives", "cargo_kt", "freight")


class Fact(NamedTuple):
    """What a lifting or a receipt adds to a meter, and the day on which it leaves its source."""

    grade: str
    amount: float
    day: date
    place: Place


Facts = Mapping[Meter, Sequence[Fact]]


def liftings_of(
    case: Case,
    horizon: Horizon,
    grades: Mapping[str, Grade],
    contracts: Mapping[ContractKey, Contract],
    tariff: Tariff,
) -> tuple[list[Lifting], list[Fault]]:
    """Every lifting, and warnings. Those that arrive in a planned month are priced."""
    lanes = grouped(rows(case, "freight_rates"), "source", "port", "vessel_class")
    cargoes = {row["vessel_class"]: row["cargo_kt"] for row in rows(case, "vessels")}
    tolerance = case.settings.planning.cargo_tolerance
    liftings, warnings, errors = [], [], []
    for row in case.tables["liftings"].sort(_ORDER).to_dicts() if horizon.monthly else ():
        contract = contracts.get(ContractKey(row["source"], row["grade"], row["contract"]))
        lifting = _lifting(row, horizon, contract, cargoes[row["vessel_class"]], tolerance)
        if lifting.arrival not in horizon.periods:
            liftings.append(lifting)
            continue
        key, grade, kt = lifting.key, grades[row["grade"]], lifting.cargo_kt
        rates = lanes.get(key.lane, ())
        if (freight := _freight(row, kt, rates, case, horizon, grade, tariff)) is None:
            message = "no freight rate is valid for {} to {} by {}: give this cargo's own freight"
            errors.append(Fault(message.format(*key.lane), lifting.place, "freight"))
            continue
        if contract is None or not any(map(contract.is_open, (*horizon.years, key.load))):
            message = f"supply has no {grade.name} from {key.source}, so no premium is charged"
            warnings.append(warning(message, lifting.place, "grade"))
        premium = contract.premium(key.load, tariff) * kt if contract else 0.0
        carrying_cost = tariff.carrying(grade) * kt * lifting.voyage_days
        liftings.append(
            replace(lifting, freight=freight, premium=premium, carrying_cost=carrying_cost)
        )
    if errors:
        raise CaseError(errors)
    return liftings, warnings


def _lifting(
    row: Row, horizon: Horizon, contract: Contract | None, full_kt: float, tolerance: float
) -> Lifting:
    load, arrival = horizon.month_of(row["loaded"]), horizon.month_of(row["arrives"])
    arrival_year, cargo_kt = horizon.plan_year(arrival.year), row["cargo_kt"] or full_kt
    is_full = abs(cargo_kt - full_kt) <= tolerance * full_kt + 1e-9
    return Lifting(
        VoyageKey._make([*map(row.get, VoyageKey._fields[:-1]), load]),
        arrival,
        contract.supply_year(load, arrival) if contract else arrival_year,
        arrival_year,
        cargo_kt,
        (row["arrives"] - row["loaded"]).days,
        Place.of(row),
        loaded=row["loaded"],
        arrives=row["arrives"],
        nominal_kt=full_kt if is_full else cargo_kt,
        is_full=is_full,
    )


def _freight(
    row: Row,
    cargo_kt: float,
    rates: Sequence[Row],
    case: Case,
    horizon: Horizon,
    grade: Grade,
    tariff: Tariff,
) -> float | None:
    """Its own, else its lane's on the day that it loaded, else what a new voyage would pay."""
    if row["freight"] is not None:
        return tariff.money(row["freight"], row)
    then = partial(tariff.price_on, rates, row["loaded"], grade)
    anew = partial(tariff.price, rates, horizon.month_of(max(row["loaded"], horizon.as_of)), grade)
    is_first_day = case.settings.planning.monthly_prices == "first-day"
    price = (anew() or then()) if is_first_day else (then() or anew())
    return tariff.mean_per_voyage(price, cargo_kt, grade) if price else None


def facts_of(case: Case, horizon: Horizon, liftings: Iterable[Lifting]) -> Facts:
    """What the liftings, and the receipts of the months before the plan, add to each meter."""
    facts = defaultdict(list)
    for lifting in liftings:
        for meter, amount in lifting.readings().items():
            facts[meter].append(Fact(lifting.key.grade, amount, lifting.loaded, lifting.place))
    for row in rows(case, "receipts") if horizon.monthly else ():
        if row["month"] < horizon.periods[0].first:
            contract = ContractKey(row["source"], row["grade"], row["contract"])
            year = horizon.plan_year(horizon.month_of(row["month"]).year)
            receipt = Fact(row["grade"], row["received_kt"], row["month"], Place.of(row))
            facts[Meter("supply", contract, year)].append(receipt)
    return dict(facts)


def less_facts(limit: Limit, facts: Facts) -> Limit:
    """The limit, with what the facts have taken of it."""
    taken = sum(fact.amount for fact in facts.get(limit.meter, ()) if limit.covers(fact.grade))
    return replace(limit, taken=taken) if taken else limit


def overdrawn(limits: Iterable[Limit]) -> Iterator[Fault]:
    for limit in limits:
        if limit.side == "max" and limit.taken > limit.amount + 1e-6:
            yield warning(
                f"liftings already exceed the limit on {limit.subject} "
                f"({limit.taken:,.6g} of {limit.amount:,.6g} {limit.unit}), so it is used up",
                limit.places[0],
            )
