"""How each asset's value reaches the steps that need it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
import polars as pl
from pydantic import Field, PrivateAttr

from crudeplan.assets.config import trigger_of
from crudeplan.assets.errors import fails_plainly
from crudeplan.case.loading import TableRead
from crudeplan.horizon import plan_year_of
from crudeplan.planning.restoring import restore
from crudeplan.service.presence import at_work
from crudeplan.service.publication import StoredRun, base_plan_of
from crudeplan.service.request import Request
from crudeplan.service.run_context import RunContext, stored_context
from crudeplan.service.staging import Staging, clear_staging
from crudeplan.service.timetable import timetable_for
from crudeplan.tables import TABLES
from crudeplan.warehouse.reading import read_record


class StagingIOManager(dg.ConfigurableIOManager):
    """Stores the snapshot and every table in OUT/staging, and reads them from there.

    The case, network and solution stay in memory: the warehouse can restore them. The steps up to
    `warehouse` run together, so that a plan cannot mix two versions of its inputs. Any step after
    it can run alone, on a plan that is published already, and so can any check.
    """

    case: str = Field(description="The case's folder.")
    out: str = Field(description="The output folder.")
    run_id: str | None = Field(
        default=None,
        description="The stored plan that analyses, files and checks work on, when they run alone. "
        "By default the one that is published for the partition's plan year or, with no "
        "partition, the last to be published.",
    )
    _staging: Staging | None = PrivateAttr(None)
    _restored: dict[str, dict[str, object]] = PrivateAttr(default_factory=dict)
    _values: dict[str, object] = PrivateAttr(default_factory=dict)
    _tables: set[str] = PrivateAttr(default_factory=set)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        """Every run has this resource from start to end, so this is what shows it to be alive."""
        with at_work(Path(self.out), context.run.run_id if context.run else "none"):
            yield self

    @fails_plainly
    def handle_output(self, context: dg.OutputContext, obj: object) -> None:
        name = context.asset_key.path[-1]
        if isinstance(obj, RunContext):
            clear_staging(obj.request.out, [plan["run_id"] for plan in obj.published])
            self._staging = obj.staging
            if obj.files:
                obj.staging.write_files(obj.files.snapshot)
        if self._staging and isinstance(obj, TableRead | pl.DataFrame):
            table = obj if isinstance(obj, TableRead) else TableRead(obj)
            path = self._staging.write_table(name, table)
            self._tables.add(name)
            context.add_output_metadata(
                {"path": dg.MetadataValue.path(path), "snapshot": self._staging.inputs_hash}
            )
        else:
            self._values[name] = obj

    @fails_plainly
    def load_input(self, context: dg.InputContext) -> object:
        name = context.asset_key.path[-1]
        is_check = not context.step_context.get_output_asset_keys()
        if is_check and self._staging is None:
            return self._published(name, context)
        if name not in self._values:
            self._values[name] = self._load(name, context)
        return self._values[name]

    def _load(self, name: str, context: dg.InputContext) -> object:
        if self._staging and name in self._tables:
            table = self._staging.read_table(name)
            return table if name in TABLES else table.frame
        if name == "warehouse" and self._staging is None:
            return self._stored_run(context)
        raise dg.Failure(
            f"{context.asset_key.to_user_string()} was not made in this run. A plan comes from "
            "one snapshot of its inputs, so materialize all the assets up to warehouse together. "
            "Analyses and files can be materialized alone."
        )

    def _published(self, name: str, context: dg.InputContext) -> object:
        """An asset's value for the published plan. Checks of both plans may share a run."""
        plan = context.asset_key.path[0]
        if plan not in self._restored:
            self._restored[plan] = _values_of(self._stored_run(context))
        return self._restored[plan][name]

    def _stored_run(self, context: dg.InputContext) -> StoredRun:
        case, out, run_id = Path(self.case), Path(self.out), self.run_id
        if run_id is None:
            year = None
            if context.has_partition_key:
                start = context.asset_partitions_time_window.start.date()
                year = plan_year_of(start, timetable_for(case, out).year_starts)
            run_id = base_plan_of(out, context.asset_key.path[0], year)
        trigger = trigger_of(context.step_context.dagster_run)
        return StoredRun(run_id, Request(case, out, trigger), again=True)


def _values_of(stored: StoredRun) -> dict[str, object]:
    """All that checks ask for, by asset's name, from the warehouse."""
    record = read_record(stored.request.out, stored.run_id)
    return {
        **record.tables,
        **{name: TableRead(record.inputs[name]) for name in TABLES},
        **dict(zip(("case", "network", "solution"), restore(record), strict=True)),
        "snapshot": stored_context(stored.request, record),
        "warehouse": stored,
    }
