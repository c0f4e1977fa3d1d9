"""How a run tells whoever is waiting for it what it is doing."""

import time
from collections.abc import Callable, Sequence

from crudeplan.errors import Fault
from crudeplan.solving.solution import Progress


class Listener:
    """Passes on notes and warnings at once, and progress every few seconds."""

    def __init__(
        self,
        note: Callable[[str], None],
        warn: Callable[[Sequence[Fault]], None],
        every_seconds: float = 3.0,
    ) -> None:
        self.note, self.warn = note, warn
        #: Why a plan that was published has no cargo schedule, if it should have one.
        self.schedule_error: Exception | None = None
        self._every_seconds = every_seconds
        self._last = time.monotonic()

    def solving(self, progress: Progress) -> None:
        objective, bound = progress.objective, progress.bound
        state = "no plan yet" if objective is None else f"best plan {objective:,.0f}"
        if objective and bound is not None:
            state += (
                f", within {max(bound - objective, 0) / abs(objective):.3%} of the best possible"
            )
        self._progress(f"solving, {progress.seconds:.0f} s: {state}")

    def steps(self, label: str) -> Callable[[int, int], None]:
        def step(done: int, total: int) -> None:
            if done:
                self._progress(f"{label}: {done} of {total}")

        return step

    def _progress(self, text: str) -> None:
        if time.monotonic() - self._last >= self._every_seconds:
            self._last = time.monotonic()
            self.note(text)
