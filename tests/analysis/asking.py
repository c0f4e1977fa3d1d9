"""Solved cases to ask questions about."""

from dataclasses import replace
from datetime import date

from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.workers.workers import open_pool
from crudeplan.case.loading import load_case
from crudeplan.horizon import horizon_for
from crudeplan.planning.preparation import prepare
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


def ask(question, baseline, *arguments):
    with open_pool(baseline.case.settings) as pool:
        return question(baseline, *arguments, pool)
