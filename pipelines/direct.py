"""Running the assets in this process, for the command line."""

import uuid
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import dagster as dg

from crudeplan.assets.config import COMMAND_TAG, PlanConfig
from crudeplan.assets.resources import CaseFolders, PlanningTurn
from crudeplan.errors import CaseError, CrudeplanError, warning
from crudeplan.pipelines.graph import follow_up_keys, planning_assets
from crudeplan.pipelines.io_manager import StagingIOManager
from crudeplan.service.alerts import alerting_settings
from crudeplan.service.failures import Failure, describe_error, report_failure
from crudeplan.service.listener import Listener
from crudeplan.service.publication import Publication, headline_of, publication_of
from crudeplan.warehouse.reading import latest_plans, read_summary, run_made_by

_QUIET = {"console": {"config": {"log_level": "CRITICAL"}}}


def run_now(
    case: Path, out: Path, plan: str, config: PlanConfig, listener: Listener
) -> Publication:
    """Make a plan and all that follows it. Return if it was published, and raise if not."""
    dagster_run_id = str(uuid.uuid4())
    try:
        result = _execute(case, out, plan, listener, dagster_run_id, config=config)
    except Exception as error:
        if run_id := _published_by(out, dagster_run_id):
            message = (
                f"the plan is published, but not all its analyses and files are: "
                f"{describe_error(error)}. `crudeplan analyse` makes them"
            )
            listener.warn([warning(message)])
            return replace(publication_of(out, run_id), is_headline=False)
        if config.replay is None and not isinstance(error, _InterruptedError):
            failure = Failure(describe_error(error), "command", plan, config.year)
            listener.warn(report_failure(out, failure, alerting_settings(case)))
        raise
    return publication_of(out, str(_facts(result)["warehouse"]["run_id"].value))


def _published_by(out: Path, dagster_run_id: str) -> str | None:
    """The warehouse itself is asked, since a run can be stopped at any moment after the swap."""
    with suppress(CrudeplanError):
        return run_made_by(out, dagster_run_id)
    return None


def make_again(
    case: Path, out: Path, run_id: str | None, analyses: Collection[str], listener: Listener
) -> list[str]:
    """Work out these analyses of a stored plan, and write its files. Returns the chief files.

    Unlike a run that has just published, this has failed if any part of it has.
    """
    if (run_id := run_id or headline_of(latest_plans(out))) is None:
        raise CaseError(f"no base plan is published in {out}")
    plan = read_summary(out, run_id)["plan"]
    keys = follow_up_keys(plan, analyses)
    result = _execute(case, out, plan, listener, str(uuid.uuid4()), keys=keys, run_id=run_id)
    made = _facts(result)
    if failed := [name for name, facts in made.items() if "errors" in facts]:
        raise CrudeplanError(f"could not make {', '.join(failed)}")
    return [str(facts["path"].value) for facts in made.values() if "path" in facts]


class _InterruptedError(CrudeplanError):
    """Somebody pressed Ctrl-C, and needs no alert to tell them."""


def _execute(
    case: Path,
    out: Path,
    plan: str,
    listener: Listener,
    dagster_run_id: str,
    *,
    config: PlanConfig | None = None,
    keys: list[dg.AssetKey] | None = None,
    run_id: str | None = None,
) -> dg.ExecuteInProcessResult:
    """Run the graph, or part of it, and raise what a step raised."""
    folders = CaseFolders(case=str(case), out=str(out))
    definitions = dg.Definitions(
        assets=planning_assets(plan),
        jobs=[dg.define_asset_job("command", keys or dg.AssetSelection.all())],
        resources={
            "folders": folders,
            "turn": PlanningTurn(out=folders.out),
            "listener": listener,
            "io_manager": StagingIOManager(case=folders.case, out=folders.out, run_id=run_id),
        },
    )
    try:
        with dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
            return definitions.resolve_job_def("command").execute_in_process(
                dg.RunConfig(ops={"snapshot": config} if config else {}, loggers=_QUIET),
                instance,
                run_id=dagster_run_id,
                tags={COMMAND_TAG: ""},
            )
    except (KeyboardInterrupt, dg.DagsterExecutionInterruptedError):
        raise _InterruptedError("interrupted") from None
    except dg.DagsterUserCodeExecutionError as error:
        raise error.user_exception from None


def _facts(result: dg.ExecuteInProcessResult) -> dict[str, Mapping[str, dg.MetadataValue[Any]]]:
    """By asset's name, the metadata that the run gave it."""
    made = (event.materialization for event in result.get_asset_materialization_events())
    return {each.asset_key.path[-1]: each.metadata for each in made}
