"""From a case and a horizon to a priced network."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from crudeplan.case.case import Case, rows
from crudeplan.decisions import ContractKey
from crudeplan.errors import CaseError, Fault, errors_in, warning
from crudeplan.horizon import Horizon
from crudeplan.network.capacities import capacities_of, fleet_limits
from crudeplan.network.contracts import Contract, contracts_of
from crudeplan.network.elements import Move, Network, Sailing
from crudeplan.network.lanes import can_load, moves_of, reach_of, runs_of, sailings_of
from crudeplan.network.leeway import Circumstances
from crudeplan.network.liftings import Facts, facts_of, less_facts, liftings_of, overdrawn
from crudeplan.network.outages import Outages
from crudeplan.network.periods import last_earning_day
from crudeplan.network.projects import projects_of, with_built_projects
from crudeplan.network.quality import blend_limits
from crudeplan.network.ratable import pace_limits
from crudeplan.network.stock import opening_stock, overfull, storage_limits
from crudeplan.network.supply import Supply, unrecorded
from crudeplan.network.tariff import Tariff, grades_of
from crudeplan.network.ways import Ways


def price(case: Case, horizon: Horizon) -> Network:
    """Settle currencies, units, dates and periods, so that the model sees plain numbers."""
    sites = {row["site"]: row["kind"] for row in rows(case, "sites")}
    grades, tariff = grades_of(case), Tariff(case, horizon)
    outages = Outages(case, horizon)
    contracts = contracts_of(case, horizon, grades)
    offered = [x for x in contracts.values() if any(map(x.is_open, horizon.years))]

    priced = list(sailings_of(case, offered, tariff))
    sailings = [x for x in priced if can_load(x, contracts[x.contract])]
    liftings, lifting_warnings = liftings_of(case, horizon, grades, contracts, tariff)
    arriving = [lifting for lifting in liftings if lifting.arrival in horizon.periods]
    opening, stock_warnings = opening_stock(case, horizon)
    entries = {(x.key.source, x.key.grade) for x in offered} | opening.keys()
    entries |= {(voyage.key.port, voyage.key.grade) for voyage in (*sailings, *arriving)}
    reach = reach_of(case, grades, entries)
    moves = list(moves_of(case, horizon, offered, reach, tariff))
    refineries = [site for site, kind in sites.items() if kind == "refinery"]
    runs, margin_warnings = runs_of(case, horizon, refineries, reach, tariff)

    facts = facts_of(case, horizon, liftings)
    last_day = last_earning_day(rows(case, "margins"), horizon)
    supplies = _supplies(offered, priced, moves, sites, facts, last_day)
    entitlements = [x for supply in supplies for x in supply.entitlements(tariff)]
    capacities = with_built_projects(case, horizon, capacities_of(case, horizon, sites, outages))
    limits = [
        *(limit for supply in supplies for limit in supply.month_limits()),
        *(limit for x in entitlements for limit in x.limits),
        *(less_facts(x, facts) for each in capacities.values() for x in each.limits(grades)),
        *(less_facts(limit, facts) for limit in fleet_limits(case, horizon)),
    ]
    limits = [x for x in limits if x.side == "max" or x.period.first <= last_day]
    limits += storage_limits(case, horizon, grades, opening)
    circumstances = Circumstances(case, horizon, supplies, liftings, facts, opening, outages)
    limits = list(circumstances.with_leeway(limits))
    blends, blend_faults = blend_limits(case, horizon, grades, moves, runs)
    projects = projects_of(case, horizon, capacities, limits, tariff)
    ways = Ways(sites, moves, runs, limits, outages)

    faults = (
        *(fault for contract in offered for fault in contract.doubts()),
        *margin_warnings,
        *_beyond_margins(last_day, horizon),
        *stock_warnings,
        *overfull(case, opening),
        *lifting_warnings,
        *unrecorded(supplies, horizon),
        *(fault for supply in supplies for fault in supply.faults()),
        *(fault for each in capacities.values() for fault in each.years_left_open()),
        *(fault for each in capacities.values() for fault in each.doubts()),
        *overdrawn(limits),
        *blend_faults,
    )
    if errors := errors_in(faults):
        raise CaseError(errors)
    return Network(
        horizon=horizon,
        periods=horizon.periods,
        currency=case.settings.currency,
        sites=sites,
        grades=grades,
        sailings=tuple(sailings),
        moves=tuple(moves),
        runs=tuple(runs),
        limits=(*limits, *(limit for x in supplies for limit in pace_limits(x, ways)), *blends),
        tanks={
            limit.name: tuple(grade.name for grade in reach.get(limit.name, ()))
            for limit in limits
            if limit.kind == "storage" and limit.grade is None
        },
        opening=opening,
        carrying={name: tariff.carrying(grade) for name, grade in grades.items()},
        liftings=tuple(arriving),
        entitlements=tuple(entitlements),
        projects=projects,
        conversions=tariff.conversions,
        quoted=frozenset(tariff.quoted),
        warnings=tuple(dict.fromkeys(faults)),
        cautions=dict(tariff.cautions),
    )


def _beyond_margins(last_day: date, horizon: Horizon) -> Iterator[Fault]:
    if last_day < horizon.end:
        yield warning(
            f"no margin is valid after {horizon.month_of(last_day)}, so nothing is run from then "
            f"to {horizon.periods[-1]}, and the minimums on supply and capacities lapse; add later "
            "margins, or lower horizon_months"
        )


def _supplies(
    contracts: Iterable[Contract],
    sailings: Iterable[Sailing],
    moves: Iterable[Move],
    sites: Mapping[str, str],
    facts: Facts,
    last_day: date,
) -> list[Supply]:
    by_sea, overland = defaultdict(list), defaultdict(list)
    for sailing in sailings:
        by_sea[sailing.contract].append(sailing)
    for move in moves:
        if sites[move.key.origin] == "source":
            overland[ContractKey(move.key.origin, move.key.grade, move.key.contract)].append(move)
    return [Supply(x, by_sea[x.key], overland[x.key], facts, last_day) for x in contracts]
