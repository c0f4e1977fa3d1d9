"""From a case's folder to a validated `Case`: snapshot, read, examine, assemble."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from weakref import WeakKeyDictionary

from crudeplan.case.case import BASE, Case
from crudeplan.case.checks.cross_checks import check_across
from crudeplan.case.checks.directory import directory_of, respelt
from crudeplan.case.checks.projects import with_project_terms
from crudeplan.case.checks.quality import with_properties_respelt
from crudeplan.case.checks.schemas import validate
from crudeplan.case.contracts import with_contracts
from crudeplan.case.files.case_files import (
    CaseFiles,
    TableRead,
    in_order,
    open_case,
    read_settings,
    read_table,
)
from crudeplan.case.files.merging import with_defaults
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.lane_facts import with_lane_facts
from crudeplan.errors import CaseError, Fault, errors_in
from crudeplan.settings import Settings
from crudeplan.tables import TABLES

__all__ = [
    "CaseFiles",
    "Findings",
    "TableRead",
    "assemble",
    "case_from",
    "examine",
    "load_case",
    "open_case",
    "read_settings",
    "read_table",
]

#: Scenarios share the tables that they leave alone, and these are validated only once.
_VALIDATED: WeakKeyDictionary[TableRead, tuple[Fault, ...]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Findings:
    """Errors and warnings: each table's own, and those that only several tables show."""

    by_table: Mapping[str, tuple[Fault, ...]]
    across: tuple[Fault, ...]

    @property
    def faults(self) -> list[Fault]:
        return [*(fault for faults in self.by_table.values() for fault in faults), *self.across]


def examine(settings: Settings, tables: Mapping[str, TableRead], as_of: date | None) -> Findings:
    """Check every table, and the tables together.

    With a date, each currency in use needs a rate by then; with none, at any time.
    """
    by_table = {}
    for name, table in TABLES.items():
        read = tables[name]
        if read not in _VALIDATED:
            _VALIDATED[read] = in_order([*read.faults, *validate(read.frame, table, read.faults)])
        by_table[name] = _VALIDATED[read]
    frames = {name: read.frame for name, read in tables.items()}
    return Findings(by_table, in_order(check_across(settings, frames, by_table, as_of)))


def assemble(
    settings: Settings,
    tables: Mapping[str, TableRead],
    scenarios: Sequence[str],
    warnings: Iterable[Fault],
) -> Case:
    """Make a case of tables in which `examine` found no error. A case's own come out unchanged."""
    frames = {name: tables[name].frame for name in TABLES}
    directory = directory_of(frames)
    frames["freight_rates"] = with_lane_facts(frames["freight_rates"], settings)
    for name, table in TABLES.items():
        if frames[name].height:
            named = respelt(frames[name], table, directory)
            frames[name] = with_defaults(named, table, settings.currency)
    frames |= with_contracts(frames)
    frames["quality_limits"] = with_properties_respelt(frames, directory)
    frames["projects"] = with_project_terms(frames["projects"])
    frames = {name: frame.sort(TABLES[name].key or frame.columns) for name, frame in frames.items()}
    scenario = "+".join(name for name in scenarios if name != BASE) or BASE
    return Case(settings, frames, scenario, tuple(dict.fromkeys(warnings)))


def case_from(files: CaseFiles, scenarios: Sequence[str] = (), as_of: date | None = None) -> Case:
    """Read, examine and assemble a case, or raise a CaseError that holds every error."""
    tables = {name: read_table(files, name, scenarios) for name in TABLES}
    faults = [*files.faults, *examine(files.settings, tables, as_of).faults]
    if errors := errors_in(faults):
        raise CaseError(errors)
    return assemble(files.settings, tables, scenarios, faults)


def load_case(folder: str | Path, scenarios: Sequence[str] = ()) -> Case:
    """Reads and validates a case, with these scenarios laid over it in order."""
    names = [scenarios] if isinstance(scenarios, str) else scenarios
    return case_from(open_case(take_snapshot(Path(folder))), names)
