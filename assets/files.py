"""The files that people read, each made from the warehouse alone."""

from collections.abc import Iterable, Sequence
from typing import Any

import dagster as dg

from crudeplan.assets.analysis import ANSWERS
from crudeplan.assets.metadata import headline
from crudeplan.assets.publishing import FIRST
from crudeplan.assets.resources import ListenerParam
from crudeplan.reports.outputs import write_carrier_sheets, write_report, write_workbook
from crudeplan.service.analyses import COMPARISON
from crudeplan.service.plan_files import Writer, write_files
from crudeplan.service.publication import StoredRun
from crudeplan.warehouse.reading import read_summary

#: By asset: its description, its writers, and the analyses that it waits for.
FILES: dict[str, tuple[str, Sequence[Writer], Iterable[str]]] = {
    "carrier_sheets": (
        "Each vessel class's voyages, with no prices, to send.",
        [write_carrier_sheets],
        (),
    ),
    "report": ("report.html: the plan on one page, to read or mail.", [write_report], ANSWERS),
    "workbook": ("plan.xlsx: a summary and every table.", [write_workbook], ANSWERS),
    "scenario_files": (
        "The same files for each scenario that was planned with this plan.",
        [write_report, write_workbook, write_carrier_sheets],
        [COMPARISON],
    ),
}


def file_assets(plan: str) -> list[dg.AssetsDefinition]:
    return [_file_asset(plan, name) for name in FILES]


def _file_asset(plan: str, name: str) -> dg.AssetsDefinition:
    description, writers, analyses = FILES[name]
    of_scenarios = name == "scenario_files"

    @dg.asset(
        key=[plan, name],
        description=description,
        group_name="files",
        ins={"warehouse": dg.AssetIn([plan, "warehouse"])},
        deps=[dg.AssetKey([plan, ANSWERS[table]]) for table in analyses],
        op_tags=None if of_scenarios else FIRST,
    )
    def files(listener: ListenerParam, warehouse: StoredRun) -> dg.MaterializeResult[None]:
        written, warnings = write_files(warehouse, writers, of_scenarios=of_scenarios)
        listener.warn(warnings)
        facts: dict[str, Any] = headline(read_summary(warehouse.request.out, warehouse.run_id))
        if written and not of_scenarios:
            facts["path"] = dg.MetadataValue.path(written[0])
        if warnings:
            facts["errors"] = list(map(str, warnings))
        return dg.MaterializeResult(metadata=facts | {"files": list(map(str, written))})

    return files
