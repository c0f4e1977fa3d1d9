"""What Dagster's web server and daemon load."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import dagster as dg

from crudeplan.assets.session import Session
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import open_case
from crudeplan.errors import Fault
from crudeplan.examples import example_folder
from crudeplan.pipelines.graph import partitioned_assets
from crudeplan.pipelines.partitions import PLANS, partitions_for, request_for
from crudeplan.pipelines.resources import open_session, run_values
from crudeplan.pipelines.schedules import schedule_for
from crudeplan.pipelines.sensors import change_sensor, failure_sensor
from crudeplan.service.listener import Listener
from crudeplan.settings import Settings


def definitions_for(case: Path, out: Path, service_id: str = "") -> dg.Definitions:
    """Faulty settings load as the defaults, so the service stays up and its runs say why."""
    settings = open_case(take_snapshot(case)).settings
    jobs = [
        dg.define_asset_job(
            f"{plan}_plan",
            dg.AssetSelection.key_prefixes(plan),
            description=f"Makes and publishes the {plan} plan.",
        )
        for plan in PLANS
    ]
    return dg.Definitions(
        assets=[
            asset
            for plan in PLANS
            for asset in partitioned_assets(plan, partitions_for(plan, settings))
        ],
        jobs=jobs,
        schedules=[schedule_for(plan, settings) for plan in PLANS],
        sensors=[change_sensor(case, out, settings, jobs, service_id), failure_sensor(case, out)],
        resources={"session": _session(case, out, settings), "io_manager": run_values},
        executor=dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    """The case that CRUDEPLAN_CASE names or else the example, published to CRUDEPLAN_OUT."""
    named = os.environ.get("CRUDEPLAN_CASE")
    case = Path(named) if named else example_folder("indian-oil")
    out = Path(os.environ.get("CRUDEPLAN_OUT") or Path(named or ".") / "output")
    return definitions_for(
        case.resolve(), out.resolve(), os.environ.get("CRUDEPLAN_SERVICE_ID", "")
    )


def _session(case: Path, out: Path, settings: Settings) -> dg.ResourceDefinition:
    @dg.resource(description="The run's request, its lock on the output folder and its DuckDB.")
    def session(context: dg.InitResourceContext) -> Iterator[Session]:
        run, log = context.run, context.log
        assert run is not None and log is not None

        def warn(faults: Sequence[Fault]) -> None:
            for fault in faults:
                log.warning(str(fault))

        request = request_for(run.tags, case, out, settings)
        with open_session(request, run.run_id, Listener(log.info, warn)) as opened:
            yield opened

    return session
