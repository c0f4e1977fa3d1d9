"""OUT/staging: what each run took in and worked out, stored for its later steps to read.

A run's folder holds its snapshot's files, and each input and result table as Parquet. Every
table is stamped with the snapshot's hash, and is refused if it bears another.
"""

import io
import json
import shutil
import zipfile
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import polars as pl
from pydantic import TypeAdapter

from crudeplan.case.files.discovery import discover
from crudeplan.case.files.snapshot import SETTINGS, Snapshot
from crudeplan.case.loading import CaseFiles, TableRead, open_case
from crudeplan.errors import CrudeplanError, Fault
from crudeplan.settings import Settings
from crudeplan.warehouse.files import replace_file, writing

#: How many runs are kept besides those in schema main.
SPARE_RUNS = 10

_FAULTS = TypeAdapter(tuple[Fault, ...])
_LISTING = ".listing.json"


def staging_folder(out: Path, run_id: str) -> Path:
    return out / "staging" / run_id


@dataclass(frozen=True)
class Staging:
    out: Path
    run_id: str
    inputs_hash: str

    @property
    def folder(self) -> Path:
        return staging_folder(self.out, self.run_id)

    def write_files(self, snapshot: Snapshot) -> None:
        """Store all but settings.toml, since a webhook's address is often its secret."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            paths = [path for path in snapshot.files if path.lower() != SETTINGS]
            for path in paths:
                archive.writestr(path, snapshot.files[path])
            listing = [self.inputs_hash, paths, dict(snapshot.unread), snapshot.passed_over]
            archive.writestr(_LISTING, json.dumps(listing))
        replace_file(self.folder / "snapshot.zip", buffer.getvalue())

    def read_files(self, settings: Settings) -> CaseFiles | None:
        """The snapshot's files under the run's own settings, or None if they are not stored."""
        path = self.folder / "snapshot.zip"
        if not path.exists():
            return None
        try:
            with zipfile.ZipFile(path) as archive:
                stamp, paths, unread, passed_over = json.loads(archive.read(_LISTING))
                files = {name: archive.read(name) for name in paths}
        except (zipfile.BadZipFile, KeyError) as error:
            raise CrudeplanError(f"{path} is damaged ({error}); plan again") from error
        self._expect_own(stamp, path)
        snapshot = Snapshot(files, unread, tuple(passed_over))
        inventory = discover(snapshot, settings)
        opened = open_case(snapshot)
        return replace(
            opened, settings=settings, inventory=inventory, faults=tuple(inventory.faults)
        )

    def write_table(self, name: str, table: TableRead) -> Path:
        """Store a table with the faults that reading it found. Returns the file."""
        path = self.folder / f"{name}.parquet"
        notes = {"snapshot": self.inputs_hash, "faults": _FAULTS.dump_json(table.faults).decode()}
        with writing(path):
            self.folder.mkdir(parents=True, exist_ok=True)
            buffer = io.BytesIO()
            table.frame.write_parquet(buffer, metadata=notes)
            path.write_bytes(buffer.getvalue())
        return path

    def read_table(self, name: str) -> TableRead:
        path = self.folder / f"{name}.parquet"
        content = path.read_bytes()
        notes = pl.read_parquet_metadata(io.BytesIO(content))
        self._expect_own(notes.get("snapshot"), path)
        return TableRead(pl.read_parquet(content), _FAULTS.validate_json(notes["faults"]))

    def _expect_own(self, stamp: str | None, path: Path) -> None:
        if stamp != self.inputs_hash:
            raise CrudeplanError(f"{path} is from another snapshot of the inputs; plan again")


def clear_staging(out: Path, published: Collection[str], before: date = date.min) -> None:
    """Keep the `published` runs, and the newest few of the others that began on or after a day."""
    others = sorted(
        path
        for path in (out / "staging").glob("????????-??????-????????")
        if path.name not in published
    )
    recent = [path for path in others if path.name >= before.isoformat().replace("-", "")]
    for folder in set(others) - set(recent[-SPARE_RUNS:]):
        shutil.rmtree(folder, ignore_errors=True)
