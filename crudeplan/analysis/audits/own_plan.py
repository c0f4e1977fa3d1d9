"""Reading somebody's own plan: voyages, with or without inland flows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from crudeplan.case.case import Case, rows
from crudeplan.case.files.single_file import match_names, read_content
from crudeplan.decisions import FlowKey, VoyageKey
from crudeplan.errors import CaseError, Fault, Place, errors_in
from crudeplan.horizon import Horizon
from crudeplan.network.tariff import grouped
from crudeplan.reading.header import find_header
from crudeplan.reading.names import name_key
from crudeplan.reading.sources import open_source
from crudeplan.tables.columns import Column, Row, Table

_YES = ("true", "yes", "1")
_GRADE = Column("grade", "name", "Blank if there is only one.", optional=True, refers_to=("grade",))
_CONTRACT = Column("contract", "name", "Blank if there is only one.", optional=True)
#: An export from the warehouse may hold several plans.
_WHICH_PLAN = (
    Column("plan", "choice", "The kind of plan.", optional=True, choices=("annual", "monthly")),
    Column("plan_year", "integer", "Its year.", optional=True),
    Column("scenario", "name", "Its scenario.", optional=True),
)
VOYAGES = Table(
    "shipping_requirements",
    "The voyages of a plan to audit.",
    (
        Column("source", "name", "Where the tanker loads.", refers_to=("source",)),
        Column("port", "name", "Where it discharges.", refers_to=("port",)),
        Column("vessel_class", "name", "The class of tanker.", refers_to=("vessel_class",)),
        _GRADE,
        _CONTRACT,
        Column("load_month", "month", "Blank in an annual plan.", optional=True),
        Column("voyages", "number", "How many.", at_least=0),
        Column("fixed", "choice", "A lifting.", optional=True, choices=(*_YES, "false", "no", "0")),
        *_WHICH_PLAN,
    ),
)
FLOWS = Table(
    "inland_flows",
    "The inland flows of a plan to audit.",
    (
        Column("origin", "name", "Where the crude leaves.", refers_to=("source", "port", "hub")),
        Column("destination", "name", "Where it arrives.", refers_to=("port", "hub", "refinery")),
        Column("mode", "name", "Blank if there is only one.", optional=True),
        Column("line", "name", "Blank if there is only one.", optional=True, refers_to=("line",)),
        _GRADE,
        _CONTRACT,
        Column("month", "month", "Blank in an annual plan.", optional=True),
        Column("flow_kt", "number", "How much.", at_least=0),
        *_WHICH_PLAN,
    ),
)


class File(NamedTuple):
    name: str
    content: bytes


class OtherPlanError(CaseError):
    """The file holds a plan of another kind, year or scenario."""


@dataclass(frozen=True, eq=False)
class OwnPlan:
    voyages: Mapping[VoyageKey, float]
    #: None where they are left to be chosen.
    flows: Mapping[FlowKey, float] | None


def read_own_plan(case: Case, horizon: Horizon, file: File, flows: File | None = None) -> OwnPlan:
    """Flows are in a file of their own or on another sheet. Liftings come from the case."""
    faults: list[Fault] = []
    offered = grouped(rows(case, "supply"), "source")
    voyages: dict[VoyageKey, float] = defaultdict(float)
    for row in _rows(case, horizon, file, VOYAGES, "load_month"):
        if row["voyages"] and row["fixed"] not in _YES:
            grade = _grade(row, offered.get((row["source"],), []), faults)
            contract = _contract(row, grade, offered.get((row["source"],), []), faults)
            lane, load = (row["source"], row["port"], row["vessel_class"]), row["load_month"]
            voyages[VoyageKey(*lane, grade, contract, horizon.period_of(load))] += row["voyages"]

    flows = flows or (file if _has_flows(case, file) else None)
    given = _rows(case, horizon, flows, FLOWS, "month") if flows else []
    lanes, grades = (
        grouped(rows(case, "inland_rates"), "origin", "destination"),
        rows(case, "grades"),
    )
    moved: dict[FlowKey, float] = defaultdict(float)
    for row in (row for row in given if row["flow_kt"]):
        ends = row["origin"], row["destination"]
        way = _way(row, lanes.get(ends, []), faults)
        grade = _grade(row, offered.get((row["origin"],), grades), faults)
        contract = _contract(row, grade, offered.get((row["origin"],), []), faults)
        moved[FlowKey(*ends, *way, grade, contract, horizon.period_of(row["month"]))] += row[
            "flow_kt"
        ]
    if faults:
        raise CaseError(faults)
    return OwnPlan(dict(voyages), dict(moved) if given else None)


def _has_flows(case: Case, file: File) -> bool:
    sheets = open_source(file.name, file.content, case.settings, FLOWS.names).sheets
    headers = (find_header(sheet.read(), FLOWS) for sheet in sheets if not sheet.hidden)
    return any(header and {"origin", "destination"} <= header.columns.keys() for header in headers)


def _rows(case: Case, horizon: Horizon, file: File, table: Table, month: str) -> list[Row]:
    read = match_names(read_content(file.name, file.content, table, case.settings), table, case)
    if errors := errors_in(read.faults):
        raise CaseError(errors)
    found = read.frame.to_dicts()
    ours = [
        r
        for r in found
        if r["plan"] in (None, horizon.plan) and r["plan_year"] in (None, horizon.year)
    ]
    if len({row["scenario"] for row in ours}) > 1:
        ours = [row for row in ours if row["scenario"] == case.scenario]
    months = [period.month for period in horizon.periods]
    fitting = [row for row in ours if row[month] in months or row.get("fixed") in _YES]
    if found and not fitting:
        hint = "give each row's month" if horizon.monthly else "rows with months need --monthly"
        message = f"holds no {horizon.plan} plan for {horizon.year} as of {horizon.as_of}; {hint}"
        raise OtherPlanError([Fault(message, Place(file.name))])
    if strays := list(_outside(ours, month, horizon)):
        raise CaseError(strays)
    return fitting


def _outside(found: list[Row], month: str, horizon: Horizon) -> Iterator[Fault]:
    first, last = horizon.periods[0], horizon.periods[-1]
    months = [period.month for period in horizon.periods]
    expected = f"a month from {first} to {last}" if horizon.monthly else "a blank in an annual plan"
    for row in found:
        if row[month] not in months and row.get("fixed") not in _YES:
            yield Fault(f"expected {expected}", Place.of(row), month)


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
