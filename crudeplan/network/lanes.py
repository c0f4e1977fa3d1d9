"""Lanes and refinery runs: each exists where a rate or margin is valid, and nowhere else."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from crudeplan.case.case import Case, rows
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon
from crudeplan.network.elements import Grade, Move, Run, Sailing
from crudeplan.network.supply import Offer
from crudeplan.network.tariff import Tariff, applicable, covers, grouped

#: The grades that can be at each site.
Reach = Mapping[str, Sequence[Grade]]


def sailings_of(
    case: Case, horizon: Horizon, offers: Iterable[Offer], tariff: Tariff
) -> Iterator[Sailing]:
    cargoes = {row["vessel_class"]: row["cargo_kt"] for row in rows(case, "vessels")}
    offers_at = defaultdict(list)
    for offer in offers:
        offers_at[offer.source].append(offer)
    lanes = grouped(rows(case, "freight_rates"), "source", "port", "vessel_class")
    for (source, port, vessel_class), rates in lanes.items():
        cargo_kt = cargoes[vessel_class]
        for offer in offers_at[source]:
            for load in filter(offer.is_open, horizon.periods):
                row = applicable(rates, horizon.pricing_date(load), offer.grade)
                if (
                    row
                    and (arrival := horizon.arrival(load, row["voyage_days"])) in horizon.periods
                ):
                    yield Sailing(
                        source,
                        port,
                        vessel_class,
                        offer.grade.name,
                        load,
                        arrival,
                        cargo_kt,
                        row["voyage_days"],
                        freight=tariff.per_voyage(row, cargo_kt, offer.grade),
                        premium=offer.premium_per_kt * cargo_kt,
                        place=Place.of(row),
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
    case: Case, horizon: Horizon, offers: Iterable[Offer], reach: Reach, tariff: Tariff
) -> Iterator[Move]:
    offered = {(offer.source, offer.grade.name): offer for offer in offers}
    lanes = grouped(rows(case, "inland_rates"), "origin", "destination", "mode", "line")
    for (origin, destination, mode, line), rates in lanes.items():
        places = {id(row): Place.of(row) for row in rates}
        for grade in reach.get(origin, ()):
            offer = offered.get((origin, grade.name))
            for period in filter(offer.is_open, horizon.periods) if offer else horizon.periods:
                if row := applicable(rates, horizon.pricing_date(period), grade):
                    yield Move(
                        origin,
                        destination,
                        mode,
                        line,
                        grade.name,
                        period,
                        freight=tariff.per_kt(row, "rate", grade),
                        premium=offer.premium_per_kt if offer else 0.0,
                        place=places[id(row)],
                    )


def runs_of(
    case: Case, horizon: Horizon, refineries: Iterable[str], reach: Reach, tariff: Tariff
) -> tuple[list[Run], list[Fault]]:
    """The runs, and a warning for each grade that reaches a refinery and has no margin there."""
    margins = grouped(rows(case, "margins"), "refinery", "grade")
    runs = []
    unpriced: dict[str, list[str]] = defaultdict(list)
    for refinery in refineries:
        for grade in reach.get(refinery, ()):
            candidates = [
                row
                for at in (refinery, None)
                for cell in (grade.name, grade.family)
                for row in margins.get((at, cell), ())
            ]
            missing = []
            for period in horizon.periods:
                if row := applicable(candidates, horizon.pricing_date(period), grade):
                    margin = tariff.per_kt(row, "margin", grade) * grade.product_yield
                    runs.append(Run(refinery, grade.name, period, margin, Place.of(row)))
                else:
                    missing.append(period)
            if len(missing) == len(horizon.periods):
                unpriced[grade.name].append(refinery)
            elif missing:
                months = ", ".join(f"{month:%b}" for month in missing)
                unpriced[grade.name].append(f"{refinery} ({months})")
    defined = {row["grade"]: Place.of(row) for row in rows(case, "grades")}
    return runs, [
        warning(f"{grade} has no margin, so is not run, at {', '.join(where)}", defined[grade])
        for grade, where in sorted(unpriced.items())
    ]
