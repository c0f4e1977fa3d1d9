"""Adding its cargo schedule to a published monthly plan.

The plan is out by now and is published without a schedule, so one that fails or runs out of time
holds nothing up, and leaves no older schedule beside the plan.
"""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from crudeplan.case.case import Case
from crudeplan.errors import CaseError, Fault, warning
from crudeplan.horizon import Horizon, horizon_for
from crudeplan.results.tables import warnings_in
from crudeplan.scheduling.steps import UNUSABLE, verified_schedule
from crudeplan.service.alerts import alerting_settings
from crudeplan.service.failures import Failure, describe_error, report_failure
from crudeplan.service.listener import Listener
from crudeplan.service.publication import StoredRun
from crudeplan.service.recording import amended
from crudeplan.settings.stored import stored_settings
from crudeplan.warehouse.engine import fetch, literal
from crudeplan.warehouse.lock import run_lock
from crudeplan.warehouse.publishing import amend
from crudeplan.warehouse.reading import open_published, read_record, read_records
from crudeplan.warehouse.record import Record

#: How many replaced plans are searched for published dates, if the last had no schedule.
_MOST_RUNS_BACK = 5
_NO_SCHEDULE = "the plan has no cargo schedule: "


def case_and_horizon(record: Record) -> tuple[Case, Horizon]:
    case = Case(stored_settings(record.run["settings"]), record.inputs, record.scenario)
    return case, horizon_for(case.settings, record.run["as_of"], record.plan_year, monthly=True)


def has_schedule(record: Record) -> bool:
    return not record.tables["schedule_summary"].is_empty()


class Scheduling:
    def __init__(self, stored: StoredRun, listener: Listener) -> None:
        self._request, self._listener, self._out = stored.request, listener, stored.request.out
        self._record = read_record(self._out, stored.run_id)
        self._case, self._horizon = case_and_horizon(self._record)

    @property
    def is_due(self) -> bool:
        """The sensor takes up a run that was cut short, which may have got as far as this."""
        is_done = has_schedule(self._record) and self._request.trigger == "sensor"
        return self._case.settings.cargo_schedule.months is not None and not is_done

    def carry_out(self) -> Mapping[str, pl.DataFrame]:
        """Make, verify and publish the schedule. Returns its tables, and its plan's."""
        self._listener.note("dating the cargoes")
        plan, dates, names = self._record.tables, self._dates(), self._names()
        tables = verified_schedule(self._case, self._horizon, plan, dates, names)
        warnings = warnings_in(tables.pop("warnings"))
        self._listener.warn([*warnings, *self._publish(tables, warnings)])
        return {**plan, **tables}

    def report(self, error: Exception) -> None:
        """Keep the reason with the plan's warnings, and tell the webhook and whoever waits."""
        record = self._record
        lead = "the cargo schedule was not made again: " if has_schedule(record) else _NO_SCHEDULE
        faults = error.faults if isinstance(error, CaseError) else [Fault(describe_error(error))]
        warnings = [warning(lead + x.message, x.place, x.column) for x in faults]
        trigger, message = self._request.trigger, describe_error(error)
        failure = Failure(message, trigger, record.plan, record.plan_year, "schedule")
        told = report_failure(self._out, failure, alerting_settings(self._request.case))
        self._listener.schedule_error = error
        self._listener.warn([*warnings, *told, *self._publish({}, warnings)])

    def _dates(self) -> pl.DataFrame | None:
        """The cargoes of this run's own schedule or the last that it replaces, if usable."""
        record = self._record
        for _ in range(_MOST_RUNS_BACK):
            if (record.tables["schedule_summary"]["status"] != "unusable").any():
                return record.tables["cargo_schedule"]
            replaced = record.run["previous_run_id"]
            if not (found := read_records(self._out, [replaced] if replaced else [])):
                break
            [record] = found
        return None

    def _names(self) -> pl.DataFrame:
        """Each name that a cargo of this scenario has ever had, with its last row and its age."""
        sql = f"""
            SELECT cargo.*, dense_rank() OVER (ORDER BY published_at DESC, run_id) - 1 AS age
            FROM history.cargo_schedule AS cargo JOIN history.runs USING (run_id)
            WHERE cargo.scenario = {literal(self._record.scenario)}
            QUALIFY row_number() OVER (PARTITION BY cargo.cargo ORDER BY published_at DESC) = 1
            ORDER BY cargo.cargo
        """
        with open_published(self._out) as database:
            return fetch(database, sql)

    def _publish(self, tables: Mapping[str, pl.DataFrame], warnings: list[Fault]) -> list[Fault]:
        with run_lock(self._out, lambda: self._listener.note("waiting for another run to finish")):
            record = read_record(self._out, self._record.run_id)
            is_outdated = pl.col("message").str.starts_with(_NO_SCHEDULE)
            if tables:
                is_outdated |= pl.col("message").str.starts_with(UNUSABLE)
            noted = {"warnings": record.tables["warnings"].filter(~is_outdated)}
            record = amended(replace(record, tables={**record.tables, **noted}), tables, warnings)
            return amend(self._out, record, [*tables, "warnings"])
