"""From a case and a horizon to a priced network."""

from collections.abc import Iterator

from crudeplan.case.case import Case, rows
from crudeplan.errors import Place
from crudeplan.horizon import Horizon
from crudeplan.network.capacities import capacity_limits
from crudeplan.network.elements import Limit, Network
from crudeplan.network.lanes import moves_of, reach_of, runs_of, sailings_of
from crudeplan.network.liftings import count_liftings, fixed_voyages, overdrawn, unrecorded
from crudeplan.network.stock import opening_stock, overfull, storage_limits
from crudeplan.network.supply import dropped_premium, offers_of, supply_limits
from crudeplan.network.tariff import Tariff, grades_of


def price(case: Case, horizon: Horizon) -> Network:
    """Settle currencies, units, dates and periods, so that the model sees plain numbers."""
    sites = {row["site"]: row["kind"] for row in rows(case, "sites")}
    grades = grades_of(case)
    tariff = Tariff(case, horizon.as_of)

    offers = offers_of(case, horizon, grades, tariff)
    sailings = tuple(sailings_of(case, horizon, offers, tariff))
    liftings, lifting_warnings = fixed_voyages(case, horizon, grades, offers, tariff)
    opening, stock_warnings = opening_stock(case, horizon)
    entries = {(offer.source, offer.grade.name) for offer in offers} | opening.keys()
    entries |= {(voyage.port, voyage.grade) for voyage in (*sailings, *liftings)}
    reach = reach_of(case, grades, entries)
    moves = tuple(moves_of(case, horizon, offers, reach, tariff))
    refineries = [site for site, kind in sites.items() if kind == "refinery"]
    runs, margin_warnings = runs_of(case, horizon, refineries, reach, tariff)

    outlets = {(sailing.source, sailing.grade, sailing.load) for sailing in sailings}
    outlets |= {(m.origin, m.grade, m.period) for m in moves if sites[m.origin] == "source"}
    stated = [
        *(limit for offer in offers for limit in supply_limits(offer, horizon, outlets)),
        *capacity_limits(case, horizon, sites, grades),
        *_fleet_limits(case),
        *storage_limits(case, horizon, opening),
    ]
    limits = tuple(count_liftings(stated, case, horizon))

    return Network(
        horizon=horizon,
        currency=case.settings.currency,
        sites=sites,
        grades=grades,
        sailings=sailings,
        moves=moves,
        runs=tuple(runs),
        limits=limits,
        tanks={
            limit.name: tuple(grade.name for grade in reach.get(limit.name, ()))
            for limit in limits
            if limit.kind == "storage"
        },
        opening=opening,
        liftings=tuple(liftings),
        conversions=tariff.conversions,
        warnings=(
            *(fault for offer in offers for fault in dropped_premium(offer)),
            *margin_warnings,
            *stock_warnings,
            *overfull(case, opening),
            *lifting_warnings,
            *unrecorded(limits, horizon),
            *overdrawn(limits),
        ),
    )


def _fleet_limits(case: Case) -> Iterator[Limit]:
    for row in rows(case, "vessels"):
        if row["max_voyages"] is not None:
            yield Limit("fleet", row["vessel_class"], "max", row["max_voyages"], (Place.of(row),))
