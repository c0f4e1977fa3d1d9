import pulp
import pytest

from crudeplan.errors import CaseError
from crudeplan.model.expressions import linear
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.clock import Clock
from crudeplan.solving.cores import usable_cores
from crudeplan.solving.matrix import Matrix
from crudeplan.solving.optimise import optimise
from crudeplan.solving.problem import Problem
from crudeplan.solving.solvers.backend import check_solver, solve
from crudeplan.solving.solvers.highs import Highs
from crudeplan.verify.verdict import confirm
from tests.solving.cases import planned
from tests.support import CASES


@pytest.fixture(params=["HiGHS", "CBC", "scip"])
def settings(request):
    try:
        check_solver(request.param)
    except CaseError as error:
        pytest.skip(str(error))
    return SolverSettings(name=request.param, gap=0)


def run_solver(problem, settings):
    matrix = Matrix.of(problem.objective, problem.variables(), problem.constraints())
    return solve(matrix, check_solver(settings.name), settings.gap, Clock(settings.time_limit))


def two_integers():
    problem = pulp.LpProblem("test")
    x, y = (problem.add_variable(name, 0, None, pulp.LpInteger) for name in "xy")
    return problem, x, y


def test_each_solver_finds_the_example_to_the_cent_and_prints_nothing(settings, capfd):
    case, network = planned(CASES / "indian-oil")
    solution = optimise(network, settings)
    confirm(case, network, solution)
    assert (solution.status, solution.gap) == ("optimal", 0)
    assert solution.objective == pytest.approx(895_988_080.36, abs=0.005)
    assert capfd.readouterr() == ("", "")


def test_the_bound_holds_at_a_loose_gap_and_counts_the_constant(settings):
    problem, x, y = two_integers()
    problem += -7 * x - 5 * y - 100
    problem += 27 * x + 19 * y <= 100
    outcome = run_solver(problem, settings.model_copy(update={"gap": 0.05}))
    assert outcome.status == "optimal"
    assert -126.32 <= outcome.bound <= -126 + 1e-6
    assert -outcome.values @ [7, 5] - 100 <= 0.95 * outcome.bound


def test_no_whole_solution_is_infeasible(settings):
    problem, x, y = two_integers()
    problem += x + y
    problem += 27 * x + 19 * y == 50
    assert run_solver(problem, settings).status == "infeasible"


@pytest.mark.parametrize(("total", "status"), [(54, "unbounded"), (50, "infeasible")])
def test_only_a_problem_with_a_solution_is_unbounded(settings, total, status):
    problem, x, y = two_integers()
    problem += x - problem.add_variable("free", 0)
    problem += 27 * x + 19 * y == total
    assert run_solver(problem, settings).status == status


@pytest.mark.parametrize(("least", "status"), [(0, "optimal"), (5, "infeasible")])
@pytest.mark.parametrize("is_empty", [True, False])
def test_a_row_with_no_variables_still_counts(is_empty, least, status):
    problem, x, _ = (pulp.LpProblem("test"), None, None) if is_empty else two_integers()
    problem.setObjective(linear([] if is_empty else [(x, 1)]))
    problem.addConstraint(linear() >= least, "nothing")
    assert run_solver(problem, SolverSettings()).status == status


def test_a_linear_program_has_duals_in_its_own_units(settings):
    problem = pulp.LpProblem("test")
    x, y = problem.add_variable("x", 0), problem.add_variable("y", 0)
    problem += -3e9 * x - 1e9 * y
    problem += x + y <= 4, "room"
    best = run_solver(problem, settings)
    assert (best.bound, best.values[0], best.reduced_costs[1], *best.duals) == (-12e9, 4, 2e9, -3e9)


def test_highs_works_after_other_code_has_given_it_more_threads():
    problem, x, y = two_integers()
    problem += -x - y
    problem += 2 * x + 3 * y <= 7
    run_solver(problem, SolverSettings())
    problem.solve(pulp.HiGHS(msg=False, threads=1))
    problem.solverModel.resetGlobalScheduler(True)
    problem.solve(pulp.HiGHS(msg=False, threads=2))
    assert run_solver(problem, SolverSettings()).bound == -3


def test_pulp_names_work_in_any_letter_case():
    for name in pulp.listSolvers(onlyAvailable=True):
        assert check_solver(name.swapcase()) == name


@pytest.mark.parametrize("name", ["hihgs", "", "MIPCL_CMD"])
def test_an_unknown_or_missing_solver_lists_those_available(name):
    with pytest.raises(CaseError, match=f"'{name}' is not available; choose from .*highs"):
        check_solver(name)


@pytest.mark.parametrize("method", ["simplex", "ipm"])
def test_a_linear_program_is_solved_by_the_method_asked_for(method):
    _, network = planned(CASES / "indian-oil", monthly=True)
    result = Highs(Problem.of(network).matrix.relaxed(), solver=method).solve(Clock())
    assert (result.status, result.work > 0) == ("optimal", method == "simplex")


@pytest.mark.parametrize(("quota", "cores"), [("max 100000", 3), ("150000 100000", 2)])
def test_only_the_cores_that_may_be_used_are_counted(tmp_path, monkeypatch, quota, cores):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr("crudeplan.solving.cores._QUOTA", tmp_path / "cpu.max")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 5, 9})
    assert usable_cores() == cores
