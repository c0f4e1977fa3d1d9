"""Publishing a run's plan, and reading back what is published of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from crudeplan.case.case import BASE
from crudeplan.errors import CaseError, Fault
from crudeplan.service.recording import stamped
from crudeplan.service.request import Request
from crudeplan.service.run_context import RunContext
from crudeplan.service.scenarios import runs_of_deleted_scenarios, scenarios_to_rerun
from crudeplan.warehouse.publishing import publish
from crudeplan.warehouse.reading import latest_plans, read_record
from crudeplan.warehouse.record import Record


@dataclass(frozen=True)
class StoredRun:
    """Names a plan in the warehouse, for the steps that follow its publication."""

    run_id: str
    request: Request
    #: Whether those steps were asked for by themselves, after the run that made the plan.
    again: bool = False


@dataclass(frozen=True, eq=False)
class Publication:
    out: Path
    record: Record
    #: Whether the plan is in schema main, and not only in history.
    is_latest: bool
    #: Whether it is the plan that OUT/report.html shows.
    is_headline: bool


def publish_plan(run: RunContext, plan: Record, analyses: Iterable[str]) -> list[Fault]:
    """Publish a verified plan ahead of the analyses of these tables. Returns warnings."""
    to_fill = any(plan.tables[table].height for table in analyses)
    more = run.request.with_sweeps or to_fill or run.plans_to_audit or scenarios_to_rerun(run)
    record = stamped(plan, "published_at") if more else stamped(plan, "published_at", "analysed_at")
    if run.displaces(plan.scenario):
        return publish(run.request.out, [record], retired=runs_of_deleted_scenarios(run))
    return publish(run.request.out, [], [record])


def publication_of(out: Path, run_id: str) -> Publication:
    published = latest_plans(out)
    is_latest = any(plan["run_id"] == run_id for plan in published)
    return Publication(out, read_record(out, run_id), is_latest, run_id == headline_of(published))


def headline_of(published: Sequence[Mapping[str, Any]]) -> str | None:
    """The run that OUT/report.html shows: the base plan that was published last.

    A backfill of an earlier date does not count. Of the plans that the sensor made from one
    edit, it is the nearest year's monthly plan.
    """
    newest = max((plan["as_of"] for plan in published), default=None)
    plans = [
        plan
        for plan in published
        if plan["scenario"] == BASE and (plan["trigger"] != "backfill" or plan["as_of"] == newest)
    ]
    if not plans:
        return None
    last = max(plans, key=lambda plan: plan["published_at"])
    edit = "sensor", last["inputs_hash"], last["as_of"]
    together = [p for p in plans if (p["trigger"], p["inputs_hash"], p["as_of"]) == edit]
    if last in together:
        last = min(together, key=lambda plan: (plan["plan_year"], plan["plan"] != "monthly"))
    return str(last["run_id"])


def base_plan_of(out: Path, plan: str, year: int | None) -> str:
    """The run that is published as a plan year's annual or monthly plan, or else as the last."""
    plans = [p for p in latest_plans(out) if p["plan"] == plan and year in (None, p["plan_year"])]
    if run_id := headline_of(plans):
        return run_id
    of_year = f" for {year}" if year else ""
    raise CaseError(f"no {plan} plan{of_year} is published in {out}; make one first")
