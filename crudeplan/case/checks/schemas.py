"""Each table's pandera schema, and its failures as faults."""

from collections.abc import Sequence
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from crudeplan.case.checks.row_checks import ROW_CHECKS, RowCheck, cell_checks
from crudeplan.errors import Fault
from crudeplan.reading.faults import faults_at, valid_rows
from crudeplan.tables.columns import DTYPES, Table


@cache
def checks_of(table: Table) -> dict[str, RowCheck]:
    """Gather a table's checks by name, those of single cells first."""
    return {check.name: check for check in (*cell_checks(table), *ROW_CHECKS.get(table.name, ()))}


@cache
def schema_of(table: Table) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        {
            column.name: pa.Column(
                DTYPES[column.kind], nullable=column.optional, description=column.description
            )
            for column in table.columns
        },
        checks=[_check(check) for check in checks_of(table).values()],
        unique=list(table.key) or None,
        name=table.name,
        description=table.description,
    )


def _check(check: RowCheck) -> pa.Check:
    holds = ~check.broken.fill_null(False)
    return pa.Check(lambda data: data.lazyframe.select(holds), name=check.name)


def validate(frame: pl.DataFrame, table: Table, earlier: Sequence[Fault]) -> list[Fault]:
    """What the schema finds in cells that have no fault from `earlier`."""
    if frame.is_empty():
        return []
    try:
        schema_of(table).validate(frame, lazy=True)
    except SchemaErrors as errors:
        faults: list[Fault] = []
        for error in errors.schema_errors:
            faults += _faults(error, frame, table, [*earlier, *faults])
        return faults
    return []


def _faults(
    error: SchemaError, frame: pl.DataFrame, table: Table, earlier: Sequence[Fault]
) -> list[Fault]:
    if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
        name = error.schema.name
        rows = valid_rows(frame.filter(pl.col(name).is_null()), earlier, [name])
        return faults_at(rows, name, lambda _: "is blank, but is needed")
    if error.reason_code == SchemaErrorReason.DATAFRAME_CHECK:
        check = checks_of(table)[error.check.name]
        rows = frame.filter(~error.check_output["check_output"])
        return faults_at(valid_rows(rows, earlier, check.columns), check.column, check.message)
    if error.reason_code == SchemaErrorReason.DUPLICATES:
        # Reading leaves each key once, so keys are equal here only where a cell of theirs is bad.
        rows = valid_rows(frame, earlier, table.key).drop_nulls(
            [column.name for column in table.columns if column.key and not column.optional]
        )
        rows = rows.filter(rows.select(table.key).is_duplicated())
        return faults_at(rows, table.key[0], lambda _: "duplicate key")
    return [Fault(f"{table.name}: {error}")]
