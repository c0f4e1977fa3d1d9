"""Solving on Dask distributed. Whatever goes wrong there is a `ClusterError`."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any, TypeVar

Result = TypeVar("Result")

_CONNECT_SECONDS = 5
#: Allowed beyond a solve's own time: to send the case, and to wait for a worker that is busy.
_GRACE_SECONDS = 60


class ClusterError(Exception):
    """The cluster cannot be used, or no longer."""


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ClusterError("Dask is missing: install crudeplan[cluster]") from None
        # A lost scheduler is reported once, as a warning. Dask would add pages of tracebacks.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._version = version("crudeplan")
        connect: Any = Client
        with _as_cluster_error():
            self._client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)

    def threads(self) -> int:
        with _as_cluster_error():
            count: int = sum(self._client.nthreads().values())
        if not count:
            raise ClusterError("it has no workers")
        return count

    def send(self, shared: object) -> object:
        """Sent as a task: unlike scattered data, that outlives the worker that holds it."""
        with _as_cluster_error():
            return self._client.submit(bytes, pickle.dumps(shared), pure=False)

    def run(
        self, solve: Callable[..., Result], sent: object, task: object, seconds: float
    ) -> Result:
        """`solve(shared, task, seconds)` on a worker. If that dies, Dask gives it to another."""
        patience = time.monotonic() + 2 * seconds + _GRACE_SECONDS
        with _as_cluster_error():
            call = pickle.dumps((solve, task, seconds))
            future = self._client.submit(_call, self._version, call, sent, pure=False)
            while time.monotonic() < patience:
                with suppress(TimeoutError):
                    result: Result = future.result(timeout=1)
                    return result
                self.threads()
        raise ClusterError("a solve did not come back")

    def close(self) -> None:
        with suppress(ClusterError), _as_cluster_error():
            self._client.close()


def _call(expected_version: str, call: bytes, shared: bytes) -> object:
    if (found := version("crudeplan")) != expected_version:
        raise ClusterError(f"a worker has crudeplan {found}, not {expected_version}")
    solve, task, seconds = pickle.loads(call)
    return solve(pickle.loads(shared), task, seconds)


@contextmanager
def _as_cluster_error() -> Iterator[None]:
    """Dask raises many kinds of error, and none of them may cost the plan."""
    try:
        yield
    except Exception as error:
        raise ClusterError(str(error).partition("\n")[0] or type(error).__name__) from error
