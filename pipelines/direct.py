"""Running the assets in this process, for the command line."""

from collections.abc import Iterator

import dagster as dg

from crudeplan.assets.session import Session
from crudeplan.errors import CrudeplanError, warning
from crudeplan.pipelines.forgetful import forgetful_instance
from crudeplan.pipelines.graph import planning_assets
from crudeplan.pipelines.resources import open_session, run_values
from crudeplan.service.alerts import report_failure
from crudeplan.service.listener import Listener
from crudeplan.service.publication import Publication
from crudeplan.service.request import Request

_UNFINISHED = "the plan is published, but not all its files are"
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def run_now(request: Request, listener: Listener) -> Publication:
    """Return if the plan was published, and raise if it was not."""
    published: list[Publication] = []

    @dg.resource
    def session(context: dg.InitResourceContext) -> Iterator[Session]:
        assert context.run is not None
        with open_session(request, context.run.run_id, listener, published.append) as opened:
            yield opened

    try:
        dg.materialize(
            planning_assets(),
            resources={"session": session, "io_manager": run_values},
            run_config=_QUIET,
            instance=forgetful_instance(),
        )
    except (KeyboardInterrupt, dg.DagsterExecutionInterruptedError):
        if not published:
            raise CrudeplanError("interrupted") from None
        listener.warn([warning(f"{_UNFINISHED}: interrupted")])
    except Exception as caught:
        error = getattr(caught, "user_exception", caught)
        message = str(error) if isinstance(error, CrudeplanError) else repr(error)
        if not published:
            if request.replay is None:
                plan = "monthly" if request.monthly else "annual"
                listener.warn(report_failure(request.case, request.out, plan, "command", message))
            raise error from None
        listener.warn([warning(f"{_UNFINISHED}: {message}")])
    return published[0]
