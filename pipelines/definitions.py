"""What Dagster's web server and daemon load."""

import os
from pathlib import Path

import dagster as dg

from crudeplan.assets.resources import PLANNING, STAGE_TAG, CaseFolders, PlanningTurn, RunLog
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import open_case
from crudeplan.errors import CaseError
from crudeplan.examples import example_folder
from crudeplan.pipelines.graph import partitioned_assets
from crudeplan.pipelines.io_manager import StagingIOManager
from crudeplan.pipelines.partitions import job_name, partitions_for
from crudeplan.pipelines.schedules import freshness_for, schedule_for
from crudeplan.pipelines.sensors import change_sensor, failure_sensor
from crudeplan.service.timetable import PLANS, timetable_for


def definitions_for(case: Path, out: Path, service_id: str = "") -> dg.Definitions:
    """These load even if the case is faulty or gone, so that the service can say so and recover."""
    settings, scenarios = timetable_for(case, out), _scenarios(case)
    folders = CaseFolders(case=str(case), out=str(out))
    jobs = [
        dg.define_asset_job(
            job_name(plan),
            dg.AssetSelection.key_prefixes(plan),
            description=f"Makes and publishes the {plan} plan, and then its analyses.",
            run_tags={STAGE_TAG: PLANNING},
        )
        for plan in PLANS
    ]
    return dg.Definitions(
        assets=[
            asset
            for plan in PLANS
            for asset in partitioned_assets(
                plan, scenarios, partitions_for(plan, settings), freshness_for(plan, settings)
            )
        ],
        jobs=jobs,
        schedules=[schedule_for(plan, case, settings) for plan in PLANS],
        sensors=[
            change_sensor(case, out, settings, jobs, service_id),
            failure_sensor(case, out, settings),
        ],
        resources={
            "folders": folders,
            "turn": PlanningTurn(out=folders.out, yield_cpu=bool(service_id)),
            "listener": RunLog(),
            "io_manager": StagingIOManager(case=folders.case, out=folders.out),
        },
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


def _scenarios(case: Path) -> tuple[str, ...]:
    try:
        return open_case(take_snapshot(case)).scenarios
    except CaseError:
        return ()
