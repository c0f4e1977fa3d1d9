"""The files in which release 0.2 recorded what was issued, read as the tables that now do."""

from collections.abc import Collection
from datetime import date, datetime
from pathlib import Path

import polars as pl
from pydantic import BaseModel

from crudeplan.errors import CrudeplanError
from crudeplan.tables.issues import ISSUED_VOYAGES, ISSUES
from crudeplan.warehouse.record import Record

#: The folder that holds a folder for each run whose sheets were issued.
ISSUED = "issued"


class _Receipt(BaseModel):
    run_id: str
    plan_year: int
    as_of: date
    months: list[date]
    #: A class, its month and lane, and its figures in the order of `issued_voyages`, in tonnes.
    lines: list[
        tuple[str, tuple[date | None, str, str], tuple[int, int, float, float, float | None]]
    ]
    issued_at: datetime


def receipts_in(out: Path, recorded: Collection[str]) -> list[Path]:
    """Those of the runs that are not among the `recorded` issues."""
    found = (out / ISSUED).glob("*/.requirements.json")
    return sorted(path for path in found if path.parent.name not in recorded)


def read_receipt(path: Path) -> Record:
    """A record that has only the tables of an issue."""
    try:
        receipt = _Receipt.model_validate_json(path.read_bytes())
    except (OSError, ValueError) as error:
        message = f"cannot read {path}, so changes for carriers cannot be marked"
        raise CrudeplanError(f"{message}; restore it, or delete it") from error
    months = min(receipt.months, default=None), max(receipt.months, default=None)
    issue = receipt.issued_at.replace(tzinfo=None), receipt.as_of, *months
    lines = [(name, *slot, *figures) for name, slot, figures in receipt.lines]
    voyages = pl.DataFrame(lines, ISSUED_VOYAGES.schema, orient="row")
    tables = {
        ISSUES.name: pl.DataFrame([issue], ISSUES.schema, orient="row"),
        ISSUED_VOYAGES.name: voyages.with_columns(pl.col("cargo_kt", "open_cargo_kt") / 1000),
    }
    plan = "monthly" if receipt.months else "annual"
    return Record(receipt.run_id, plan, receipt.plan_year, "base", tables, {})
