"""Lanes and refinery runs: each exists where a rate or margin is valid, and nowhere else."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta

from crudeplan.case.case import Case, rows
from crudeplan.decisions import FlowKey, SiteKey, VoyageKey
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon, Period
from crudeplan.network.contracts import Contract
from crudeplan.network.elements import Move, Run, Sailing
from crudeplan.network.periods import last_earning_day, months_named
from crudeplan.network.tariff import Grade, Tariff, covers, grouped
from crudeplan.tables.columns import Row

#: The grades that can be at each site.
Reach = Mapping[str, Sequence[Grade]]


def months_at_sea(voyage_days: float) -> int:
    return int((voyage_days + 15) // 30)


def sailings_of(case: Case, contracts: Iterable[Contract], tariff: Tariff) -> Iterator[Sailing]:
    """Every priced voyage in the plan's periods, even one that would arrive after the last."""
    cargoes = {row["vessel_class"]: row["cargo_kt"] for row in rows(case, "vessels")}
    at_source = _by_source(contracts, tariff)
    for lane, rates in grouped(rows(case, "freight_rates"), *VoyageKey._fields[:3]).items():
        source, port, vessel_class = lane
        for contract, premiums in at_source[source]:
            for load, premium in premiums.items():
                key = VoyageKey(source, port, vessel_class, *contract.key[1:], load)
                if sailing := _sailing(
                    key, contract, rates, cargoes[vessel_class], premium, tariff
                ):
                    yield sailing


def can_load(sailing: Sailing, contract: Contract) -> bool:
    """Whether there is time to fix it, its source is open, and it arrives in plan and contract."""
    load = sailing.key.load
    has_ended = contract.terms(load.year) and not contract.terms(sailing.supply_year.year)
    in_time = contract.has_day_to_load(load) and sailing.arrival.last <= contract.horizon.end
    return in_time and not has_ended


def _by_source(
    contracts: Iterable[Contract], tariff: Tariff
) -> defaultdict[str, list[tuple[Contract, dict[Period, float]]]]:
    """Each source's contracts, with their premium in each period in which they are on offer."""
    found = defaultdict(list)
    for contract in contracts:
        periods = filter(contract.is_open, contract.horizon.periods)
        premiums = {period: contract.premium(period, tariff) for period in periods}
        found[contract.key.source].append((contract, premiums))
    return found


def _sailing(
    key: VoyageKey,
    contract: Contract,
    rates: Sequence[Row],
    cargo_kt: float,
    premium_per_kt: float,
    tariff: Tariff,
) -> Sailing | None:
    grade, horizon, load = contract.grade, contract.horizon, key.load
    if (price := tariff.price(rates, load, grade)) is None:
        return None
    lane = f"the lane from {key.source} to {key.port} by {key.vessel_class}"
    tariff.caution_if_partial(key, price, load, lane)
    days = price.first["voyage_days"]
    if load.is_year:
        days = sum(weight * row["voyage_days"] for row, weight in price.parts)
    arrival = load if load.is_year else horizon.month_of(load.first, months_at_sea(days))
    if not load.is_year:
        earliest = contract.earliest_loading(load.year)
        soonest = max(earliest or horizon.as_of, load.first) + timedelta(math.ceil(days))
        if earliest:
            arrival = max(arrival, horizon.month_of(soonest))
        elif soonest > arrival.last:
            message = (
                f"the plan has a new voyage on {lane} arrive in {arrival}, but one that loads on "
                f"{horizon.as_of} arrives on {soonest}; set lead_days in [planning]"
            )
            tariff.cautions[key].append(warning(message, price.place, "voyage_days"))
    return Sailing(
        key,
        arrival,
        contract.supply_year(load, arrival),
        horizon.plan_year(arrival.year),
        cargo_kt,
        days,
        price.place,
        freight=tariff.mean_per_voyage(price, cargo_kt, grade),
        premium=premium_per_kt * cargo_kt,
        carrying_cost=tariff.carrying(grade) * cargo_kt * days,
    )


