"""Replacing a file whole or not at all."""

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from crudeplan.errors import CrudeplanError
from crudeplan.warehouse.access import copy_access

#: Seconds to wait between tries, while another program holds the target open.
RETRY_WAITS = (0.1, 0.4, 1.5, 3.0)


class HeldOpenError(CrudeplanError):
    """The system keeps a file from us, as Windows does while a program has it open."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write into a message that says what to do."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        advice = "free some disk space" if full else "mend that"
        cause = error.strerror or str(error)
        raise CrudeplanError(f"cannot write {path}: {cause}; {advice} and run again") from error


def flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def when_released(action: Callable[[], object], refusal: str) -> None:
    """Do something to a file, trying again for a few seconds while a program holds it."""
    for wait in (*RETRY_WAITS, None):
        try:
            action()
            return
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY):
                raise
            if wait is None:
                raise HeldOpenError(refusal) from error
            time.sleep(wait)


def swap_in(new: Path, target: Path) -> None:
    """Put a flushed file in the target's place, in one step, open to the same people."""
    if not new.is_symlink():
        copy_access(target, new)
    refusal = f"cannot replace {target}: close the program that has it open"
    when_released(lambda: new.replace(target), refusal)
    # The swap has happened. Where a folder can be flushed, that also makes it survive a power cut.
    with suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def replace_file(path: Path, content: bytes) -> None:
    """The draft has a fixed name, so the next write clears up after a killed one."""
    draft = path.with_name(f".{path.name}.draft")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.unlink(missing_ok=True)
        try:
            draft.write_bytes(content)
            flush(draft)
            swap_in(draft, path)
        finally:
            draft.unlink(missing_ok=True)
