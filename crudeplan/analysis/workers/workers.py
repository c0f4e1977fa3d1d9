"""Independent solves within a time budget, on this machine's cores or on a cluster.

Locally they run in threads: HiGHS releases the interpreter while it solves, and threads cost
nothing to start, need no `__main__` guard and cannot outlive a killed run.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import TypeVar

from crudeplan.analysis.answer import OnStep
from crudeplan.analysis.workers.cluster import Cluster, ClusterError
from crudeplan.errors import Fault, warning
from crudeplan.settings import Settings
from crudeplan.settings.analysis import AnalysisSettings
from crudeplan.solving.cores import usable_cores

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

_MOST_WORKERS = 8


@dataclass(frozen=True, slots=True)
class Budget:
    """Seconds for all the tasks, and the fewest that are worth giving to one."""

    seconds: float
    least: float = 1.0


class Pool:
    def __init__(self, settings: AnalysisSettings) -> None:
        self._cores = settings.workers or min(usable_cores(), _MOST_WORKERS)
        self._free_cores = threading.Semaphore(self._cores)
        self._address = settings.scheduler
        self._cluster: Cluster | None = None
        self._cluster_failed = False
        self._warnings: list[Fault] = []

    def map(
        self,
        solve: Callable[[Shared, Task, float], Result],
        shared: Shared,
        tasks: Sequence[Task],
        budget: Budget,
        on_step: OnStep,
    ) -> list[Result | None]:
        """`solve(shared, task, seconds)` for each task in turn. None where no time was left.

        Each task gets an even share of the time that remains, so quick ones leave theirs to the
        rest. `solve` must be a module's own function, for a cluster to find it.
        """
        if not tasks or budget.seconds < budget.least:
            return [None] * len(tasks)
        width, sent = self._start(shared)
        deadline = time.monotonic() + budget.seconds

        def seconds_for(index: int, workers: int) -> float | None:
            left = deadline - time.monotonic()
            share = min(left, left * workers / (len(tasks) - index))
            return max(share, budget.least) if index < workers or left >= budget.least else None

        def attempt(index: int) -> Result | None:
            if (
                self._cluster
                and not self._cluster_failed
                and (seconds := seconds_for(index, width))
            ):
                try:
                    return self._cluster.run(solve, sent, tasks[index], seconds)
                except ClusterError as error:
                    self._fall_back(error)
            with self._free_cores:
                seconds = seconds_for(index, self._cores)
                return solve(shared, tasks[index], seconds) if seconds else None

        threads = ThreadPoolExecutor(width, "crudeplan-analysis")
        try:
            futures = [threads.submit(attempt, index) for index in range(len(tasks))]
            on_step(0, len(tasks))
            for done, _ in enumerate(as_completed(futures), start=1):
                on_step(done, len(tasks))
            return [future.result() for future in futures]
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def take_warnings(self) -> list[Fault]:
        """What went wrong with the cluster. It is handed out once."""
        taken, self._warnings = self._warnings[:1], []
        return taken

    def close(self) -> None:
        if self._cluster:
            self._cluster.close()

    def _start(self, shared: object) -> tuple[int, object]:
        """How many tasks run at once and, with a cluster, its copy of what they share."""
        if self._address and not self._cluster_failed:
            try:
                self._cluster = self._cluster or Cluster(self._address)
                return self._cluster.threads(), self._cluster.send(shared)
            except ClusterError as error:
                self._fall_back(error)
        return self._cores, None

    def _fall_back(self, error: ClusterError) -> None:
        self._cluster_failed = True
        message = f"solved on this machine, not on the cluster at {self._address}: {error}"
        self._warnings.append(warning(message))


@contextmanager
def open_pool(settings: Settings) -> Iterator[Pool]:
    """One pool for all the analyses of a run. It costs nothing until it is used."""
    with closing(Pool(settings.analysis)) as pool:
        yield pool
