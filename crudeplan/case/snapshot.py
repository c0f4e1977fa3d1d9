"""A case's input files, read once."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from crudeplan.errors import CaseError


@dataclass(frozen=True, eq=False)
class Snapshot:
    files: Mapping[str, bytes]

    @property
    def hashes(self) -> Mapping[str, str]:
        return {path: hashlib.sha256(data).hexdigest() for path, data in self.files.items()}

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(sorted(self.hashes.items())).encode()).hexdigest()


def take_snapshot(folder: Path) -> Snapshot:
    if not folder.is_dir():
        raise CaseError(f"{folder} is not a folder")
    paths = [*folder.glob("*.csv"), *folder.glob("settings.toml")]
    return Snapshot({path.name: path.read_bytes() for path in sorted(paths)})
