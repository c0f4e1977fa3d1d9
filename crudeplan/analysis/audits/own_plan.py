"""Somebody's own plan in the case's terms: voyages, with or without inland flows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from crudeplan.analysis.audits.plan_file import FLOWS, VOYAGES, YES, File, PlanFile
from crudeplan.case.case import Case, rows
from crudeplan.decisions import FlowKey, VoyageKey
from crudeplan.errors import CaseError, Fault, Place, errors_in, warning
from crudeplan.horizon import Horizon
from crudeplan.network.tariff import grouped
from crudeplan.reading.names import name_key
from crudeplan.tables.columns import Row

#: Weights that are nearer than this, a tenth of a tonne, are the same.
_SAME_KT = 1e-4


class Shipment(NamedTuple):
    """One row's voyages."""

    key: VoyageKey
    voyages: float
    #: What each of them carries. None is the class's full cargo.
    cargo_kt: float | None
    place: Place


@dataclass(frozen=True, eq=False)
class OwnPlan:
    shipments: tuple[Shipment, ...]
    #: None where they are left to be chosen.
    flows: Mapping[FlowKey, float] | None
    #: Whatever its files state that does not count.
    warnings: tuple[Fault, ...] = ()

    @property
    def voyages(self) -> dict[VoyageKey, float]:
        counts: dict[VoyageKey, float] = defaultdict(float)
        for shipment in self.shipments:
            counts[shipment.key] += shipment.voyages
        return dict(counts)


def read_own_plan(case: Case, horizon: Horizon, file: File, flows: File | None = None) -> OwnPlan:
    """Flows are in a file of their own or on another sheet. Liftings come from the case."""
    faults: list[Fault] = []
    first, *second = (PlanFile(each, case, horizon) for each in (file, flows) if each)
    voyages = first.rows(VOYAGES)
    given = (second or [first])[0].rows(FLOWS) if second or first.has_flows() else []
    if horizon.monthly:
        faults += _unrecorded(case, [row for row in voyages if row["fixed"] in YES])
        voyages = [row for row in voyages if row["fixed"] not in YES]
    shipments = tuple(_shipments(case, horizon, voyages, faults))
    moved = _flows(case, horizon, given, faults)
    if errors := errors_in(faults):
        raise CaseError(errors)
    passed_over = (fault for each in (first, *second) for fault in each.warnings())
    return OwnPlan(shipments, moved if given else None, (*passed_over, *faults))


def _shipments(
    case: Case, horizon: Horizon, voyages: list[Row], faults: list[Fault]
) -> Iterator[Shipment]:
    offered = grouped(rows(case, "supply"), "source")
    full, tolerance = _full_cargoes(case), case.settings.planning.cargo_tolerance
    for_each_ship = []
    for row in voyages:
        count, kt, full_kt = row["voyages"], row.get("cargo_kt"), full[row["vessel_class"]]
        if kt is not None and bool(kt) != bool(count):
            message = "is passed over: voyages and cargo_kt are both 0, or neither is"
            faults.append(warning(message, Place.of(row), "cargo_kt"))
        if not count:
            continue
        if kt and count >= 2 and kt <= full_kt * (1 + tolerance):
            for_each_ship.append(Place.of(row))
        elif kt:
            kt /= count
        supply = offered.get((row["source"],), [])
        grade = _grade(row, supply, faults)
        crude = grade, _contract(row, grade, supply, faults)
        lane = row["source"], row["port"], row["vessel_class"]
        key = VoyageKey(*lane, *crude, horizon.period_of(row["load_month"]))
        is_full = not kt or abs(kt - full_kt) < _SAME_KT
        yield Shipment(key, count, None if is_full else kt, Place.of(row))
    if for_each_ship:
        more = f", as on {len(for_each_ship) - 1:,} more rows" if len(for_each_ship) > 1 else ""
        message = f"would fit in one ship, so is read as each voyage's and not their total{more}"
        faults.append(warning(message, for_each_ship[0], "cargo_kt"))


