"""Defences against BI clients that open the published file read-write, as most do by default.

Such a client keeps a write-ahead log at FILE.wal, by name. Once the file is replaced, every other
reader would replay that log into a file that it was never meant for. On Windows the file cannot be
replaced under a client, but then it cannot be read either.
"""

import shutil
import sys
from contextlib import suppress
from pathlib import Path

from crudeplan.warehouse.access import copy_access
from crudeplan.warehouse.files import HeldOpenError, when_released

ON_WINDOWS = sys.platform == "win32"

#: In a folder that does not exist, so that no log can be made there.
_NOWHERE = Path("connect-read-only", "no-log")


def log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def block_log(path: Path) -> None:
    """Drop any client's log, and put a dangling link in its place.

    Clients then open and read the file as before, and their commits fail.
    """
    log = log_of(path)
    if log.is_symlink() and log.readlink() == _NOWHERE:
        return
    try:
        log.unlink(missing_ok=True)
    except PermissionError as error:
        message = f"cannot replace {path}: close the program that has it open for writing"
        raise HeldOpenError(message) from error
    if not ON_WINDOWS:
        with suppress(OSError):  # Some file systems have no links.
            log.symlink_to(_NOWHERE)


def keep_spare(path: Path) -> None:
    """On Windows, keep a copy of the file to read while a client locks everybody out."""
    if ON_WINDOWS:
        with suppress(OSError):
            shutil.copy2(path, _spare_of(path))
            copy_access(path, _spare_of(path))


def copy_warehouse(path: Path, copy: Path) -> None:
    """Copy a warehouse file, or its spare if the file is locked and has not changed since."""

    def attempt() -> None:
        try:
            shutil.copyfile(path, copy)
        except PermissionError:
            spare = _spare_of(path)
            if not spare.exists() or _fingerprint(spare) != _fingerprint(path):
                raise
            shutil.copyfile(spare, copy)

    when_released(
        attempt,
        f"cannot read {path}: close the program that has it open for writing, and connect it "
        "read-only. If there is none, check the file's permissions",
    )


def _spare_of(path: Path) -> Path:
    return path.parent / ".crudeplan" / f"spare-{path.name}"


def _fingerprint(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns
