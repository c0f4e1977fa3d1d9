"""Running the assets in this process, for the command line."""

import uuid
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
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
from crudeplan.service.follow_ups import SCHEDULE, schedule_defect, undone
from crudeplan.service.listener import Listener
from crudeplan.service.publication import Publication, headline_of, publication_of
from crudeplan.warehouse.reading import latest_plans, read_record, run_made_by

_QUIET = {"console": {"config": {"log_level": "CRITICAL"}}}


def run_now(
    case: Path, out: Path, plan: str, config: PlanConfig, listener: Listener
) -> Publication:
    """Make a plan and all that follows it. Return if it was published, and raise if not."""
    outcome = _execute(case, out, plan, listener, config=config)
    if not outcome.errors:
        return publication_of(out, str(outcome.made["warehouse"]["run_id"].value))
    failure = Failure(outcome.message, "command", plan, config.year)
    if (run_id := _published_by(out, outcome.dagster_run_id)) is None:
        if config.replay is None:
            _report(case, out, outcome, failure, listener)
        raise outcome.errors[0]
    message = (
        "the plan is published, but not all its analyses and files are: "
        f"{outcome.message}. `crudeplan analyse` makes them"
    )
    listener.warn([warning(message)])
    publication = publication_of(out, run_id)
    failure = replace(failure, plan_year=publication.record.plan_year, kind="analyses")
    _report(case, out, outcome, failure, listener)
    return publication if "report" in outcome.made else replace(publication, is_headline=False)


def _published_by(out: Path, dagster_run_id: str) -> str | None:
    """The warehouse itself is asked, since a run can be stopped at any moment after the swap."""
    with suppress(CrudeplanError):
        return run_made_by(out, dagster_run_id)
    return None


def make_again(
    case: Path,
    out: Path,
    run_id: str | None,
    analyses: Collection[str],
    listener: Listener,
    *,
    completes_schedule: bool = False,
) -> list[str]:
    """Work out these analyses of a stored plan, and write its files. Returns the chief files.

    With `completes_schedule`, a plan that lacks a usable cargo schedule first gets one. Unlike a
    run that has just published, this has failed if any part of it has.
    """
    if (run_id := run_id or headline_of(latest_plans(out))) is None:
        raise CaseError(f"no base plan is published in {out}")
    record = read_record(out, run_id)
    is_lacking = SCHEDULE in undone(out, record.run) or schedule_defect(record) is not None
    keys = follow_up_keys(record.plan, analyses, with_schedule=completes_schedule and is_lacking)
    outcome = _execute(case, out, record.plan, listener, keys=keys, run_id=run_id)
    if outcome.errors:
        failure = Failure(outcome.message, "command", record.plan, record.plan_year, "analyses")
        _report(case, out, outcome, failure, listener)
        raise CrudeplanError(outcome.message)
    if listener.schedule_error:
        raise CrudeplanError("could not make the cargo schedule")
    return [str(facts["path"].value) for facts in outcome.made.values() if "path" in facts]


@dataclass(frozen=True)
class _Outcome:
    dagster_run_id: str
    #: By asset's name, the metadata that the run gave it.
    made: Mapping[str, Mapping[str, dg.MetadataValue[Any]]]
    #: What the steps raised. A step that fails stops only those that depend on it.
    errors: Sequence[BaseException]

    @property
    def message(self) -> str:
        return "\n".join(dict.fromkeys(map(describe_error, self.errors)))


class _InterruptedError(CrudeplanError):
    """Somebody pressed Ctrl-C, and needs no alert to tell them."""


def _report(case: Path, out: Path, outcome: _Outcome, failure: Failure, listener: Listener) -> None:
    if not any(isinstance(error, _InterruptedError) for error in outcome.errors):
        listener.warn(report_failure(out, failure, alerting_settings(case)))


def _execute(
    case: Path,
    out: Path,
    plan: str,
    listener: Listener,
    *,
    config: PlanConfig | None = None,
    keys: list[dg.AssetKey] | None = None,
    run_id: str | None = None,
) -> _Outcome:
    """Run the graph, or part of it."""
    dagster_run_id = str(uuid.uuid4())
    errors: list[BaseException] = []

    @dg.failure_hook
    def keep_error(context: dg.HookContext) -> None:
        if error := context.op_exception:
            errors.append((isinstance(error, dg.Failure) and error.__cause__) or error)

    folders = CaseFolders(case=str(case), out=str(out))
    definitions = dg.Definitions(
        assets=planning_assets(plan),
        jobs=[dg.define_asset_job("command", keys or dg.AssetSelection.all(), hooks={keep_error})],
        resources={
            "folders": folders,
            "turn": PlanningTurn(out=folders.out),
            "listener": listener,
            "io_manager": StagingIOManager(case=folders.case, out=folders.out, run_id=run_id),
        },
    )
    try:
        with dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
            result = definitions.resolve_job_def("command").execute_in_process(
                dg.RunConfig(ops={"snapshot": config} if config else {}, loggers=_QUIET),
                instance,
                raise_on_error=False,
                run_id=dagster_run_id,
                tags={COMMAND_TAG: ""},
            )
    except (KeyboardInterrupt, dg.DagsterExecutionInterruptedError):
        return _Outcome(dagster_run_id, {}, [_InterruptedError("interrupted")])
    if not result.success and not errors:
        errors.append(_error_between_steps(result))
    made = (event.materialization for event in result.get_asset_materialization_events())
    return _Outcome(dagster_run_id, {x.asset_key.path[-1]: x.metadata for x in made}, errors)


def _error_between_steps(result: dg.ExecuteInProcessResult) -> CrudeplanError:
    """Why a run failed that no step's hook was told of."""
    event = result.get_run_failure_event()
    error = event.job_failure_data.error
    if error and error.cls_name in ("KeyboardInterrupt", "DagsterExecutionInterruptedError"):
        return _InterruptedError("interrupted")
    return CrudeplanError(str(error or event.message))
