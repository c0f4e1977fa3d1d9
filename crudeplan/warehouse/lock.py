"""One run at a time for each output folder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from crudeplan.warehouse.files import writing


def state_folder(out: Path) -> Path:
    """Where crudeplan keeps what is its own business: locks, drafts and the last failure."""
    folder = out / ".crudeplan"
    with writing(out):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def run_lock(out: Path, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Wait for this folder's turn. The system drops the lock when its process dies."""
    lock = FileLock(state_folder(out) / "run.lock")
    with writing(out):
        try:
            lock.acquire(blocking=False)
        except Timeout:
            on_wait()
            lock.acquire()
    try:
        yield
    finally:
        lock.release()
