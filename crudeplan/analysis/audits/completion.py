"""What somebody's own plan leaves open is filled in: first to break least, then to earn most."""

from dataclasses import replace

from crudeplan.analysis.audits.own_plan import OwnPlan
from crudeplan.decisions import Decisions
from crudeplan.errors import TimeLimitError
from crudeplan.model.formulation import BALANCE
from crudeplan.network.elements import Network
from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import Slack, elastic, slacks_for
from crudeplan.solving.matrix import Matrix
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.highs import Highs, Result

#: Crude that has no room is left stranded, where it earns nothing, sooner than run above a limit.
_WEIGHTS = {"min": 1.0, "stranded": 2.0, "max": 4.0, "conjured": 1000.0}


def complete(network: Network, plan: OwnPlan, seconds: float) -> Decisions:
    """The plan as given, with its runs, stocks, projects and any inland flows that it lacks."""
    voyages = plan.voyages
    given: Decisions = {"voyages": voyages} | ({} if plan.flows is None else {"flows": plan.flows})
    sailings = tuple(sailing for sailing in network.sailings if sailing.key in voyages)
    problem = Problem.of(replace(network, sailings=sailings))
    matrix, amounts = problem.matrix, problem.values_of(given)
    lower, upper, integrality = matrix.lower.copy(), matrix.upper.copy(), matrix.integrality.copy()
    for columns in map(problem.columns_of, given):
        lower[columns] = upper[columns] = amounts[columns]
        integrality[columns] = False

    slacks = slacks_for(problem, network.limits, [_WEIGHTS[x.side] for x in network.limits])
    for row in problem.rows[BALANCE].values():
        slacks += [Slack(row, 1, _WEIGHTS["stranded"]), Slack(row, -1, _WEIGHTS["conjured"])]
    eased = elastic(replace(matrix.within(lower, upper), integrality=integrality), slacks)
    least = _minimum(eased.matrix, seconds)
    values = _minimum(eased.earning(least.bound), seconds).values
    assert values is not None
    return {**problem.decisions_in(values[: matrix.width]), **given}


def _minimum(matrix: Matrix, seconds: float) -> Result:
    result = Highs(matrix).solve(Clock(seconds))
    if result.status != "optimal":
        raise TimeLimitError(f"the plan's runs could not be worked out ({result.status})")
    return result
