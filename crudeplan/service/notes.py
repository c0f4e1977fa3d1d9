"""Small facts that outlive a process, kept as JSON in OUT/.crudeplan."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from crudeplan.errors import CrudeplanError
from crudeplan.warehouse.files import replace_file

Fact = TypeVar("Fact")


@dataclass(frozen=True)
class Note(Generic[Fact]):
    """Raises nothing, since most notes are written when something has gone wrong already."""

    name: str
    kind: type[Fact]

    def read(self, out: Path) -> Fact | None:
        try:
            return TypeAdapter(self.kind).validate_json(self._path(out).read_bytes())
        except (OSError, ValueError):
            return None

    def write(self, out: Path, fact: Fact) -> None:
        """An output folder that has gone, with its share or its case, is not made anew."""
        with suppress(CrudeplanError, OSError):
            if out.is_dir():
                replace_file(self._path(out), TypeAdapter(self.kind).dump_json(fact))

    def clear(self, out: Path) -> None:
        with suppress(OSError):
            self._path(out).unlink()

    def _path(self, out: Path) -> Path:
        return out / ".crudeplan" / f"{self.name}.json"
