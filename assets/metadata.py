"""What an asset's page shows."""

from collections.abc import Mapping
from typing import Any

import dagster as dg
import polars as pl

from crudeplan.reports.schedule_wording import schedule_headline

_PREVIEW_ROWS = 8


def describe(frame: pl.DataFrame) -> dict[str, Any]:
    """A frame's size and first rows, as a table in which names cannot pass for markup."""
    if frame.is_empty():
        return {"dagster/row_count": 0}
    head = frame.head(_PREVIEW_ROWS).cast(pl.String).fill_null("")
    preview = dg.MetadataValue.table(
        [dg.TableRecord(row) for row in head.to_dicts()],
        dg.TableSchema([dg.TableColumn(name, str(kind)) for name, kind in frame.schema.items()]),
    )
    return {"dagster/row_count": frame.height, "preview": preview}


def headline(summary: Mapping[str, Any]) -> dict[str, Any]:
    """A plan in one sentence, and its chief figures for Dagster to plot from run to run."""
    sentence = (
        "The {plan} plan for {plan_year}, as of {as_of}, earns {objective:,.0f} {currency} after "
        "freight, with {voyages:,} voyages ({status}, gap {gap:.4%})."
    )
    figures = {name: summary[name] for name in ("run_id", "objective", "gap", "voyages")}
    return {"headline": sentence.format(**summary), **figures}


def schedule_facts(tables: Mapping[str, pl.DataFrame]) -> dict[str, Any]:
    """What a plan's cargo schedule loses, if it has one, to stand beside the headline."""
    if tables["schedule_summary"].is_empty():
        return {}
    summary = tables["schedule_summary"].row(0, named=True)
    figures = {name: summary[name] for name in ("lost_margin", "run_kt", "planned_kt")}
    sentence = schedule_headline(tables)
    facts = {"schedule": sentence} if sentence else {}
    return facts | {"schedule_status": summary["status"]} | figures
