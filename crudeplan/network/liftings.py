"""Liftings are facts: they use up limits, and those still to arrive are fixed voyages."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date

from crudeplan.case.case import Case, rows
from crudeplan.errors import CaseError, Fault, Place, warning
from crudeplan.horizon import Horizon, Period
from crudeplan.network.elements import Grade, Limit, Sailing
from crudeplan.network.supply import Offer
from crudeplan.network.tariff import Tariff, applicable, grouped
from crudeplan.tables.columns import Row


def lifting_rows(case: Case, horizon: Horizon) -> list[Row]:
    """The liftings with their cargo and months filled in. An annual plan has none."""
    if not horizon.monthly:
        return []
    cargoes = {row["vessel_class"]: row["cargo_kt"] for row in rows(case, "vessels")}
    order = ["source", "port", "vessel_class", "grade", "loaded", "arrives", "cargo_kt", "freight"]
    return [
        row
        | {
            "cargo_kt": row["cargo_kt"] or cargoes[row["vessel_class"]],
            "load": row["loaded"].replace(day=1),
            "arrival": row["arrives"].replace(day=1),
        }
        for row in case.tables["liftings"].sort(order).to_dicts()
    ]


def fixed_voyages(
    case: Case, horizon: Horizon, grades: Mapping[str, Grade], offers: list[Offer], tariff: Tariff
) -> tuple[list[Sailing], list[Fault]]:
    """The liftings that arrive in a planned month, priced, and warnings about them."""
    lanes = grouped(rows(case, "freight_rates"), "source", "port", "vessel_class")
    premiums = {(offer.source, offer.grade.name): offer.premium_per_kt for offer in offers}
    voyages, warnings, errors = [], [], []
    for row in lifting_rows(case, horizon):
        if row["arrival"] not in horizon.periods:
            continue
        lane = row["source"], row["port"], row["vessel_class"]
        grade, place, cargo_kt = grades[row["grade"]], Place.of(row), row["cargo_kt"]
        days: list[date] = [horizon.pricing_date(row["load"]), row["loaded"]]
        rate = next(filter(None, (applicable(lanes.get(lane, ()), d, grade) for d in days)), None)
        if row["freight"] is not None:
            freight = tariff.money(row["freight"], row)
        elif rate:
            freight = tariff.per_voyage(rate, cargo_kt, grade)
        else:
            message = "no freight rate is valid for {} to {} by {}: give this cargo's own freight"
            errors.append(Fault(message.format(*lane), place, "freight"))
            continue
        premium = premiums.get((row["source"], grade.name))
        if premium is None:
            message = f"supply has no {grade.name} from {row['source']}, so no premium is charged"
            warnings.append(warning(message, place, "grade"))
        voyages.append(
            Sailing(
                *lane,
                grade.name,
                row["load"],
                row["arrival"],
                cargo_kt,
                (row["arrives"] - row["loaded"]).days,
                freight,
                (premium or 0) * cargo_kt,
                place,
            )
        )
    if errors:
        raise CaseError(errors)
    return voyages, warnings


def count_liftings(limits: Iterable[Limit], case: Case, horizon: Horizon) -> Iterator[Limit]:
    """The limits, each with what liftings have taken of it."""
    taken: dict[tuple[str, str, Period], list[tuple[str, float]]] = defaultdict(list)
    for row in lifting_rows(case, horizon):
        cargo = row["grade"], row["cargo_kt"]
        taken["supply", row["source"], row["load"]].append(cargo)
        taken["port", row["port"], row["arrival"]].append(cargo)
        if row["arrival"] in horizon.months:
            taken["supply", row["source"], None].append(cargo)
            taken["fleet", row["vessel_class"], None].append((row["grade"], 1))
    for limit in limits:
        amount = sum(
            used
            for grade, used in taken.get((limit.kind, limit.name, limit.period), ())
            if limit.grades is None or grade in limit.grades
        )
        yield replace(limit, taken=amount) if amount else limit


def unrecorded(limits: Iterable[Limit], horizon: Horizon) -> Iterator[Fault]:
    """With no record of the months gone, a replan would lift a whole year's supply in the rest."""
    yearly = [x for x in limits if x.kind == "supply" and x.period is None]
    mid_year = horizon.monthly and horizon.periods[0] != horizon.months[0]
    if mid_year and yearly and not any(limit.taken for limit in yearly):
        yield warning(
            f"the plan starts in {horizon.periods[0]:%b %Y} with no liftings for this plan year, "
            "so each year's supply counts as wholly unused"
        )


def overdrawn(limits: Iterable[Limit]) -> Iterator[Fault]:
    for limit in limits:
        if limit.side == "max" and limit.taken > limit.amount + 1e-6:
            yield warning(
                f"liftings already exceed the limit on {limit.subject} "
                f"({limit.taken:,.6g} of {limit.amount:,.6g} {limit.unit}), so it is used up",
                limit.places[0],
            )
