"""The blocking checks. Each raises after it reports, so that the run's error is its findings."""

from collections.abc import Iterable, Iterator, Sequence

import dagster as dg
import polars as pl

from crudeplan.case.case import Case
from crudeplan.case.loading import TableRead, examine
from crudeplan.errors import CaseError, Fault, errors_in
from crudeplan.network.elements import Network
from crudeplan.service.run_context import RunContext
from crudeplan.solving.solution import Solution
from crudeplan.tables import TABLES
from crudeplan.verify.verdict import VerificationError, confirm, confirm_summary

_FAULTS_SHOWN = 50


def schema_checks(*prefix: str) -> dg.AssetChecksDefinition:
    """One step checks all the tables, so that a failure reports every fault of the case."""
    specs = [
        dg.AssetCheckSpec(
            "schema",
            asset=[*prefix, name],
            additional_deps=[dg.AssetKey([*prefix, "snapshot"])],
            blocking=True,
            description="Every cell is of its column's type and range, and each key stands once.",
        )
        for name in TABLES
    ]

    @dg.multi_asset_check(
        name="_".join([*prefix, "schemas"]), specs=specs, ins=_ins(prefix, ["snapshot", *TABLES])
    )
    def schemas(snapshot: RunContext, **tables: TableRead) -> Iterator[dg.AssetCheckResult]:
        findings = examine(snapshot.settings, tables, snapshot.horizon.as_of)
        for name, faults in findings.by_table.items():
            yield check_result(faults, dg.AssetKey([*prefix, name]))
        if any(errors_in(faults) for faults in findings.by_table.values()):
            raise CaseError(errors_in([*snapshot.faults, *findings.faults]))

    return schemas


def verification(*prefix: str) -> dg.AssetChecksDefinition:
    evidence = ["case", "network", "solution"]
    spec = dg.AssetCheckSpec(
        "verified",
        asset=[*prefix, "plan_summary"],
        additional_deps=[dg.AssetKey([*prefix, name]) for name in evidence],
        blocking=True,
        description="By the case's own rows, every balance and limit holds and the sums are right.",
    )

    @dg.multi_asset_check(
        name="_".join([*prefix, "verified"]),
        specs=[spec],
        ins=_ins(prefix, ["plan_summary", *evidence]),
    )
    def verified(
        plan_summary: pl.DataFrame, case: Case, network: Network, solution: Solution
    ) -> Iterator[dg.AssetCheckResult]:
        try:
            verdict = confirm(case, network, solution)
            confirm_summary(verdict, plan_summary)
        except VerificationError as error:
            yield dg.AssetCheckResult(passed=False, metadata={"breaches": str(error)})
            raise
        yield dg.AssetCheckResult(passed=True, metadata={"objective": verdict.objective})

    return verified


def check_result(faults: Sequence[Fault], asset: dg.AssetKey | None = None) -> dg.AssetCheckResult:
    shown = [f"{fault.severity}: {fault}" for fault in faults[:_FAULTS_SHOWN]]
    return dg.AssetCheckResult(
        passed=not errors_in(faults), asset_key=asset, metadata={"faults": shown} if shown else {}
    )


def _ins(prefix: Sequence[str], names: Iterable[str]) -> dict[str, dg.AssetIn]:
    return {name: dg.AssetIn([*prefix, name]) for name in names}
