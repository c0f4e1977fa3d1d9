"""The file of a plan to audit: its rows for this plan, and warnings of all that is passed over."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from crudeplan.case.case import Case
from crudeplan.case.checks.schemas import validate
from crudeplan.case.files.case_files import TableRead
from crudeplan.case.files.layers import read_sources
from crudeplan.case.files.single_file import match_names
from crudeplan.errors import CaseError, Fault, Place, errors_in, warning
from crudeplan.horizon import Horizon
from crudeplan.reading.header import find_header
from crudeplan.reading.names import heading_key
from crudeplan.reading.sources import Source, open_source
from crudeplan.tables import PUBLISHED
from crudeplan.tables.columns import Column, Row, Table

YES = ("true", "yes", "1")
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
        Column("cargo_kt", "number", "Of all of them. Blank is full.", optional=True, at_least=0),
        Column("fixed", "choice", "A lifting.", optional=True, choices=(*YES, "false", "no", "0")),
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


_MONTHS = {VOYAGES.name: "load_month", FLOWS.name: "month"}
_MOST_SHEETS_NAMED = 4


class File(NamedTuple):
    name: str
    content: bytes


class OtherPlanError(CaseError):
    """The file holds a plan of another kind, year or scenario."""


class PlanFile:
    def __init__(self, file: File, case: Case, horizon: Horizon) -> None:
        self._case, self._horizon, self._place = case, horizon, Place(file.name)
        columns = (*VOYAGES.names, *FLOWS.names)
        self._source = open_source(file.name, file.content, case.settings, columns)
        self._sheets_read: set[str | None] = set()
        self._warnings: list[Fault] = []

    def has_flows(self) -> bool:
        sheets = (sheet for sheet in self._source_for(FLOWS).sheets if not sheet.hidden)
        headers = (find_header(sheet.read(), FLOWS) for sheet in sheets)
        return any(x and {"origin", "destination"} <= x.columns.keys() for x in headers)

    def rows(self, table: Table) -> list[Row]:
        """Raises CaseError for a bad cell, and OtherPlanError if no row is for this plan."""
        read = self._read(table)
        if (
            errors_in(read.faults)
            and "cargo_kt" in table.names
            and not read.frame["cargo_kt"].sum()
        ):
            # A heading such as Cargo may stand over names, and not over weights.
            columns = tuple(column for column in table.columns if column.name != "cargo_kt")
            read = self._read(replace(table, columns=columns))
        if errors := errors_in(read.faults):
            raise CaseError(errors)
        found = read.frame.to_dicts()
        sheets = {row["input_sheet"] for row in found}
        self._sheets_read |= sheets
        self._warnings += (x for x in read.faults if x.place is None or x.place.sheet in sheets)
        return self._in_horizon(self._of_this_plan(found), _MONTHS[table.name], bool(found))

    def warnings(self) -> Iterator[Fault]:
        """What was passed over in the tables read so far, and the sheets that held none of them."""
        yield from self._warnings
        unread = [
            sheet.name
            for sheet in self._source.sheets
            if sheet.name and not sheet.hidden and sheet.name not in self._sheets_read
            if sheet.read().top()
        ]
        if unread:
            named, more = ", ".join(unread[:_MOST_SHEETS_NAMED]), unread[_MOST_SHEETS_NAMED:]
            named += f" and {len(more)} more" if more else ""
            yield warning(f"only voyages and flows are audited; not read: {named}", self._place)

    def _source_for(self, table: Table) -> Source:
        """A run's own workbook has other tables with like columns, such as daily_flows."""
        others = {heading_key(name) for name in PUBLISHED if name != table.name}
        sheets = tuple(x for x in self._source.sheets if heading_key(x.name or "") not in others)
        return replace(self._source, sheets=sheets or self._source.sheets)

    def _read(self, table: Table) -> TableRead:
        part = read_sources([self._source_for(table)], table, self._case.settings)
        faults = (*part.faults, *validate(part.frame, table, part.faults))
        return match_names(TableRead(part.frame, faults), table, self._case)

    def _of_this_plan(self, found: list[Row]) -> list[Row]:
        plan, year = self._horizon.plan, self._horizon.year
        ours = [x for x in found if x["plan"] in (None, plan) and x["plan_year"] in (None, year)]
        if len({row["scenario"] for row in ours}) > 1:
            ours = [row for row in ours if row["scenario"] == self._case.scenario]
        places = set(map(Place.of, ours))
        if others := [place for place in map(Place.of, found) if place not in places]:
            more = f", like {len(others) - 1:,} more" if len(others) > 1 else ""
            message = f"is for another plan, year or scenario, so is passed over{more}"
            self._warnings.append(warning(message, others[0]))
        return ours

    def _in_horizon(self, ours: list[Row], month: str, has_rows: bool) -> list[Row]:
        """Only a lifting may have loaded before the first month."""
        horizon = self._horizon
        months = [period.month for period in horizon.periods]
        strays = [
            row
            for row in ours
            if row[month] not in months and not (horizon.monthly and row.get("fixed") in YES)
        ]
        if has_rows and len(strays) == len(ours):
            hint = "give each row's month" if horizon.monthly else "rows with months need --monthly"
            plan = f"{horizon.plan} plan for {horizon.year} as of {horizon.as_of}"
            raise OtherPlanError([Fault(f"holds no {plan}; {hint}", self._place)])
        if strays:
            planned = f"a month from {horizon.periods[0]} to {horizon.periods[-1]}"
            expected = planned if horizon.monthly else "a blank in an annual plan"
            raise CaseError(Fault(f"expected {expected}", Place.of(row), month) for row in strays)
        return ours
