"""Each table's pandera schema, and its failures as faults."""

from collections.abc import Sequence
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from crudeplan.case.checks.row_rules import ROW_RULES, Rule, cell_rules
from crudeplan.errors import Fault
from crudeplan.reading.faults import faults_at, sound
from crudeplan.tables.columns import DTYPES, Table


@cache
def rules_of(table: Table) -> dict[str, Rule]:
    """Those of single cells come first."""
    return {rule.name: rule for rule in (*cell_rules(table), *ROW_RULES.get(table.name, ()))}


@cache
def schema_of(table: Table) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        {
            column.name: pa.Column(
                DTYPES[column.kind], nullable=column.optional, description=column.description
            )
            for column in table.columns
        },
        checks=[_check(rule) for rule in rules_of(table).values()],
        unique=list(table.key) or None,
        name=table.name,
        description=table.description,
    )


def _check(rule: Rule) -> pa.Check:
    holds = ~rule.broken.fill_null(False)
    return pa.Check(lambda data: data.lazyframe.select(holds), name=rule.name)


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
        rows = sound(frame.filter(pl.col(name).is_null()), earlier, [name])
        return faults_at(rows, name, lambda _: "is blank, but is needed")
    if error.reason_code == SchemaErrorReason.DATAFRAME_CHECK:
        rule = rules_of(table)[error.check.name]
        rows = frame.filter(~error.check_output["check_output"])
        return faults_at(sound(rows, earlier, rule.columns), rule.column, rule.message)
    if error.reason_code == SchemaErrorReason.DUPLICATES:
        # Reading leaves each key once, so keys are equal here only where a cell of theirs is bad.
        rows = sound(frame, earlier, table.key).drop_nulls(
            [column.name for column in table.columns if column.key and not column.optional]
        )
        rows = rows.filter(rows.select(table.key).is_duplicated())
        return faults_at(rows, table.key[0], lambda _: "duplicate key")
    return [Fault(f"{table.name}: {error}")]
