"""A case's input files, read once, so that a run never sees half of an edit."""

import hashlib
import json
import os
import stat
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from crudeplan.errors import CaseError
from crudeplan.reading.formats.containers import SUFFIXES
from crudeplan.reading.limits import MAX_FILE_BYTES, MEGABYTE
from crudeplan.reading.names import heading_key
from crudeplan.tables import TABLES

SETTINGS = "settings.toml"
SCENARIOS = "scenarios"
AUDITS = "audits"

_TEMPORARY = ("~", ".tmp", ".temp", ".bak", ".swp", ".lock", ".part", ".partial", ".crdownload")
_LITTER = ("thumbs.db", "desktop.ini")
_TABLE_KEYS = {heading_key(name): name for name in TABLES}
_ATTEMPTS = 20
_PAUSE_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The bytes of a case's files, by their paths in the case, with forward slashes.

    `unread` says why an input could not be taken. `passed_over` names what lies beside the inputs
    but is none: files of other types, and other folders, whose names end in a slash.
    """

    files: Mapping[str, bytes]
    unread: Mapping[str, str] = field(default_factory=dict)
    passed_over: tuple[str, ...] = ()

    @cached_property
    def hashes(self) -> Mapping[str, str]:
        return {path: hashlib.sha256(content).hexdigest() for path, content in self.files.items()}

    @cached_property
    def digest(self) -> str:
        listing = json.dumps({**self.hashes, **self.unread}, sort_keys=True)
        return hashlib.sha256(listing.encode()).hexdigest()


def table_named(name: str) -> str | None:
    """The table that a file's stem, a folder or a sheet is named for."""
    return _TABLE_KEYS.get(heading_key(name))


def take_snapshot(folder: Path) -> Snapshot:
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        raise CaseError(f"there is no case folder {folder}")
    for _ in range(_ATTEMPTS):
        entries = dict(_entries(folder, ()))
        before = _stamps(entries)
        snapshot = _read(folder, entries)
        if _stamps(dict(_entries(folder, ()))) == before:
            return snapshot
        time.sleep(_PAUSE_SECONDS)
    raise CaseError(f"the files in {folder} keep changing; try again when they are saved")


def read_input(path: Path) -> bytes:
    """Read a file, or raise an OSError whose `strerror` is fit for a message."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise OSError(0, "it is not an ordinary file")
    if status.st_size > MAX_FILE_BYTES:
        raise OSError(0, f"it is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")
    return path.read_bytes()


def _entries(folder: Path, parents: tuple[str, ...]) -> Iterator[tuple[Path, bool]]:
    """Each path, and whether it is an input. A folder that cannot be listed counts as one."""
    try:
        paths = sorted(folder.iterdir())
        folders = {path for path in paths if path.is_dir()}
    except OSError:
        yield folder, True
        return
    for path in paths:
        name = path.name.lower()
        if name.startswith((".", "~")) or name.endswith(_TEMPORARY) or name in _LITTER:
            continue
        if path not in folders:
            yield path, name.endswith(SUFFIXES) or (name == SETTINGS and not parents)
        elif _holds_inputs(name, parents):
            yield from _entries(path, (*parents, name))
        else:
            yield path, False


def _holds_inputs(name: str, parents: tuple[str, ...]) -> bool:
    if not parents:
        return name in (SCENARIOS, AUDITS) or bool(table_named(name))
    return parents[0] == SCENARIOS and (
        len(parents) == 1 or (len(parents) == 2 and bool(table_named(name)))
    )


def _stamps(entries: Mapping[Path, bool]) -> dict[Path, tuple[int, ...]]:
    stamps: dict[Path, tuple[int, ...]] = {}
    for path in (path for path, is_input in entries.items() if is_input):
        try:
            status = path.stat()
            stamps[path] = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        except OSError:
            stamps[path] = ()
    return stamps


def _read(folder: Path, entries: Mapping[Path, bool]) -> Snapshot:
    files, unread, passed_over = {}, {}, []
    for path, is_input in entries.items():
        name = os.fsencode(path.relative_to(folder).as_posix()).decode(errors="backslashreplace")
        if not is_input:
            passed_over.append(f"{name}/" if path.is_dir() else name)
        elif path == folder:
            raise CaseError(f"the case folder {folder} cannot be read")
        elif os.path.isdir(path):  # noqa: PTH112
            unread[f"{name}/"] = "the folder cannot be listed"
        else:
            try:
                files[name] = read_input(path)
            except OSError as error:
                unread[name] = error.strerror or str(error)
    return Snapshot(files, unread, tuple(passed_over))
