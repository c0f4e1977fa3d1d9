"""The resources of a run: its session, and where its assets' values are kept."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import dagster as dg

from crudeplan.analysis.workers.workers import Pool, open_pool
from crudeplan.assets.session import Session
from crudeplan.case.loading import TableRead
from crudeplan.service.listener import Listener
from crudeplan.service.publication import Publication
from crudeplan.service.request import Request
from crudeplan.settings import Settings
from crudeplan.warehouse.engine import Connection, connect
from crudeplan.warehouse.lock import run_lock


@contextmanager
def open_session(
    request: Request,
    dagster_run_id: str,
    listener: Listener,
    on_published: Callable[[Publication], None] = lambda _: None,
) -> Iterator[Session]:
    """Runs queue on a file lock, since Dagster's own limits do not cover the command line."""
    with ExitStack() as stack:
        waiting = "waiting for another run to finish"
        stack.enter_context(run_lock(request.out, lambda: listener.note(waiting)))
        pools: list[Pool] = []

        def pool(settings: Settings) -> Pool:
            if not pools:
                pools.append(stack.enter_context(open_pool(settings)))
            return pools[0]

        database = stack.enter_context(connect())
        yield Session(request, dagster_run_id, listener, database, pool, on_published)


class RunValues(dg.IOManager):
    """Input tables go into the run's DuckDB, and other values stay in memory.

    Nothing outlives the run, so a plan can never be put together from two versions of its inputs.
    """

    def __init__(self, database: Connection) -> None:
        self._database = database
        self._values: dict[dg.AssetKey, object] = {}
        database.execute("CREATE SCHEMA inputs")

    def handle_output(self, context: dg.OutputContext, obj: object) -> None:
        if isinstance(obj, TableRead):
            self._database.from_arrow(obj.frame.to_arrow()).create(_staged(context.asset_key))
            obj = replace(obj, frame=self._database.table(_staged(context.asset_key)).pl())
        self._values[context.asset_key] = obj

    def load_input(self, context: dg.InputContext) -> object:
        if context.asset_key not in self._values:
            raise dg.Failure(
                f"{context.asset_key.to_user_string()} was not made in this run. A plan comes "
                "from one snapshot of its inputs, so materialize all of a job's assets together."
            )
        return self._values[context.asset_key]


def _staged(key: dg.AssetKey) -> str:
    return f"inputs.{key.path[-1]}"


@dg.io_manager(required_resource_keys={"session"})
def run_values(context: dg.InitResourceContext) -> RunValues:
    return RunValues(context.resources.session.database)
