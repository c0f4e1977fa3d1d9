"""Putting a plan together for the warehouse."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version

import polars as pl

from crudeplan.case.case import Case
from crudeplan.case.exchange import quotes_in_force
from crudeplan.errors import Fault
from crudeplan.results.changes import changes_since
from crudeplan.results.tables import published_frame, warnings_in, warnings_table
from crudeplan.service.run_context import RunContext, new_run_id
from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.record import Record

#: A longer table of exchange rates is a publisher's history. Only its quotes in force can affect
#: the plan, and storing it all with every run would swell the warehouse.
_MOST_QUOTES_STORED = 1000


def record_plan(
    run: RunContext,
    case: Case,
    tables: Mapping[str, pl.DataFrame],
    warnings: Iterable[Fault],
    previous: Record | None,
) -> Record:
    """A verified plan with its inputs, its origins and what it changes."""
    horizon, inputs = run.horizon, dict(case.tables)
    if inputs["exchange_rates"].height > _MOST_QUOTES_STORED:
        inputs["exchange_rates"] = quotes_in_force(inputs["exchange_rates"], horizon.as_of)
    origins = {
        "started_at": run.started_at.replace(tzinfo=None),
        "trigger": run.request.trigger,
        "version": version("crudeplan"),
        "as_of": horizon.as_of,
        "dagster_run_id": run.dagster_run_id,
        "previous_run_id": previous.run_id if previous else None,
        "inputs_hash": run.inputs_hash,
        "input_files": json.dumps(dict(run.input_files), ensure_ascii=False, sort_keys=True),
        # A webhook's address is often its secret, and BI users can read this table.
        "settings": case.settings.model_dump_json(exclude={"alerts": {"webhook"}}),
    }
    record = Record(
        run_id=run.run_id if case.scenario == run.scenario else new_run_id(run.started_at),
        plan=horizon.plan,
        plan_year=horizon.year,
        scenario=case.scenario,
        tables={
            **{name: published_frame(name) for name in PUBLISHED},
            **tables,
            "warnings": warnings_table(warnings),
            "runs": pl.DataFrame([origins], schema=PUBLISHED["runs"].schema),
        },
        inputs=inputs,
    )
    return amended(record, changes_since(previous, record))


def amended(
    record: Record, tables: Mapping[str, pl.DataFrame], warnings: Iterable[Fault] = ()
) -> Record:
    noted = warnings_table([*warnings_in(record.tables["warnings"]), *warnings])
    return replace(record, tables={**record.tables, **tables, "warnings": noted})


def stamped(record: Record, *columns: str) -> Record:
    """The record with this moment in these columns of `runs`."""
    now = datetime.now(UTC).replace(tzinfo=None)
    runs = record.tables["runs"].with_columns(**dict.fromkeys(columns, now))
    return amended(record, {"runs": runs})
