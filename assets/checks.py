"""The blocking checks. Each raises after it reports, so that the run's error is its findings.

Run alone, a check is given the published plan and the inputs that are stored with it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import dagster as dg
import polars as pl

from crudeplan.assets.errors import fails_plainly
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
        name="_".join([*prefix, "schemas"]),
        specs=specs,
        ins=_ins(prefix, ["snapshot", *TABLES]),
        can_subset=True,
    )
    @fails_plainly
    def schemas(
        context: dg.AssetCheckExecutionContext, snapshot: RunContext, **tables: TableRead
    ) -> Iterator[dg.AssetCheckResult]:
        findings = examine(snapshot.settings, tables, snapshot.horizon.as_of)
        keys = sorted(check.asset_key for check in context.selected_asset_check_keys)
        for key in keys:
            yield check_result(snapshot.run_id, findings.by_table[key.path[-1]], key)
        if any(errors_in(findings.by_table[key.path[-1]]) for key in keys):
            raise CaseError(errors_in([*snapshot.faults, *findings.faults]))

    return schemas


def verification(*prefix: str) -> dg.AssetChecksDefinition:
    evidence = ["snapshot", "case", "network", "solution"]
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
    @fails_plainly
    def verified(
        snapshot: RunContext,
        plan_summary: pl.DataFrame,
        case: Case,
        network: Network,
        solution: Solution,
    ) -> Iterator[dg.AssetCheckResult]:
        def verify() -> dict[str, Any]:
            verdict = confirm(case, network, solution)
            confirm_summary(verdict, plan_summary)
            return {"objective": verdict.objective}

        yield from verdict_on(snapshot.run_id, verify)

    return verified


def verdict_on(run_id: str, verify: Callable[[], dict[str, Any]]) -> Iterator[dg.AssetCheckResult]:
    """The result of a verifier, which returns its metadata or raises."""
    try:
        facts = verify()
    except VerificationError as error:
        yield dg.AssetCheckResult(passed=False, metadata={"breaches": str(error), "run_id": run_id})
        raise
    yield dg.AssetCheckResult(passed=True, metadata=facts | {"run_id": run_id})


def check_result(
    run_id: str, faults: Sequence[Fault], asset: dg.AssetKey | None = None
) -> dg.AssetCheckResult:
    shown = [f"{fault.severity}: {fault}" for fault in faults[:_FAULTS_SHOWN]]
    facts: dict[str, Any] = {"faults": shown} if shown else {}
    return dg.AssetCheckResult(
        passed=not errors_in(faults), asset_key=asset, metadata=facts | {"run_id": run_id}
    )


def _ins(prefix: Sequence[str], names: Iterable[str]) -> dict[str, dg.AssetIn]:
    return {name: dg.AssetIn([*prefix, name]) for name in names}
