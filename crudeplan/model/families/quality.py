"""Blends: Σ weight × (value − bound) × kilotonnes is on the right side of zero."""

from collections.abc import Iterable

from crudeplan.decisions import Decisions
from crudeplan.model.family import Amount, Family, Traffic
from crudeplan.network.elements import Network
from crudeplan.network.limits import Limit
from crudeplan.network.quality import BlendLimit
from crudeplan.tables.columns import Row
from crudeplan.tables.quality import BLEND_QUALITY

_LEAST_KT = 1e-6


class Quality(Family):
    name = "quality"
    label = "quality limits on blends"
    limit_kinds = ("quality",)
    table = BLEND_QUALITY

    def terms(self, limit: Limit, traffic: Traffic[Amount]) -> list[tuple[Amount, float]]:
        """Scaled so that the row is in kilotonnes of the furthest grade, whatever the unit."""
        assert isinstance(limit, BlendLimit)
        excess = {grade: weight * (value - limit.amount) for grade, value, weight in limit.assay}
        furthest = max(map(abs, excess.values()), default=0.0)
        return [
            (amount, kt * excess[grade] / furthest)
            for grade, amount, kt in traffic.get(limit.meter, ())
            if excess[grade]
        ]

    def reading(self, limit: Limit, traffic: Traffic[float]) -> float | None:
        """The blend's value. None where nothing passes."""
        assert isinstance(limit, BlendLimit)
        assay = {grade: (value, weight) for grade, value, weight in limit.assay}
        blend = [(amount * kt, *assay[grade]) for grade, amount, kt in traffic.get(limit.meter, ())]
        if sum(kt for kt, _, _ in blend) < _LEAST_KT:
            return None
        return sum(kt * w * value for kt, value, w in blend) / sum(kt * w for kt, _, w in blend)

    def shape(self, network: Network) -> object:
        return [(x.key, x.amount, x.assay) for x in network.limits if isinstance(x, BlendLimit)]

    def tabulate(
        self, network: Network, decisions: Decisions, traffic: Traffic[float]
    ) -> Iterable[Row]:
        rows: dict[object, Row] = {}
        for limit in (x for x in network.limits if isinstance(x, BlendLimit)):
            value = self.reading(limit, traffic)
            row: Row = {
                "name": limit.name,
                "property": limit.property_name,
                "month": limit.period.month,
            }
            row = rows.setdefault(tuple(row.values()), row)
            row |= {"value": value and round(value, 9), f"{limit.side}imum": limit.amount}
            if value is not None and limit.binds_at(value):
                row["binding"] = limit.side
        return rows.values()
