"""Whether the service can do its work, and telling people when that changes."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from crudeplan.case.files.snapshot import SETTINGS
from crudeplan.errors import Fault, warning
from crudeplan.service.alerts import alerting_settings, send_alert
from crudeplan.service.failures import LAST_FAILURE, Failure, report_failure
from crudeplan.service.notes import Note

#: What keeps the service from working now. It is cleared when the cause goes.
TROUBLE = Note("trouble", Failure)


class Health:
    """Reports each spell of trouble once, and its end."""

    def __init__(self, case: Path, out: Path, warn: Callable[[Sequence[Fault]], None]) -> None:
        self._case, self._out, self._warn = case, out, warn
        self._settings = alerting_settings(case)
        self._trouble: Failure | None = None
        TROUBLE.clear(out)

    def observe(self, problem: str | None, *, is_fatal: bool = False) -> None:
        """Take in what is wrong now, or None. A problem that ends the service is always told."""
        settings = alerting_settings(self._case)
        # While the case is gone, the last webhook that it named is used.
        if settings.alerts.webhook or os.path.isfile(self._case / SETTINGS):  # noqa: PTH113
            self._settings = settings
        if problem and (self._trouble is None or is_fatal):
            self._trouble = Failure(problem, "service", "every", kind="service")
            TROUBLE.write(self._out, self._trouble)
            lost = report_failure(self._out, self._trouble, self._settings)
            self._warn([warning(f"the service cannot work: {problem}"), *lost])
        elif not problem and self._trouble:
            # The output folder may have been gone too, and so have missed the failure.
            if (last := LAST_FAILURE.read(self._out)) is None or last.at < self._trouble.at:
                LAST_FAILURE.write(self._out, self._trouble)
            self._trouble = None
            TROUBLE.clear(self._out)
            text = "the service is working again."
            self._warn(send_alert(self._out, self._settings, "service_recovered", text, {}))
