"""The resources that the assets of a run share."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

import dagster as dg
from pydantic import Field, PrivateAttr

from crudeplan.errors import Fault
from crudeplan.service.listener import Listener
from crudeplan.warehouse.lock import run_lock

#: A run's tag for the queue, which lets one run be PLANNING while others are ANALYSING.
STAGE_TAG = "crudeplan/stage"
PLANNING, ANALYSING = "planning", "analysing"

ListenerParam = dg.ResourceParam[Listener]


class CaseFolders(dg.ConfigurableResource):  # type: ignore[type-arg]
    """Where a case is read from and published to."""

    case: str = Field(description="The case's folder.")
    out: str = Field(description="The output folder.")


class PlanningTurn(dg.ConfigurableResource):  # type: ignore[type-arg]
    """A run's turn to plan, which lasts from its snapshot until its plan is published.

    It is a file lock, since Dagster's own limits do not cover the command line.
    """

    out: str = Field(description="The output folder.")
    yield_cpu: bool = Field(
        default=False, description="Run at a low priority once the turn is over."
    )
    _lock: ExitStack = PrivateAttr(default_factory=ExitStack)
    _has_ended: bool = PrivateAttr(default=False)

    def begin(self, context: dg.AssetExecutionContext, on_wait: Callable[[], None]) -> None:
        context.instance.add_run_tags(context.run.run_id, {STAGE_TAG: PLANNING})
        self._lock.enter_context(run_lock(Path(self.out), on_wait))

    def end(self, context: dg.AssetExecutionContext) -> None:
        """Every step that follows a publication calls this, since any may be its run's first."""
        if self._has_ended:
            return
        self._has_ended = True
        self._lock.close()
        context.instance.add_run_tags(context.run.run_id, {STAGE_TAG: ANALYSING})
        if self.yield_cpu and hasattr(os, "nice"):
            os.nice(5)

    def teardown_after_execution(self, context: dg.InitResourceContext) -> None:
        self._lock.close()


class RunLog(dg.ConfigurableResource[Listener]):
    """Sends a run's progress and warnings to Dagster's log."""

    progress_seconds: float = Field(default=3.0, description="How often progress is logged.")

    def create_resource(self, context: dg.InitResourceContext) -> Listener:
        log = context.log
        assert log is not None

        def warn(faults: Sequence[Fault]) -> None:
            for fault in faults:
                log.warning(str(fault))

        return Listener(log.info, warn, self.progress_seconds)
