"""The steps from a case to a solution. The Dagster assets, scenarios and `solve` all take them."""

from dataclasses import replace

import polars as pl

from crudeplan.case.case import Case
from crudeplan.diagnosis.explain import explain
from crudeplan.errors import Fault, NoPlanError
from crudeplan.horizon import Horizon
from crudeplan.network.elements import Network
from crudeplan.planning.contradiction import contradiction_behind
from crudeplan.planning.preparation import prepare
from crudeplan.planning.throttling import throttled_contracts
from crudeplan.plausibility.unused import unused_statements
from crudeplan.plausibility.warnings import doubts, moved_rates
from crudeplan.results.anchor import anchor_for
from crudeplan.results.cautions import plan_warnings
from crudeplan.results.tables import plan_tables, warnings_table
from crudeplan.solving.optimise import optimise
from crudeplan.solving.solution import InfeasibleError, OnProgress, Solution
from crudeplan.verify.verdict import confirm, confirm_summary
from crudeplan.warehouse.record import Record


def network_for(case: Case, horizon: Horizon, previous: Record | None = None) -> Network:
    """The priced network, anchored to the plan that it replaces, with every warning so far."""
    network = prepare(case, horizon)
    warnings: list[Fault] = [*case.warnings, *doubts(case, horizon), *network.warnings]
    warnings += unused_statements(case, network)
    anchor = None
    if previous:
        warnings += moved_rates(case, previous.inputs, horizon.as_of, previous.summary["as_of"])
        anchor = anchor_for(network, previous, case.settings.solver.change_cost)
    return replace(network, anchor=anchor, warnings=tuple(warnings))


def best_solution(
    case: Case, network: Network, on_progress: OnProgress | None = None, cores: int | None = None
) -> Solution:
    """Where the case has no plan, the error says why."""
    settings = case.settings.solver
    try:
        solution = optimise(network, settings, on_progress=on_progress, cores=cores)
    except NoPlanError as error:
        raise explain(network, error, settings) from None
    if contradiction := contradiction_behind(case, network, solution):
        raise explain(contradiction, InfeasibleError("no plan meets every limit"), settings)
    return replace(solution, warnings=(*solution.warnings, *throttled_contracts(network, solution)))


def verified_tables(
    case: Case, network: Network, cores: int | None = None
) -> dict[str, pl.DataFrame]:
    """Optimise, make the plan's tables and verify them. `warnings` is among them."""
    solution = best_solution(case, network, cores=cores)
    tables = plan_tables(case.settings, network, solution)
    confirm_summary(confirm(case, network, solution), tables["plan_summary"])
    return tables | {"warnings": warnings_table(plan_warnings(network, solution))}