def _unrecorded(case: Case, fixed: list[Row]) -> Iterator[Fault]:
    """Warn of the voyages that are marked as fixed, where the case's liftings say otherwise."""
    full, lane = _full_cargoes(case), ("source", "port", "vessel_class")
    liftings = grouped(rows(case, "liftings"), *lane)
    for (*ends, grade, month), stated in grouped(fixed, *lane, "grade", "load_month").items():
        weights = [
            row["cargo_kt"] or full[row["vessel_class"]]
            for row in liftings.get(tuple(ends), ())
            if grade in (None, row["grade"]) and month in (None, row["loaded"].replace(day=1))
        ]
        count, tonnages = sum(x["voyages"] for x in stated), [x.get("cargo_kt") for x in stated]
        off_kt = abs(sum(filter(None, tonnages)) - sum(weights))
        message = "is passed over, since fixed voyages come from the case, whose liftings have"
        if count > len(weights):
            yield warning(f"{message} {len(weights)} like it", Place.of(stated[0]), "fixed")
        elif count == len(weights) and all(tonnages) and off_kt > _SAME_KT:
            yield warning(f"{message} {sum(weights):,g} kt", Place.of(stated[0]), "cargo_kt")


def _full_cargoes(case: Case) -> dict[str, float]:
    return dict(case.tables["vessels"].select("vessel_class", "cargo_kt").iter_rows())


def _flows(
    case: Case, horizon: Horizon, given: list[Row], faults: list[Fault]
) -> dict[FlowKey, float]:
    offered, grades = grouped(rows(case, "supply"), "source"), rows(case, "grades")
    lanes = grouped(rows(case, "inland_rates"), "origin", "destination")
    moved: dict[FlowKey, float] = defaultdict(float)
    for row in (row for row in given if row["flow_kt"]):
        ends = row["origin"], row["destination"]
        way = _way(row, lanes.get(ends, []), faults)
        grade = _grade(row, offered.get((row["origin"],), grades), faults)
        contract = _contract(row, grade, offered.get((row["origin"],), []), faults)
        key = FlowKey(*ends, *way, grade, contract, horizon.period_of(row["month"]))
        moved[key] += row["flow_kt"]
    return dict(moved)


def _grade(row: Row, candidates: list[Row], faults: list[Fault]) -> str:
    grades = sorted({row["grade"]} - {None} or {candidate["grade"] for candidate in candidates})
    if len(grades) != 1:
        choice = f"it could be {' or '.join(grades[:5])}" if grades else "supply has none here"
        faults.append(Fault(f"is needed: {choice}", Place.of(row), "grade"))
    return grades[0] if grades else ""


def _contract(row: Row, grade: str, supply: list[Row], faults: list[Fault]) -> str | None:
    """Where the source and grade have one contract, the cell is only a label."""
    names: set[str | None] = {offer["contract"] for offer in supply if offer["grade"] == grade}
    if len(names) > 1:
        choice = " or ".join(sorted(map(str, names)))
        names = {name for name in names if name_key(name or "") == name_key(row["contract"] or "")}
        if not names:
            faults.append(Fault(f"must name the contract: {choice}", Place.of(row), "contract"))
    return next(iter(names), None)


def _way(row: Row, lanes: list[Row], faults: list[Fault]) -> tuple[str, str | None]:
    """The mode and line that a row means. One with no rate is kept, for the verifier to report."""
    ways = {
        (lane["mode"], lane["line"])
        for lane in lanes
        if row["mode"] is None or name_key(row["mode"]) == name_key(lane["mode"])
        if row["line"] in (None, lane["line"])
    }
    if row["mode"] and len(ways) > 1:
        ways = {way for way in ways if way[1] == row["line"]} or ways
    if len(ways) > 1:
        choice = " or ".join(sorted(" ".join(filter(None, way)) for way in ways))
        column = "line" if row["mode"] else "mode"
        faults.append(Fault(f"is needed: it could be {choice}", Place.of(row), column))
    return next(iter(ways), (row["mode"] or "land", row["line"]))
