"""Replacing a file whole or not at all."""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from crudeplan.errors import CrudeplanError

#: Seconds to wait between tries, while another program holds the target open.
RETRY_WAITS = (0.1, 0.4, 1.5, 3.0)


class HeldOpenError(CrudeplanError):
    """The system will not replace a file, as Windows will not while a program has it open."""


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


def swap_in(new: Path, target: Path) -> None:
    """Put a flushed file in the target's place, in one step."""
    for wait in (*RETRY_WAITS, None):
        try:
            new.replace(target)
            break
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY):
                raise
            if wait is None:
                message = f"cannot replace {target}: close the program that has it open"
                raise HeldOpenError(message) from error
            time.sleep(wait)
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
        try:
            draft.write_bytes(content)
            flush(draft)
            swap_in(draft, path)
        finally:
            draft.unlink(missing_ok=True)
