"""Published plans for the reports' tests: really solved, then edited where a test needs it."""

import io
import shutil
from dataclasses import replace
from datetime import UTC, date, datetime

import openpyxl
import polars as pl

from crudeplan.case.loading import load_case
from crudeplan.horizon import horizon_for
from crudeplan.planning.steps import network_for, verified_tables
from crudeplan.results.changes import changes_since
from crudeplan.settings.overrides import with_solver
from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.record import Record
from tests.support import CASES

#: What the example's names become in a case written by somebody with no mercy.
AWKWARD = {
    "Persian Gulf": '<a href="x.html">Gulf</a>',
    "West Africa": "</script><img src=x>",
    "Bombay High": "=1+1",
    "Vadinar": "<r><t>V</t></r>",
    "Mundra": "मुंद्रा &amp; %{x}",
    "Koyali": "<b>K</b><br>$x$",
    "Mathura": "2027",
    "VLCC": "../<i>V</i>",
    "Suezmax": "@SUM(A1)",
    "sweet": "<sup>sweet</sup>",
    "margins": "<em>m</em>[1]",
}


def planned(folder, as_of=date(2027, 1, 1), *, monthly=False, previous=None, gap=None):
    case = load_case(folder)
    case = replace(case, settings=with_solver(case.settings, None, gap, None))
    horizon = horizon_for(case.settings, as_of, monthly=monthly)
    network = network_for(case, horizon, previous)
    run = {
        "started_at": datetime(2027, 1, 1, 9, 30, tzinfo=UTC).replace(tzinfo=None),
        "trigger": "command",
        "version": "1",
        "as_of": as_of,
        "previous_run_id": previous and previous.run_id,
        "settings": case.settings.model_dump_json(),
    }
    tables = {name: frame(name, []) for name in PUBLISHED} | verified_tables(case, network, cores=1)
    tables |= {"runs": frame("runs", [run])}
    record = Record(f"run-{as_of}", horizon.plan, horizon.year, "base", tables, case.tables)
    return replace(record, tables=tables | changes_since(previous, record))


def rule_case(rule, folder):
    """The small case that shows one rule of a plan."""
    for part in ("base", rule):
        shutil.copytree(CASES / "rules" / part, folder, dirs_exist_ok=True)
    return folder


def frame(table, rows):
    return pl.DataFrame(rows, schema=PUBLISHED[table].schema)


def with_rows(record, **tables):
    """The plan with other rows in these tables. A column that a row leaves out is null."""
    return replace(record, tables=record.tables | {n: frame(n, rows) for n, rows in tables.items()})


def with_summary(record, **values):
    return with_rows(
        record, plan_summary=[record.tables["plan_summary"].row(0, named=True) | values]
    )


def renamed(record, names):
    def rename(frames):
        text = pl.col(pl.String).str.replace_many(names)
        return {name: table.with_columns(text) for name, table in frames.items()}

    return replace(record, tables=rename(record.tables), inputs=rename(record.inputs))


def titled(blocks, start):
    return next(block for block in blocks if getattr(block, "title", "").startswith(start))


def opened(workbook):
    """From a path or from bytes."""
    return openpyxl.load_workbook(io.BytesIO(workbook) if isinstance(workbook, bytes) else workbook)


def table_in(sheet):
    """The rows under the sheet's filter, each by heading."""
    headings, *rows = ([cell.value for cell in row] for row in sheet[sheet.auto_filter.ref])
    return [dict(zip(headings, row, strict=True)) for row in rows]


def values_in(workbook):
    return [cell for sheet in workbook for row in sheet.values for cell in row if cell is not None]
