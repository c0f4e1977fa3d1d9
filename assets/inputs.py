"""From the case's files to a validated case."""

from collections.abc import Iterator, Sequence

import dagster as dg

from crudeplan.assets.session import SessionParam, describe
from crudeplan.case.case import Case
from crudeplan.case.loading import Findings, TableRead, assemble, examine
from crudeplan.case.tables import TABLES, Table
from crudeplan.errors import CaseError, Fault, errors_in
from crudeplan.service.brief import Brief, brief_for

_FAULTS_SHOWN = 50
_INS = {name: dg.AssetIn(name) for name in ("snapshot", *TABLES)}


@dg.asset(group_name="inputs")
def snapshot(session: SessionParam) -> dg.Output[Brief]:
    """The case's files, read once, so that edits during the run cannot reach it."""
    brief = brief_for(session.request)
    digest, files = brief.fingerprints()
    metadata = {"as_of": str(brief.horizon.as_of), "hash": digest, "files": dict(files)}
    return dg.Output(brief, metadata=metadata)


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


@dg.multi_asset_check(
    specs=[
        dg.AssetCheckSpec(
            "schema",
            asset=name,
            additional_deps=["snapshot"],
            blocking=True,
            description="Every cell is of its column's type and range, and each key stands once.",
        )
        for name in TABLES
    ],
    ins=_INS,
)
def schemas(
    context: dg.AssetCheckExecutionContext, snapshot: Brief, **tables: TableRead
) -> Iterator[dg.AssetCheckResult]:
    """One step checks all the tables, so that a failure reports every fault of the case."""
    findings = examine(snapshot.settings, tables, snapshot.horizon.as_of)
    for check in context.selected_asset_check_keys:
        yield _result(findings.by_table[check.asset_key.path[-1]], check.asset_key)
    if any(errors_in(faults) for faults in findings.by_table.values()):
        raise CaseError(errors_in(_all_faults(snapshot, findings)))


@dg.asset(
    group_name="inputs",
    ins=_INS,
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
    faults = _all_faults(snapshot, examine(snapshot.settings, tables, snapshot.horizon.as_of))
    if errors := errors_in(faults):
        yield _result(faults)
        raise CaseError(errors)
    valid = assemble(snapshot.settings, tables, snapshot.scenarios, faults)
    yield dg.Output(valid, metadata={"scenario": valid.scenario})
    yield _result(faults)


def _all_faults(brief: Brief, findings: Findings) -> list[Fault]:
    in_tables = (fault for faults in findings.by_table.values() for fault in faults)
    return [*brief.faults, *in_tables, *findings.across]


def _result(faults: Sequence[Fault], asset: dg.AssetKey | None = None) -> dg.AssetCheckResult:
    shown = [f"{fault.severity}: {fault}" for fault in faults[:_FAULTS_SHOWN]]
    return dg.AssetCheckResult(
        passed=not errors_in(faults), asset_key=asset, metadata={"faults": shown} if shown else {}
    )
