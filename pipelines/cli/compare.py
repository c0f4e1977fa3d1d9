"""`crudeplan compare`."""

from dataclasses import replace

import polars as pl

from crudeplan.analysis.compare import Summary, plan_each, side_by_side
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.case.case import BASE
from crudeplan.case.loading import case_from
from crudeplan.errors import CaseError, CrudeplanError, Fault
from crudeplan.pipelines.cli.question import Question, about_a_case, shown
from crudeplan.pipelines.cli.terminal import listener, say, show_faults, show_json, show_table
from crudeplan.planning.steps import network_for, verified_tables
from crudeplan.reading.names import quoted, suggestion
from crudeplan.reports.wording import give_or_take, parts_shown
from crudeplan.results.tables import warnings_in


@about_a_case
def command(question: Question, names: tuple[str, ...], as_json: bool) -> None:
    outcomes: dict[str, Summary | CrudeplanError] = {}
    cases, wanted = {}, _wanted(question, names)
    for name in wanted:
        layers = (*question.scenarios, *name.split("+"))
        try:
            cases[name] = case_from(question.files, layers, question.horizon.as_of)
        except CaseError as error:
            outcomes[name] = error
    tables = verified_tables(question.case, network_for(question.case, question.horizon))
    base, common = tables["plan_summary"].row(0, named=True), list(warnings_in(tables["warnings"]))
    show_faults(common)
    with open_pool(question.case.settings) as pool:
        outcomes |= plan_each(cases, question.horizon, pool, listener().steps("scenarios"))
        show_faults(pool.take_warnings())
    show_faults(
        replace(fault, message=f"in scenario {name}, {fault.message}")
        for name, outcome in outcomes.items()
        if not isinstance(outcome, CrudeplanError)
        for fault in outcome["warnings"]
        if fault not in common
    )
    frame = side_by_side(
        base | {"scenario": question.case.scenario}, {name: outcomes[name] for name in wanted}
    )
    if as_json:
        show_json(frame.to_dicts())
    else:
        horizon = question.horizon
        say(f"{base['case_name']}: {horizon.plan} plans for {horizon.year}", "bold")
        _show(frame, base["currency"])


def _wanted(question: Question, names: tuple[str, ...]) -> list[str]:
    known = question.files.scenarios
    if not known:
        raise CaseError("the case has no scenarios to compare: each is a folder in scenarios/")
    unknown = [part for name in names for part in name.split("+") if part not in (BASE, *known)]
    if unknown:
        raise CaseError(
            Fault(f"unknown scenario {quoted(name)}{suggestion(name, known)}") for name in unknown
        )
    return [
        name for name in dict.fromkeys(names or known) if name not in (BASE, *question.scenarios)
    ]


def _show(frame: pl.DataFrame, currency: str) -> None:
    plans = frame.to_dicts()
    rows = [
        (
            plan["compared"],
            plan["status"],
            shown(plan["objective"], ",.2f"),
            shown(plan["gap"], ".4%"),
            shown(plan["crude_kt"]),
            shown(plan["voyages"]),
        )
        for plan in plans
    ]
    columns = ["Scenario", "Status", f"Objective, {currency}", "Gap", "Crude, kt", "Voyages"]
    show_table("", columns, rows, text_columns=2)
    effects = parts_shown(*plans, suffix="_effect")
    show_table(
        f"What each adds to the objective of {plans[0]['compared']}, {currency}",
        ["Scenario", "In all", *effects.values()],
        [
            (
                plan["compared"],
                f"{shown(plan['objective_change'], '+,.0f')}{give_or_take(plan['uncertainty'])}",
                *(shown(plan[effect], "+,.0f") for effect in effects),
            )
            for plan in plans[1:]
            if plan["objective"] is not None
        ],
    )
    for plan in plans:
        if plan["explanation"]:
            say()
            say(f"{plan['compared']}: {plan['explanation']}")
