"""`crudeplan schedule`."""

import re
from datetime import date
from pathlib import Path
from typing import Any

import click

from crudeplan.assets.config import PlanConfig
from crudeplan.case.case import BASE, Case
from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import case_from, open_case, read_settings
from crudeplan.errors import CrudeplanError
from crudeplan.horizon import Horizon, horizon_for
from crudeplan.pipelines.cli import options
from crudeplan.pipelines.cli.schedule_summary import schedule_json, show_schedule, show_what_if
from crudeplan.pipelines.cli.summary import show_destination
from crudeplan.pipelines.cli.terminal import listener, note, show_json
from crudeplan.pipelines.direct import run_now
from crudeplan.planning.steps import network_for, verified_tables
from crudeplan.scheduling.calendar import Shutdown
from crudeplan.scheduling.steps import Tables, require_schedule, verified_schedule
from crudeplan.scheduling.what_if import moved_cargoes, what_if
from crudeplan.service.scheduling import case_and_horizon, has_schedule
from crudeplan.settings.overrides import with_solver
from crudeplan.warehouse.reading import latest_plans, read_record


def command(
    case: Path,
    out: Path | None,
    as_of: date | None,
    scenarios: tuple[str, ...],
    late: tuple[str, ...],
    shut: tuple[str, ...],
    replace: bool,
    as_json: bool,
    **asked: Any,
) -> None:
    folder = options.output_folder(case, out)
    delays, shutdowns = dict(map(_delay, late)), list(map(_shutdown, shut))
    if delays or shutdowns:
        known, horizon, before = _baseline(case, folder, as_of, scenarios, **asked)
        after = what_if(known, horizon, before, delays, shutdowns)
        moved = moved_cargoes(before["cargo_schedule"], after["cargo_schedule"])
        if as_json:
            [old] = before["schedule_summary"].to_dicts()
            show_json(schedule_json(after) | {"before": old, "moved": moved.to_dicts()})
        else:
            show_what_if(before, after, moved, known.settings.currency)
        return

    require_schedule(read_settings(take_snapshot(case)))
    day, heard = as_of.isoformat() if as_of else None, listener()
    config = PlanConfig(
        as_of=day, scenarios=list(scenarios), with_sweeps=False, replace=replace, **asked
    )
    publication = run_now(case, folder, "monthly", config, heard)
    record = publication.record
    if not has_schedule(record):
        code = getattr(heard.schedule_error, "exit_code", CrudeplanError.exit_code)
        note("error: the monthly plan is published, but it has no schedule", "red")
        click.get_current_context().exit(code)
    if as_json:
        show_json(record.identity | schedule_json(record.tables))
    else:
        show_schedule(record.tables, record.summary["currency"], with_cargoes=True)
        show_destination(publication)


def _baseline(
    folder: Path,
    out: Path,
    as_of: date | None,
    scenarios: tuple[str, ...],
    year: int | None,
    **solver: Any,
) -> tuple[Case, Horizon, Tables]:
    """The latest published schedule that the options fit or, if there is none, a new one."""
    files = open_case(take_snapshot(folder))
    scenario = "+".join(name for name in scenarios if name != BASE) or BASE
    for plan in sorted(
        latest_plans(out), key=lambda x: (x["as_of"], -x["plan_year"]), reverse=True
    ):
        fits = as_of in (None, plan["as_of"]) and year in (None, plan["plan_year"])
        fits &= (plan["plan"], plan["scenario"]) == ("monthly", scenario)
        if fits and has_schedule(record := read_record(out, plan["run_id"])):
            edited = plan["inputs_hash"] != files.snapshot.digest
            since = ", not the files as they have been edited since" if edited else ""
            note(f"starting from the schedule of run {record.run_id}{since}")
            return *case_and_horizon(record), record.tables
    horizon = horizon_for(files.settings, as_of, year, monthly=True)
    case = case_from(files, scenarios, horizon.as_of)
    require_schedule(case.settings)
    settings = with_solver(case.settings, solver["solver"], solver["gap"], solver["time_limit"])
    case = Case(settings, case.tables, case.scenario, case.warnings)
    note("no such schedule is published, so one is made first")
    tables = verified_tables(case, network_for(case, horizon))
    return case, horizon, tables | verified_schedule(case, horizon, tables)


def _delay(text: str) -> tuple[str, int]:
    if not (match := re.fullmatch(r"(.+)=\+?([0-9]{1,9})", text.strip())):
        raise click.BadParameter(f"{text!r} is not such as 2701-03=4", param_hint="--late")
    return match[1].strip(), int(match[2])


def _shutdown(text: str) -> Shutdown:
    name, _, days = text.rpartition("=")
    first, _, last = days.partition(":")
    try:
        return Shutdown(name.strip(), date.fromisoformat(first), date.fromisoformat(last or first))
    except ValueError:
        message = f"{text!r} is not such as Trieste=2027-02-08:2027-02-14"
        raise click.BadParameter(message, param_hint="--shut") from None
