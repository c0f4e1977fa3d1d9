"""All that a run works from, gathered once as it starts."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from typing import Any

from crudeplan.case.case import BASE
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import CaseFiles, TableRead, open_case, read_table
from crudeplan.errors import Fault
from crudeplan.horizon import Horizon, horizon_for
from crudeplan.service.request import Request
from crudeplan.settings import Settings, today
from crudeplan.settings.overrides import with_solver
from crudeplan.settings.stored import stored_settings
from crudeplan.warehouse.reading import latest_plans, read_record, read_records
from crudeplan.warehouse.record import Record


@dataclass(frozen=True, eq=False)
class Brief:
    """`origin` is one snapshot of the case's files or, in a replay, the stored run."""

    request: Request
    origin: CaseFiles | Record
    settings: Settings
    horizon: Horizon
    scenarios: tuple[str, ...]
    started_at: datetime
    #: What schema main holds, as `latest_plans` gives it.
    published: tuple[Mapping[str, Any], ...]

    @property
    def files(self) -> CaseFiles | None:
        return None if isinstance(self.origin, Record) else self.origin

    @property
    def scenario(self) -> str:
        return "+".join(self.scenarios) or BASE

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self.files.faults if self.files else ()

    @property
    def plans_to_audit(self) -> dict[str, bytes]:
        files = self.files.snapshot.files if self.files and self.scenario == BASE else {}
        return {path: content for path, content in files.items() if path.startswith("audits/")}

    def table(self, name: str) -> TableRead:
        if isinstance(self.origin, Record):
            return TableRead(self.origin.inputs[name])
        return read_table(self.origin, name, self.scenarios)

    def fingerprints(self) -> tuple[str, Mapping[str, str]]:
        """The hash of all the inputs, and each file's."""
        if isinstance(self.origin, Record):
            return self.origin.run["inputs_hash"], json.loads(self.origin.run["input_files"])
        return self.origin.snapshot.digest, self.origin.snapshot.hashes

    def incumbents(self) -> dict[str, Mapping[str, Any]]:
        """By scenario, what is published for this plan and plan year."""
        slot = self.horizon.plan, self.horizon.year
        return {p["scenario"]: p for p in self.published if (p["plan"], p["plan_year"]) == slot}

    def displaces(self, scenario: str) -> bool:
        """A plan as of another day than today does not replace one that is as of a later day."""
        if self.files is None:
            return False
        incumbent, as_of = self.incumbents().get(scenario), self.horizon.as_of
        return (
            incumbent is None
            or self.request.replace
            or as_of >= incumbent["as_of"]
            or as_of == today(self.settings)
        )

    @property
    def is_headline(self) -> bool:
        """Whether this is the plan that OUT/report.html should show."""
        newest = max((p["as_of"] for p in self.published), default=date.min)
        behind = self.request.trigger == "backfill" and self.horizon.as_of < newest
        return self.scenario == BASE and self.displaces(BASE) and not behind


def brief_for(request: Request) -> Brief:
    started_at, published = datetime.now(UTC), tuple(latest_plans(request.out))
    origin: CaseFiles | Record
    if request.replay:
        origin = read_record(request.out, request.replay)
        settings = stored_settings(origin.run["settings"])
        request = replace(
            request,
            monthly=origin.plan == "monthly",
            as_of=origin.run["as_of"],
            year=origin.plan_year,
            scenarios=tuple(origin.scenario.split("+")),
        )
    else:
        origin = open_case(take_snapshot(request.case))
        settings = origin.settings
    settings = with_solver(settings, request.solver, request.gap, request.time_limit)
    horizon = horizon_for(settings, request.as_of, request.year, request.monthly)
    scenarios = tuple(name for name in request.scenarios if name != BASE)
    return Brief(request, origin, settings, horizon, scenarios, started_at, published)


def previous_plans(brief: Brief, scenarios: list[str]) -> dict[str, Record]:
    """By scenario, the plans that this run would replace. A replay is set beside its original."""
    if isinstance(brief.origin, Record):
        return {brief.scenario: brief.origin}
    incumbents = brief.incumbents()
    replaced = [name for name in scenarios if name in incumbents and brief.displaces(name)]
    records = read_records(brief.request.out, [incumbents[name]["run_id"] for name in replaced])
    return {record.scenario: record for record in records}
