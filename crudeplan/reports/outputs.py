"""Where a plan's files go under the output folder.

Each plan, plan year and scenario has a folder of its own in reports/. The headline plan's files
are also at the top. `previous` is the plan that this one replaced.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from crudeplan.case.case import BASE
from crudeplan.errors import CrudeplanError, Fault
from crudeplan.reports.carriers import carrier_sheets, carriers_workbook
from crudeplan.reports.names import file_names, lone_file_name
from crudeplan.reports.page import report_page
from crudeplan.reports.requirements import Requirements, last_issued
from crudeplan.reports.workbook import plan_workbook
from crudeplan.warehouse.files import replace_file, writing
from crudeplan.warehouse.publishing import amend
from crudeplan.warehouse.receipts import ISSUED
from crudeplan.warehouse.record import Record


def write_report(
    out: Path, record: Record, previous: Record | None, *, headline: bool
) -> list[Path]:
    page = report_page(record, previous).encode()
    return _write(_folders(out, record, headline), {"report.html": page})


def write_workbook(
    out: Path, record: Record, previous: Record | None, *, headline: bool
) -> list[Path]:
    return _write(_folders(out, record, headline), {"plan.xlsx": plan_workbook(record)})


def write_carrier_sheets(
    out: Path, record: Record, previous: Record | None, *, headline: bool
) -> list[Path]:
    """One workbook with every vessel class, and one for each class alone."""
    folders, files = _folders(out, record, headline), _carriers_files(out, record, previous)
    for folder in folders:
        _keep_only(folder / "carriers", [Path(name).name for name in files if "/" in name])
    return _write(folders, files)


def issue_carrier_sheets(
    out: Path, record: Record, previous: Record | None
) -> tuple[list[Path], list[Fault]]:
    """Keep a plan's sheets as sent, and record that in the warehouse. Returns files and warnings.

    Later sheets are compared with them. The caller holds `run_lock`.
    """
    written = _write([out / ISSUED / record.run_id], _carriers_files(out, record, previous))
    tables = Requirements.of(record).issue_tables(datetime.now(UTC).replace(tzinfo=None))
    return written, amend(out, replace(record, tables=tables), list(tables))


def _carriers_files(out: Path, record: Record, previous: Record | None) -> dict[str, bytes]:
    issued = last_issued(out, record) if record.scenario == BASE else None
    sheets = carrier_sheets(record, previous, issued)
    names = file_names([sheet.vessel_class for sheet in sheets])
    files = {f"carriers/{names[x.vessel_class]}.xlsx": carriers_workbook([x]) for x in sheets}
    return {"shipping_requirements.xlsx": carriers_workbook(sheets), **files}


def _folders(out: Path, record: Record, headline: bool) -> list[Path]:
    own = out / "reports" / f"{record.plan}-{record.plan_year}-{lone_file_name(record.scenario)}"
    return [own, out] if headline else [own]


def _write(folders: Collection[Path], files: Mapping[str, bytes]) -> list[Path]:
    """A file that somebody has open does not keep the others stale."""
    contents = {folder / name: content for folder in folders for name, content in files.items()}
    failures = []
    for path, content in contents.items():
        try:
            replace_file(path, content)
        except CrudeplanError as error:
            failures.append(str(error))
    if failures:
        raise CrudeplanError("\n".join(failures))
    return list(contents)


def _keep_only(folder: Path, names: Collection[str]) -> None:
    """Remove what was written for classes that are gone. A list tells those from users' files."""
    listing = folder / ".written"
    with writing(folder):
        written = listing.read_text("utf-8", "replace").splitlines() if listing.exists() else []
        for path in folder.glob("*.xlsx"):
            if path.name in written and path.name not in names:
                path.unlink()
    if written != list(names):
        replace_file(listing, "\n".join(names).encode())
