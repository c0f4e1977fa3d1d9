"""Reads one file that is no table of the case, such as a user's own voyages, by the same rules."""

from pathlib import Path

from crudeplan.case.case import Case
from crudeplan.case.checks.directory import directory_of, respelt, unknown_names, with_accents
from crudeplan.case.checks.schemas import validate
from crudeplan.case.files.case_files import TableRead, in_order
from crudeplan.case.files.layers import read_sources
from crudeplan.case.files.merging import per_kt
from crudeplan.case.files.snapshot import read_input
from crudeplan.errors import Fault, Place
from crudeplan.reading.sources import Source, open_source
from crudeplan.settings import Settings
from crudeplan.tables.columns import Table


def read_file(path: Path, table: Table, settings: Settings) -> TableRead:
    try:
        return read_content(str(path), read_input(path), table, settings)
    except OSError as error:
        fault = Fault(f"cannot be read: {error.strerror}", Place(str(path)))
        return _read(Source(faults=(fault,)), table, settings)


def read_content(name: str, content: bytes, table: Table, settings: Settings) -> TableRead:
    """Typed and validated rows. It never raises: look for errors in the result's faults."""
    return _read(open_source(name, content, settings, table.names), table, settings)


def match_names(read: TableRead, table: Table, case: Case) -> TableRead:
    """Spells names as the case does, and adds a fault for each that the case does not have."""
    directory, frame = directory_of(case.tables), read.frame
    for column in (column for column in table.columns if column.refers_to):
        frame = with_accents(frame, column.name, directory.of(column.refers_to))
    unknown = [
        fault
        for column in table.columns
        if column.refers_to
        for fault in unknown_names(frame, column, directory)
    ]
    return TableRead(respelt(frame, table, directory), in_order([*read.faults, *unknown]))


def _read(source: Source, table: Table, settings: Settings) -> TableRead:
    part = read_sources([source], table, settings)
    frame = per_kt(part.frame, table)
    return TableRead(frame, in_order([*part.faults, *validate(frame, table, part.faults)]))
