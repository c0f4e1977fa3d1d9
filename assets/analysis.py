"""The answers that come from solving a published plan's case again, and its scenarios."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import dagster as dg

from crudeplan.analysis.answer import Answer
from crudeplan.analysis.sweeps.sensitivity import run_sweeps
from crudeplan.analysis.sweeps.tornado import tornado
from crudeplan.analysis.values.break_even import break_even_rates
from crudeplan.analysis.values.crudes import crude_values
from crudeplan.analysis.values.delivered import delivered_costs
from crudeplan.analysis.values.marginals import marginal_values
from crudeplan.analysis.values.projects import project_values
from crudeplan.assets.errors import fails_plainly
from crudeplan.assets.metadata import describe, headline
from crudeplan.assets.resources import ListenerParam, PlanningTurn
from crudeplan.errors import CrudeplanError
from crudeplan.results.tables import PLAN_TABLES
from crudeplan.service.analyses import AUDITS, COMPARISON, Analysis, FollowUp
from crudeplan.service.follow_ups import ANALYSED_FILES, refresh_files
from crudeplan.service.publication import StoredRun
from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.record import Record

#: By published table, the function that fills it. Where the plan has published rows of that table,
#: the function completes them, and runs even with --no-sweeps.
ANALYSES: dict[str, Analysis] = {
    "sensitivity": run_sweeps,
    "tornado": tornado,
    "marginal_values": marginal_values,
    "break_even_rates": break_even_rates,
    "crude_values": crude_values,
    "delivered_costs": delivered_costs,
    "project_choices": project_values,
}

#: By table, its asset's name.
ANSWERS = {
    table: f"{table}_analysed" if table in PLAN_TABLES else table
    for table in (*ANALYSES, AUDITS, COMPARISON)
}


def analysis_assets(plan: str, scenarios: Sequence[str]) -> dg.AssetsDefinition:
    """One step for them all, so that they are published in one swap. Any may be selected alone."""
    warehouse = dg.AssetKey([plan, "warehouse"])
    table_keys = {table: dg.AssetKey([plan, name]) for table, name in ANSWERS.items()}
    scenario_keys = {name: dg.AssetKey([plan, "scenarios", _key(name)]) for name in scenarios}
    specs = [
        *(
            dg.AssetSpec(
                key,
                deps=[warehouse, *(scenario_keys.values() if table == COMPARISON else ())],
                description=PUBLISHED[table].description,
                group_name="analysis",
                skippable=True,
            )
            for table, key in table_keys.items()
        ),
        *(
            dg.AssetSpec(
                key,
                deps=[warehouse],
                description="A scenario's plan. All scenarios are planned together.",
                metadata={"scenario": name},
                group_name="scenarios",
                skippable=True,
            )
            for name, key in scenario_keys.items()
        ),
    ]

    @dg.multi_asset(
        name=f"{plan}_analyses",
        specs=specs,
        ins={"warehouse": dg.AssetIn(warehouse)},
        can_subset=True,
    )
    @fails_plainly
    def analyses(
        context: dg.AssetExecutionContext,
        turn: PlanningTurn,
        listener: ListenerParam,
        warehouse: StoredRun,
    ) -> Iterator[dg.MaterializeResult[Any]]:
        turn.end(context)
        selected = context.selected_asset_keys
        tables = [table for table, key in table_keys.items() if key in selected]
        if COMPARISON not in tables and not selected.isdisjoint(scenario_keys.values()):
            tables.append(COMPARISON)
        follow_up = FollowUp(warehouse, ANALYSES, listener)
        follow_up.carry_out(tables)
        answers, outcomes = follow_up.answers, follow_up.scenarios.outcomes
        made = {
            **{key: _scenario_facts(outcomes.get(name)) for name, key in scenario_keys.items()},
            **{key: _answer_facts(answers.get(table)) for table, key in table_keys.items()},
        }
        # An asset with nothing to work out is made all the same, or a backfill would fail.
        for key, facts in made.items():
            if key in selected and (facts or not follow_up.errors):
                metadata = {"run_id": warehouse.run_id} | (facts or {"worked_out": False})
                yield dg.MaterializeResult(asset_key=key, metadata=metadata)
        if follow_up.errors:
            # Dagster will not run the steps that write the files, so these show what there is.
            with suppress(CrudeplanError):
                refresh_files(warehouse, ANALYSED_FILES)
            raise CrudeplanError("; ".join(follow_up.errors))

    return analyses


def _scenario_facts(outcome: Record | CrudeplanError | None) -> dict[str, Any]:
    if isinstance(outcome, Record):
        return headline(outcome.summary)
    return {"no_plan": str(outcome)} if outcome else {}


def _answer_facts(answer: Answer | None) -> dict[str, Any]:
    return describe(answer.frame) if answer else {}


def _key(scenario: str) -> str:
    """A folder's name as Dagster allows it. No two names get the same key."""
    return re.sub(r"[^A-Za-z0-9-]|(?<=-)-", lambda odd: f"_{ord(odd[0]):x}x", scenario)
