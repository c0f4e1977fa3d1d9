"""From the case's files to a validated case."""

from collections.abc import Iterator

import dagster as dg

from crudeplan.assets.checks import check_result
from crudeplan.assets.session import SessionParam, describe
from crudeplan.case.case import Case
from crudeplan.case.loading import TableRead, assemble, examine
from crudeplan.errors import CaseError, errors_in
from crudeplan.service.brief import Brief, brief_for
from crudeplan.tables import TABLES
from crudeplan.tables.columns import Table


@dg.asset(group_name="inputs")
def snapshot(session: SessionParam) -> dg.Output[Brief]:
    """The case's files, read once, so that edits during the run cannot reach it."""
    brief = brief_for(session.request)
    digest, files = brief.fingerprints()
    as_of = brief.horizon.as_of.isoformat()
    return dg.Output(brief, metadata={"as_of": as_of, "hash": digest, "files": dict(files)})


def _input_asset(table: Table) -> dg.AssetsDefinition:
    @dg.asset(
        name=table.name,
        description=table.description,
        group_name="inputs",
        kinds={"polars", "duckdb"},
    )
    def read(snapshot: Brief) -> dg.Output[TableRead]:
        found = snapshot.table(table.name)
        return dg.Output(found, metadata=describe(found.frame))

    return read


input_tables = [_input_asset(table) for table in TABLES.values()]


@dg.asset(
    group_name="inputs",
    ins={name: dg.AssetIn(name) for name in TABLES},
    kinds={"pandera"},
    check_specs=[
        dg.AssetCheckSpec(
            "consistent",
            asset="case",
            blocking=True,
            description="The settings are valid, and the tables agree with one another.",
        )
    ],
)
def case(snapshot: Brief, **tables: TableRead) -> Iterator[dg.Output[Case] | dg.AssetCheckResult]:
    """The tables once they have passed every check, with names and defaults settled."""
    faults = [*snapshot.faults, *examine(snapshot.settings, tables, snapshot.horizon.as_of).faults]
    if errors := errors_in(faults):
        yield check_result(faults)
        raise CaseError(errors)
    valid = assemble(snapshot.settings, tables, snapshot.scenarios, faults)
    yield dg.Output(valid, metadata={"scenario": valid.scenario})
    yield check_result(faults)
