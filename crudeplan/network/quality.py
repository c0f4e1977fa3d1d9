"""Quality limits: bounds on the blend that a refinery runs or a line carries."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from crudeplan.case.case import Case, rows
from crudeplan.decisions import LimitKey, Side
from crudeplan.errors import Fault, Place, warning
from crudeplan.horizon import Horizon, Period
from crudeplan.network.elements import Move, Run
from crudeplan.network.limits import Limit, Meter
from crudeplan.network.periods import month_rows, year_rows
from crudeplan.network.tariff import Grade, covers, grouped
from crudeplan.reading.quality import units
from crudeplan.reading.quality.properties import names_density, split_unit
from crudeplan.tables.columns import Row

#: In kg/m3. Every crude is denser, and holds less than this of anything else.
_LEAST_DENSITY = 500

#: A density blends by the volumes that it gives itself, and not by the grades' barrels.
Blending = Literal["mass", "volume", "density"]


@dataclass(frozen=True, kw_only=True)
class BlendLimit(Limit):
    """`amount` bounds the mean of a property over what passes a refinery's or a line's meter."""

    property_name: str
    place_kind: str
    #: For each grade that can pass: its value, and the weight of a kilotonne of it in the mean.
    assay: tuple[tuple[str, float, float], ...]

    @property
    def key(self) -> LimitKey:
        return super().key._replace(property=self.property_name)

    @property
    def meter(self) -> Meter:
        return Meter(self.place_kind, self.name, self.period)

    @property
    def left(self) -> float:
        return 0.0

    def binds_at(self, reading: float) -> bool:
        return self.sign * (reading - self.amount) >= -1e-6 * max(abs(self.amount), 1e-3)


def blend_limits(
    case: Case,
    horizon: Horizon,
    grades: Mapping[str, Grade],
    moves: Iterable[Move],
    runs: Iterable[Run],
) -> tuple[list[BlendLimit], list[Fault]]:
    """The limits, and an error for each grade that can reach one and has no value for it."""
    stated = grouped(rows(case, "quality_limits"), "name", "property")
    if not stated:
        return [], []
    passing: dict[str, set[str]] = defaultdict(set)
    for move in moves:
        passing[move.key.line or ""].add(move.key.grade)
    for run in runs:
        passing[run.key.site].add(run.key.grade)
    sites = set(case.tables["sites"]["site"])
    results = rows(case, "assays")
    assays = {(row["property"], row["grade"]): row["value"] for row in results}

    limits, faults = [], []
    for (name, prop), group in stated.items():
        bounds = {period: _bounds(group, period) for period in horizon.periods}
        if not any(bounds.values()):
            continue
        is_share = any(covers(prop, grade) for grade in grades.values())
        values = {
            grade: float(covers(prop, grades[grade])) if is_share else assays.get((prop, grade))
            for grade in sorted(passing[name])
        }
        rule = "mass" if is_share else _blending(prop, results)
        faults += [*_unusable(values, group[0], rule, results), *_years_without(group, horizon)]
        assay = tuple(
            (g, v, _weight(rule, grades[g], v)) for g, v in values.items() if v is not None
        )
        kind, verb = ("refinery", "run at") if name in sites else ("line", "through")
        what = f"the share of {prop} in" if is_share else f"the {prop} of"
        limits += [
            BlendLimit(
                kind="quality",
                name=name,
                side=side,
                amount=row[side],
                period=period,
                what=f"{what} the crude {verb} {name}",
                places=(Place.of(row),),
                unit="share" if is_share else prop,
                property_name=prop,
                place_kind=kind,
                assay=assay,
            )
            for period, sides in bounds.items()
            for side, row in sides.items()
        ]
    return limits, faults


def _blending(prop: str, assays: Sequence[Row]) -> Blending:
    """How a property blends: by its unit or, if no known one is stated, by its name."""
    own = [row for row in assays if row["property"] == prop]
    unit = next((units.known_unit(row["unit"]) for row in own if row["unit"]), None)
    if unit is None:
        return "density" if names_density(prop) else "mass"
    if unit.measure == units.MASS_PER_VOLUME:
        is_dense = all(row["value"] * unit.size >= _LEAST_DENSITY for row in own)
        return "density" if is_dense or names_density(prop) else "volume"
    if unit.measure == units.SPECIFIC_GRAVITY:
        return "density"
    return "volume" if unit.measure == units.VOLUME_FRACTION else "mass"


def _weight(rule: Blending, grade: Grade, value: float) -> float:
    """The weight of a kilotonne in the mean: its mass, or its volume."""
    if rule == "density" and value:
        return 1 / value
    return grade.barrels_per_tonne if rule == "volume" else 1.0


def _bounds(group: Sequence[Row], period: Period) -> dict[Side, Row]:
    """As in capacities: the prevailing row sets the minimum, and a blank lifts no maximum."""
    monthly = [row for row in group if row["period"] == "monthly"]
    ranked = (monthly if period.is_year else month_rows(group, period)) + year_rows(
        group, period.year
    )
    bounds: dict[Side, Row] = {}
    if ranked and ranked[0]["min"] is not None:
        bounds["min"] = ranked[0]
    if ceiling := next((row for row in ranked if row["max"] is not None), None):
        bounds["max"] = ceiling
    return bounds


def _unusable(
    values: Mapping[str, float | None], row: Row, rule: Blending, assays: Sequence[Row]
) -> Iterator[Fault]:
    name, prop, is_density = row["name"], row["property"], rule == "density"
    lacking = [g for g, value in values.items() if value is None or (is_density and value <= 0)]
    if not lacking:
        return
    wanted = f"{prop} above 0" if is_density else prop
    message = f"{', '.join(lacking)} can reach {name}, but assays gives no {wanted} for it"
    for assay in (x for x in assays if x["grade"] in lacking and x["property"] != prop):
        if assay["property"].removesuffix(f" ({assay['unit']})") == split_unit(prop)[0]:
            message += f"; its figure in {assay['unit']} cannot be converted to {row['unit']}"
            break
    yield Fault(message, Place.of(row), "property")


def _years_without(group: Sequence[Row], horizon: Horizon) -> Iterator[Fault]:
    for stated in year_rows(group, horizon.year)[:1]:
        for year in (year for year in horizon.years if not _bounds(group, year)):
            message = f"this limit has no row for {year}, so does not hold then"
            yield warning(message, Place.of(stated), "period")
