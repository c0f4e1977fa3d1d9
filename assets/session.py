"""What the assets of one run share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dagster as dg
import polars as pl

from crudeplan.analysis.workers.workers import Pool
from crudeplan.service.listener import Listener
from crudeplan.service.publication import Publication
from crudeplan.service.request import Request
from crudeplan.settings import Settings
from crudeplan.warehouse.engine import Connection

_PREVIEW_ROWS = 8


@dataclass(frozen=True)
class Session:
    """It exists only while its run holds the output folder's lock."""

    request: Request
    dagster_run_id: str
    listener: Listener
    #: The run's own DuckDB, in which inputs are staged and the queries run.
    database: Connection
    #: The one pool of the run, opened on first use.
    pool: Callable[[Settings], Pool]
    #: Called the moment that the plan is out, after which the run counts as a success.
    on_published: Callable[[Publication], None]


SessionParam = dg.ResourceParam[Session]


def describe(frame: pl.DataFrame) -> dict[str, Any]:
    """A frame's size and first rows, as a table in which names cannot pass for markup."""
    head = frame.head(_PREVIEW_ROWS).cast(pl.String).fill_null("")
    preview = dg.MetadataValue.table(
        [dg.TableRecord(row) for row in head.to_dicts()],
        dg.TableSchema([dg.TableColumn(name, str(kind)) for name, kind in frame.schema.items()]),
    )
    return {"dagster/row_count": frame.height, "preview": preview}
