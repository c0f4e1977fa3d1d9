"""Whether a run or `serve` is alive. Each holds a file lock, which dies with its process."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from crudeplan.errors import CaseError
from crudeplan.warehouse.lock import state_folder

#: A lock file that is younger than this may have been made and not yet locked.
_NEW_SECONDS = 60


@contextmanager
def serving(out: Path) -> Iterator[None]:
    """Be the only `serve` of an output folder."""
    try:
        # It waits a moment, since `is_serving` takes the lock to try it.
        lock = FileLock(state_folder(out) / "serve.lock").acquire(timeout=1)
    except Timeout:
        raise CaseError(f"another crudeplan serve is already publishing to {out}") from None
    with lock:
        yield


def is_serving(out: Path) -> bool:
    return _is_held(out / ".crudeplan" / "serve.lock")


@contextmanager
def at_work(out: Path, dagster_run_id: str) -> Iterator[None]:
    """Show that a run is alive. A folder that cannot be written is for its steps to report."""
    path = _runs_folder(out) / f"{dagster_run_id}.lock"
    with ExitStack() as stack:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.callback(_remove, path)
            stack.enter_context(FileLock(path))
            for other in path.parent.iterdir():
                if time.time() - other.stat().st_mtime > _NEW_SECONDS and not _is_held(other):
                    _remove(other)
        yield


def runs_at_work(out: Path) -> dict[str, datetime]:
    """By Dagster's id, when each live run began, whether a command or the service began it."""
    began = {}
    for path in filter(_is_held, _runs_folder(out).glob("*.lock")):
        with suppress(OSError):
            began[path.stem] = datetime.fromtimestamp(path.stat().st_mtime, UTC)
    return began


def _runs_folder(out: Path) -> Path:
    return out / ".crudeplan" / "runs"


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _is_held(path: Path) -> bool:
    """Outside Windows this only reads, so that a monitor needs no right to write."""
    try:
        if sys.platform == "win32":
            FileLock(path).acquire(blocking=False).lock.release()
        else:
            import fcntl

            with path.open("rb") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, Timeout | BlockingIOError)
    return False
