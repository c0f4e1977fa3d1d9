"""The answers that come from solving a verified plan's case again."""

from collections.abc import Callable

import dagster as dg

from crudeplan.analysis.answer import Answer, OnStep
from crudeplan.analysis.audits.audit import audit_all
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.compare import side_by_side
from crudeplan.analysis.sweeps.sensitivity import run_sweeps
from crudeplan.analysis.sweeps.tornado import tornado
from crudeplan.analysis.values.break_even import break_even_rates
from crudeplan.analysis.values.marginals import marginal_values
from crudeplan.analysis.workers.workers import Pool
from crudeplan.assets.session import SessionParam, describe
from crudeplan.case.case import Case
from crudeplan.network.elements import Network
from crudeplan.results.tables import published_frame
from crudeplan.service.brief import Brief
from crudeplan.service.scenarios import Scenarios, plan_scenarios
from crudeplan.solving.solution import Solution
from crudeplan.tables import PUBLISHED
from crudeplan.warehouse.record import Record

Question = Callable[[Baseline, Pool, OnStep], Answer]

_QUESTIONS: dict[str, Question] = {
    "sensitivity": run_sweeps,
    "tornado": tornado,
    "marginal_values": marginal_values,
    "break_even_rates": break_even_rates,
}

#: The assets whose value is an `Answer`, each named for its published table.
ANSWERS = (*_QUESTIONS, "audits", "scenario_comparison")


@dg.asset(group_name="analysis", deps=["plan"])
def baseline(case: Case, network: Network, solution: Solution) -> Baseline:
    """The verified plan, as the point from which each question is asked."""
    return Baseline(case, network, solution)


def _answer_asset(table: str, ask: Question) -> dg.AssetsDefinition:
    @dg.asset(name=table, description=PUBLISHED[table].description, group_name="analysis")
    def answer(session: SessionParam, baseline: Baseline) -> dg.Output[Answer]:
        if not session.request.with_sweeps:
            return _output(Answer(published_frame(table)))
        on_step = session.listener.steps(table.replace("_", " "))
        return _output(ask(baseline, session.pool(baseline.case.settings), on_step))

    return answer


answers = [_answer_asset(table, ask) for table, ask in _QUESTIONS.items()]


@dg.asset(group_name="analysis", description=PUBLISHED["audits"].description)
def audits(snapshot: Brief, baseline: Baseline) -> dg.Output[Answer]:
    return _output(audit_all(baseline, snapshot.plans_to_audit))


@dg.asset(group_name="analysis", deps=["plan"])
def scenarios(
    session: SessionParam, snapshot: Brief, replaced_plans: dict[str, Record]
) -> dg.Output[Scenarios]:
    """The case's scenarios, each validated, solved and verified like the base."""
    pool, on_step = session.pool(snapshot.settings), session.listener.steps("scenarios")
    planned = plan_scenarios(snapshot, replaced_plans, pool, on_step, session.dagster_run_id)
    return dg.Output(planned, metadata={"planned": [record.scenario for record in planned.records]})


@dg.asset(group_name="analysis", description=PUBLISHED["scenario_comparison"].description)
def scenario_comparison(plan: Record, scenarios: Scenarios) -> dg.Output[Answer]:
    if not scenarios.outcomes:
        return _output(Answer(published_frame("scenario_comparison")))
    return _output(Answer(side_by_side(plan.summary, scenarios.summaries), scenarios.warnings))


def _output(answer: Answer) -> dg.Output[Answer]:
    return dg.Output(answer, metadata=describe(answer.frame))
