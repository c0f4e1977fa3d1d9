"""The files that people read, each made from the warehouse alone."""

from collections.abc import Iterable, Iterator
from typing import Any

import dagster as dg

from crudeplan.assets.analysis import ANSWERS
from crudeplan.assets.errors import fails_plainly
from crudeplan.assets.metadata import headline, schedule_facts
from crudeplan.assets.resources import PlanningTurn
from crudeplan.service.analyses import COMPARISON
from crudeplan.service.follow_ups import SCENARIO_FILES, refresh_files
from crudeplan.service.publication import StoredRun
from crudeplan.warehouse.reading import read_record

#: By asset: its description, the analyses that it waits for, and its step's priority. The carriers'
#: sheets go out ahead of the cargo schedule, which may be long.
FILES: dict[str, tuple[str, Iterable[str], int]] = {
    "carrier_sheets": ("Each vessel class's voyages, with no prices, to send.", (), 2),
    "report": ("report.html: the plan on one page, to read or mail.", ANSWERS, 1),
    "workbook": ("plan.xlsx: a summary and every table.", ANSWERS, 1),
    SCENARIO_FILES: (
        "The same files for each scenario that was planned with this plan.",
        [COMPARISON],
        0,
    ),
}


def file_assets(plan: str) -> list[dg.AssetsDefinition]:
    return [_file_asset(plan, name) for name in FILES]


def _file_asset(plan: str, name: str) -> dg.AssetsDefinition:
    description, analyses, priority = FILES[name]

    @dg.asset(
        key=[plan, name],
        description=description,
        group_name="files",
        ins={"warehouse": dg.AssetIn([plan, "warehouse"])},
        deps=[dg.AssetKey([plan, ANSWERS[table]]) for table in analyses],
        op_tags={"dagster/priority": str(priority)},
        output_required=False,
    )
    @fails_plainly
    def files(
        context: dg.AssetExecutionContext, turn: PlanningTurn, warehouse: StoredRun
    ) -> Iterator[dg.MaterializeResult[Any]]:
        turn.end(context)
        written = refresh_files(warehouse, [name])
        record = read_record(warehouse.request.out, warehouse.run_id)
        facts = headline(record.summary) | schedule_facts(record.tables)
        if name != SCENARIO_FILES:
            if not written:  # The plan is only in history by now.
                return
            facts["path"] = dg.MetadataValue.path(written[0])
        yield dg.MaterializeResult(metadata=facts | {"files": list(map(str, written))})

    return files
