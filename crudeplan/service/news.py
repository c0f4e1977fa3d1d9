"""What `serve` prints as it goes: each plan that is published, and each failure."""

from contextlib import suppress
from pathlib import Path

from crudeplan.case.case import BASE
from crudeplan.errors import CrudeplanError, Fault
from crudeplan.service.failures import LAST_FAILURE
from crudeplan.service.listener import Listener
from crudeplan.warehouse.reading import latest_plans


class News:
    """Runs are other processes, so this goes by what they leave in the output folder."""

    def __init__(self, out: Path, listener: Listener) -> None:
        self._out, self._listener = out, listener
        self._failure = LAST_FAILURE.read(out)
        self._told = set(self._plans())

    def tell(self) -> None:
        for run_id, plan in self._plans().items():
            if run_id not in self._told:
                self._told.add(run_id)
                self._listener.note(f"Published the {plan}, as run {run_id}.")
        if (failure := LAST_FAILURE.read(self._out)) and failure != self._failure:
            self._failure = failure
            if failure.kind != "service":  # `Health` tells of these.
                self._listener.warn([Fault(failure.sentence)])

    def _plans(self) -> dict[str, str]:
        with suppress(CrudeplanError, OSError):
            plans = (plan for plan in latest_plans(self._out) if plan["scenario"] == BASE)
            return {
                plan["run_id"]: f"{plan['plan']} plan for {plan['plan_year']}" for plan in plans
            }
        return {}
