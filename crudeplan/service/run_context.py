"""All that a run works from, gathered once as it starts."""

import json
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from crudeplan.case.case import BASE
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import CaseFiles, TableRead, open_case, read_table
from crudeplan.errors import Fault
from crudeplan.horizon import Horizon, horizon_for
from crudeplan.service.request import Request
from crudeplan.service.staging import Staging
from crudeplan.settings import Settings, today
from crudeplan.settings.overrides import with_solver
from crudeplan.settings.stored import stored_settings
from crudeplan.warehouse.reading import latest_plans, read_record, read_records
from crudeplan.warehouse.record import Record


@dataclass(frozen=True, eq=False)
class RunContext:
    """`origin` is one snapshot of the case's files or, where there are none, a stored run."""

    request: Request
    run_id: str
    dagster_run_id: str
    started_at: datetime
    origin: CaseFiles | Record
    #: The hash of all the inputs, which stamps what the run stores, and each file's hash.
    inputs_hash: str
    input_files: Mapping[str, str]
    settings: Settings
    horizon: Horizon
    #: What schema main holds, as `latest_plans` gives it.
    published: tuple[Mapping[str, Any], ...]

    @property
    def files(self) -> CaseFiles | None:
        return None if isinstance(self.origin, Record) else self.origin

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(name for name in self.request.scenarios if name != BASE)

    @property
    def scenario(self) -> str:
        return "+".join(self.scenarios) or BASE

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self.files.faults if self.files else ()

    @property
    def staging(self) -> Staging:
        return Staging(self.request.out, self.run_id, self.inputs_hash)

    @property
    def plans_to_audit(self) -> dict[str, bytes]:
        files = self.files.snapshot.files if self.files and self.scenario == BASE else {}
        return {path: content for path, content in files.items() if path.startswith("audits/")}

    def table(self, name: str) -> TableRead:
        if isinstance(self.origin, Record):
            return TableRead(self.origin.inputs[name])
        return read_table(self.origin, name, self.scenarios)

    def published_plans(self) -> dict[str, Mapping[str, Any]]:
        """By scenario, what is published for this plan and plan year."""
        slot = self.horizon.plan, self.horizon.year
        return {p["scenario"]: p for p in self.published if (p["plan"], p["plan_year"]) == slot}

    def displaces(self, scenario: str) -> bool:
        """Whether this run's plan of a scenario takes the published one's place.

        A plan as of another day than today does not replace one that is as of a later day.
        """
        if self.files is None:
            return False
        published, as_of = self.published_plans().get(scenario), self.horizon.as_of
        return (
            published is None
            or self.request.replace
            or as_of >= published["as_of"]
            or as_of == today(self.settings)
        )


def new_run_id(started_at: datetime) -> str:
    return f"{started_at:%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:8]}"


def start_run(request: Request, dagster_run_id: str) -> RunContext:
    """Take the snapshot of the case's files or, for a replay, read the stored run."""
    started_at = datetime.now(UTC)
    run_id = new_run_id(started_at)
    if request.replay:
        original = stored_context(request, read_record(request.out, request.replay))
        return replace(
            original, run_id=run_id, dagster_run_id=dagster_run_id, started_at=started_at
        )
    files = open_case(take_snapshot(request.case))
    settings = with_solver(files.settings, request.solver, request.gap, request.time_limit)
    return RunContext(
        request,
        run_id,
        dagster_run_id,
        started_at,
        files,
        files.snapshot.digest,
        files.snapshot.hashes,
        settings,
        horizon_for(settings, request.as_of, request.year, request.monthly),
        tuple(latest_plans(request.out)),
    )


def resume_run(request: Request, record: Record) -> RunContext:
    """The context of a published run, with its snapshot's files if they are still stored."""
    run = stored_context(request, record)
    return replace(run, origin=run.staging.read_files(run.settings) or record)


def stored_context(request: Request, record: Record) -> RunContext:
    """The context of a published run, from the warehouse alone."""
    run = record.run
    settings = stored_settings(run["settings"])
    return RunContext(
        replace(request, scenarios=tuple(record.scenario.split("+"))),
        record.run_id,
        run["dagster_run_id"],
        run["started_at"].replace(tzinfo=UTC),
        record,
        run["inputs_hash"],
        json.loads(run["input_files"]),
        settings,
        horizon_for(settings, run["as_of"], record.plan_year, record.plan == "monthly"),
        tuple(latest_plans(request.out)),
    )


def previous_plans(run: RunContext, scenarios: list[str]) -> dict[str, Record]:
    """By scenario, the plans that this run would replace. A replay is set beside its original."""
    if isinstance(run.origin, Record):
        return {run.scenario: run.origin}
    published = _rolled_into_this_year(run) | run.published_plans()
    replaced = [name for name in scenarios if name in published and run.displaces(name)]
    records = read_records(run.request.out, [published[name]["run_id"] for name in replaced])
    return {record.scenario: record for record in records}


def _rolled_into_this_year(run: RunContext) -> dict[str, Mapping[str, Any]]:
    """Last year's rolling plans that cover this one's first month, which its first plan follows."""
    horizon = run.horizon
    return {
        plan["scenario"]: plan
        for plan in run.published
        if horizon.monthly and (plan["plan"], plan["plan_year"]) == ("monthly", horizon.year - 1)
        if plan["last_month"] and plan["last_month"] >= horizon.periods[0].first
    }
