"""Each blend keeps within its quality limits."""

import re
from collections.abc import Iterator, Mapping

from crudeplan.errors import Fault, Place
from crudeplan.horizon import Period
from crudeplan.reading.quality import units
from crudeplan.tables.columns import Row
from crudeplan.verify.ledger import TOLERANCE_KT, Bounds, Ledger, in_turn, when


def check_quality(ledger: Ledger) -> Iterator[Fault]:
    lookup = ledger.lookup
    assays = lookup.index("assays", "property", "grade")
    for (name, prop), rows in lookup.index("quality_limits", "name", "property").items():
        is_share = any(prop in lookup.names_for(grade) for grade in lookup.grades)
        results = [] if is_share else [x[0] for (p, _), x in assays.items() if p == prop]
        bulk = _bulk(prop, results, lookup.grades)
        for period in lookup.periods:
            own = [period.first.isoformat()[:7]] if lookup.monthly else []
            stated = in_turn(rows, None, str(period.year), "monthly", *own)
            blend = []
            for entry in ledger.entries["run" if name in lookup.sites else "carried", name, period]:
                if is_share:
                    blend.append((entry.amount, float(prop in lookup.names_for(entry.grade)), 1.0))
                elif assay := assays.get((prop, entry.grade)):
                    blend.append((entry.amount, assay[0]["value"], bulk[entry.grade]))
                elif any((row["min"], row["max"]) != (None, None) for row in stated):
                    yield Fault(
                        f"{entry.grade} reaches {name} and has no {prop}", Place.of(rows[0])
                    )
            if stated and sum(kt for kt, *_ in blend) > TOLERANCE_KT:
                give = ledger.eased(Bounds(0, 0), "quality", name, None, None, period, prop)
                yield from _check_blend(blend, stated, period, give)


def _bulk(prop: str, assays: list[Row], grades: Mapping[str, Row]) -> dict[str, float]:
    """How much a tonne of each grade counts: its volume, if the property is one of a volume."""
    stated = {row["unit"] for row in assays} - {None}
    unit = units.known_unit(stated.pop()) if stated else None
    values = {row["grade"]: row["value"] for row in assays}
    if unit and unit.measure == units.MASS_PER_VOLUME:
        is_density = _names_density(prop) or min(values.values()) * unit.size >= 500  # kg/m3
    else:
        is_density = unit.measure == units.SPECIFIC_GRAVITY if unit else _names_density(prop)
    if is_density:
        return {grade: 1 / (value or 1) for grade, value in values.items()}
    if unit and unit.measure in (units.VOLUME_FRACTION, units.MASS_PER_VOLUME):
        return {grade: grades[grade]["barrels_per_tonne"] for grade in values}
    return dict.fromkeys(values, 1.0)


def _names_density(prop: str) -> bool:
    words = " ".join(re.findall("[a-z]+", prop.lower()))
    starts = f"{words} ".startswith(("sg ", "s g ", "sp gr ", "spgr "))
    return starts or any(name in words.replace(" ", "") for name in ("density", "specificgravity"))


def _check_blend(
    blend: list[tuple[float, float, float]], stated: list[Row], period: Period, give: Bounds
) -> Iterator[Fault]:
    """A blend may be off by as much as a tenth of a tonne of some grade would move it."""
    mass = sum(kt for kt, *_ in blend)
    amount = sum(kt * bulk for kt, _, bulk in blend)
    mean = sum(kt * bulk * value for kt, value, bulk in blend) / amount
    ceilings = [row for row in stated if row["max"] is not None]
    for side, sign, rows in (("min", -1, stated), ("max", 1, ceilings)):
        if rows and (bound := rows[-1][side]) is not None:
            bound += give.least if side == "min" else give.most
            scale = max(abs(bound), *(abs(value) for _, value, _ in blend))
            if sign * (mean - bound) > scale * TOLERANCE_KT / mass:
                row, words = rows[-1], "below its minimum" if side == "min" else "above its limit"
                what = f"the {row['property']} at {row['name']}{when(period)}"
                yield Fault(f"{what} is {mean:.6g}, {words} of {bound:g}", Place.of(row))
