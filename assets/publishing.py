"""The warehouse, and what is made from it."""

from collections.abc import Iterable

import dagster as dg

from crudeplan.analysis.answer import Answer
from crudeplan.assets.analysis import ANSWERS
from crudeplan.assets.session import Session, SessionParam
from crudeplan.errors import Fault
from crudeplan.reports.outputs import write_carrier_sheets, write_report, write_workbook
from crudeplan.service.alerts import report_movement
from crudeplan.service.brief import Brief
from crudeplan.service.publication import Publication, Writer, publish_run, write_files
from crudeplan.service.recording import amended
from crudeplan.service.scenarios import Scenarios
from crudeplan.warehouse.record import Record


@dg.asset(
    group_name="published", ins={name: dg.AssetIn(name) for name in ANSWERS}, kinds={"duckdb"}
)
def warehouse(
    session: SessionParam,
    snapshot: Brief,
    plan: Record,
    scenarios: Scenarios,
    replaced_plans: dict[str, Record],
    **answers: Answer,
) -> dg.Output[Publication]:
    """plans.duckdb and its Parquet copy, each swapped in whole."""
    frames = {table: answer.frame for table, answer in answers.items()}
    plan = amended(plan, frames, (w for answer in answers.values() for w in answer.warnings))
    published = publish_run(snapshot, plan, scenarios.records, replaced_plans)
    session.on_published(published)
    warnings = _warn(session, published.warnings)
    return dg.Output(
        published,
        metadata={"run_id": plan.run_id, "latest": published.is_latest, "warnings": warnings},
    )


def _file_asset(name: str, description: str, write: Writer) -> dg.AssetsDefinition:
    @dg.asset(name=name, description=description, group_name="published")
    def files(session: SessionParam, warehouse: Publication) -> dg.MaterializeResult[None]:
        written, warnings = write_files(warehouse, write)
        paths = [path.relative_to(warehouse.out).as_posix() for path in written]
        return dg.MaterializeResult(metadata={"files": paths, "warnings": _warn(session, warnings)})

    return files


report = _file_asset("report", "report.html: the plan on one page, to read or mail.", write_report)
workbook = _file_asset("workbook", "plan.xlsx: a summary and every table.", write_workbook)
carrier_sheets = _file_asset(
    "carrier_sheets", "Each vessel class's voyages, with no prices, to send.", write_carrier_sheets
)


@dg.asset(group_name="published", deps=["report", "workbook", "carrier_sheets"])
def alert(session: SessionParam, snapshot: Brief, warehouse: Publication) -> None:
    """A call to the webhook, if the plan moved by more than the settings allow."""
    if warehouse.is_latest:
        _warn(session, report_movement(snapshot.settings, warehouse.record))


def _warn(session: Session, warnings: Iterable[Fault]) -> list[str]:
    faults = list(warnings)
    session.listener.warn(faults)
    return [str(fault) for fault in faults]
