"""How much of each limit a plan uses."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from crudeplan.decisions import Decisions, LimitKey, Side
from crudeplan.model.families import FAMILIES
from crudeplan.model.family import Traffic
from crudeplan.model.formulation import keeper_of
from crudeplan.network.elements import Network
from crudeplan.network.limits import Limit, Meter
from crudeplan.tables.columns import Row


def limit_cells(limit: Limit) -> Row:
    """The cells by which utilization and marginal_values name a limit."""
    period = limit.period
    when = {"month": period.month, "limit_year": period.year if period.is_year else None}
    return limit.key._asdict() | when | {"unit": limit.unit}


def utilization(network: Network, decisions: Decisions, traffic: Traffic[float]) -> Iterator[Row]:
    """A row for each place, grade and period that has a minimum, a maximum or both."""
    raised: dict[LimitKey, float] = defaultdict(float)
    for family in FAMILIES:
        for key, amount in family.granted(network, decisions):
            raised[key] += amount
    pairs: dict[LimitKey, dict[Side, Limit]] = defaultdict(dict)
    for limit in (x for x in network.limits if x.is_reported):
        pairs[limit.key._replace(side="max")][limit.side] = limit.eased(raised.get(limit.key, 0.0))
    parcels = _parcels(network, traffic)

    for sides in pairs.values():
        least, most = sides.get("min"), sides.get("max")
        limit = next(iter(sides.values()))
        used = keeper_of(limit).reading(limit, traffic)
        row = limit_cells(limit) | {
            "capacity": most and most.amount,
            "minimum": least and least.amount,
        }
        if used is None:
            yield row
            continue
        binding: str | None = next((x.side for x in (most, least) if x and x.binds_at(used)), None)
        if most:
            row["utilization"] = _share_used(used, most.amount)
            sizes = (kt for grade, kt in parcels.get(most.meter, ()) if most.covers(grade))
            if not binding and used > 0 and used + min(sizes, default=0.0) > most.amount + 1e-4:
                binding = "cargo"
        yield row | {"used": round(used, 9), "binding": binding}


def _share_used(used: float, capacity: float) -> float | None:
    if used >= capacity - 1e-6:
        return 1.0
    return used / capacity if used >= 0 else None


def _parcels(network: Network, traffic: Traffic[float]) -> Mapping[Meter, set[tuple[str, float]]]:
    """The steps in which each meter can rise: any cargo that could sail, and any flow in use."""
    parcels = defaultdict(set)
    for sailing in network.sailings:
        for meter, amount in sailing.readings().items():
            parcels[meter].add((sailing.key.grade, amount if meter.kind != "fleet" else 0.0))
    for meter in parcels.keys() & traffic.keys():
        parcels[meter] |= {(grade, 0.0) for grade, _, each in traffic[meter] if each == 1}
    return parcels
