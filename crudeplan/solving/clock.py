"""The time limit of one optimisation, and word of its progress."""

import math
import threading
import time
from collections.abc import Callable

_SECONDS_BETWEEN_REPORTS = 1.0


class Clock:
    """Any thread may ask it. Only the thread that made it reports."""

    def __init__(self, seconds: float = math.inf, report: Callable[[], None] | None = None) -> None:
        self._began = self._reported = time.monotonic()
        self._deadline = self._began + seconds
        self._report = report
        self._thread = threading.get_ident()
        self._whole: Clock | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        left = max(self._deadline - time.monotonic(), 0.0)
        return min(left, self._whole.left) if self._whole else left

    def share(self, seconds: float = math.inf) -> "Clock":
        """A clock for a part of the work, which stops with this one if not before."""
        part = Clock(seconds)
        part._whole = self
        return part

    def stop(self) -> None:
        self._deadline = -math.inf

    def is_up(self) -> bool:
        """Whether to stop. Long work asks often, which is when progress is reported."""
        self.tick()
        return not self.left

    def tick(self) -> None:
        if self._whole:
            self._whole.tick()
        now = time.monotonic()
        due = now - self._reported >= _SECONDS_BETWEEN_REPORTS
        if self._report and due and threading.get_ident() == self._thread:
            self._reported = now
            self._report()
