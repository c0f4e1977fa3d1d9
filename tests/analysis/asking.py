"""Solved cases to ask questions about."""

from dataclasses import replace
from datetime import date

from crudeplan.analysis.baseline import Baseline, solution_of
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.case.loading import load_case
from crudeplan.horizon import horizon_for
from crudeplan.planning.preparation import prepare
from crudeplan.solving.clock import Clock
from crudeplan.solving.optimise import optimise
from tests.support import ROOT

EXAMPLE = ROOT / "crudeplan" / "examples" / "indian-oil"
NEW_YEAR = date(2027, 1, 1)


def priced(folder, scenarios=(), monthly=False, as_of=NEW_YEAR, **analysis):
    """The budgets are ample unless a test sets them, so that a slow machine changes no answer."""
    case = load_case(folder, scenarios)
    analysis = case.settings.analysis.model_copy(update={"time_limit": 3000} | analysis)
    case = replace(case, settings=case.settings.model_copy(update={"analysis": analysis}))
    return case, prepare(case, horizon_for(case.settings, as_of, monthly=monthly))


def baseline_of(folder, **options):
    case, network = priced(folder, **options)
    return Baseline(case, network, optimise(network, case.settings.solver))


def a_cargo_short(baseline):
    """The plan less one voyage, as a solve stopped by its time limit might report it."""
    problem, plan = baseline.problem, baseline.solution
    counts = problem.counts_of(plan.decisions)
    counts[counts.argmax()] -= 1
    worse = solution_of(problem, problem.completed(counts, Clock()), plan)
    return replace(baseline, solution=replace(worse, bound=1.05 * plan.objective))


def ask(question, baseline, *arguments):
    with open_pool(baseline.case.settings) as pool:
        return question(baseline, *arguments, pool)