def reach_of(case: Case, grades: Mapping[str, Grade], entries: Iterable[tuple[str, str]]) -> Reach:
    """Follow the inland lanes from each site and grade at which crude enters the network."""
    lanes_from = grouped(rows(case, "inland_rates"), "origin")
    reached = set(entries)
    frontier = list(reached)
    while frontier:
        site, grade = frontier.pop()
        for row in lanes_from.get((site,), ()):
            if covers(row["grade"], grades[grade]) and (row["destination"], grade) not in reached:
                reached.add((row["destination"], grade))
                frontier.append((row["destination"], grade))
    reach = defaultdict(list)
    for site, grade in sorted(reached):
        reach[site].append(grades[grade])
    return dict(reach)


def moves_of(
    case: Case, horizon: Horizon, contracts: Iterable[Contract], reach: Reach, tariff: Tariff
) -> Iterator[Move]:
    at_source, no_premium = _by_source(contracts, tariff), dict.fromkeys(horizon.periods, 0.0)
    for lane, rates in grouped(rows(case, "inland_rates"), *FlowKey._fields[:4]).items():
        origin, destination, mode, line = lane
        crudes: list[tuple[Grade, Contract | None, Mapping[Period, float]]]
        crudes = [(contract.grade, contract, premiums) for contract, premiums in at_source[origin]]
        crudes = crudes or [(grade, None, no_premium) for grade in reach.get(origin, ())]
        what = f"the lane from {origin} to {destination} by {line or mode}"
        for grade, contract, premiums in crudes:
            name = contract.key.contract if contract else None
            for period, premium in premiums.items():
                price = tariff.price(rates, period, grade)
                if price and not (contract and contract.is_shut(period)):
                    key = FlowKey(origin, destination, mode, line, grade.name, name, period)
                    tariff.caution_if_partial(key, price, period, what)
                    yield Move(key, tariff.mean_per_kt(price, "rate", grade), premium, price.place)


def runs_of(
    case: Case, horizon: Horizon, refineries: Iterable[str], reach: Reach, tariff: Tariff
) -> tuple[list[Run], list[Fault]]:
    """The runs, and warnings of the grades that reach a refinery and have no margin there."""
    margins = grouped(rows(case, "margins"), "refinery", "grade")
    runs = []
    unpriced: dict[str, list[str]] = defaultdict(list)
    barred, last_day = _barred(case), last_earning_day(rows(case, "margins"), horizon)
    for refinery in refineries:
        for grade in reach.get(refinery, ()):
            cells = dict.fromkeys((grade.name, grade.family))
            candidates = [
                r for at in (refinery, None) for c in cells for r in margins.get((at, c), ())
            ]
            missing = []
            for period in horizon.periods:
                if price := tariff.price(candidates, period, grade):
                    key = SiteKey(refinery, grade.name, period)
                    tariff.caution_if_partial(key, price, period, f"the margin of {grade.name}")
                    margin = tariff.mean_per_kt(price, "margin", grade) * grade.product_yield
                    runs.append(Run(key, margin, price.place))
                elif period.first <= last_day:
                    missing.append(period)
            if missing and barred.isdisjoint((refinery, cell) for cell in cells):
                is_always = missing == [x for x in horizon.periods if x.first <= last_day]
                months = "" if is_always else f" ({months_named(missing)})"
                unpriced[grade.name].append(refinery + months)
    return runs, list(_unrun(case, unpriced))


def _unrun(case: Case, unpriced: Mapping[str, Sequence[str]]) -> Iterator[Fault]:
    """Grades that lack a margin at the same refineries share a warning."""
    defined = {row["grade"]: Place.of(row) for row in rows(case, "grades")}
    alike = defaultdict(list)
    for grade, refineries in sorted(unpriced.items()):
        alike[", ".join(refineries)].append(grade)
    for at, (*others, last) in alike.items():
        who = f"{', '.join(others)} and {last} have" if others else f"{last} has"
        message = (
            f"{who} no margin, so {'are' if others else 'is'} not run, at {at}; if that is meant, "
            "mark it with a max_kt of 0 for the grade there in capacities"
        )
        yield warning(message, defined[others[0] if others else last])


def _barred(case: Case) -> set[tuple[str, str | None]]:
    """The refineries and grades whose every row in capacities has a maximum of nothing."""
    return {
        (name, cell)
        for (name, cell), group in grouped(rows(case, "capacities"), "name", "grade").items()
        if all(0 in (row["max_kt"], row["max_share"]) for row in group)
        and any((row["period"] or "0").isdigit() or row["period"] == "monthly" for row in group)
    }
