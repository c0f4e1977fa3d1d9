"""Each speed-up keeps the optimum of the plain model, on seeded random cases."""

from dataclasses import replace
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from crudeplan.settings.solver import SolverSettings
from crudeplan.solving import problem as problem_module
from crudeplan.solving.clock import Clock
from crudeplan.solving.elastic import penalised
from crudeplan.solving.finishing.fix_and_resolve import fix_and_resolve
from crudeplan.solving.matrix import Matrix, MatrixRow
from crudeplan.solving.optimise import optimise
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations import aggregation
from crudeplan.solving.reformulations.aggregation import aggregated, groups_of
from crudeplan.solving.reformulations.cumulative import Cumulative
from crudeplan.solving.reformulations.cuts import tighten
from crudeplan.solving.reformulations.knapsacks import Hull, Knapsack, knapsacks_of
from crudeplan.solving.search.annealing import Cooling, annealed
from crudeplan.solving.search.dive import dive
from crudeplan.solving.search.lns import NeighbourhoodSearch
from crudeplan.solving.search.refill import refilled
from crudeplan.solving.search.relax_and_fix import relax_and_fix
from crudeplan.solving.search.warm_start import repaired
from crudeplan.solving.search.windows import Windows
from crudeplan.solving.solvers.highs import OFTEN_SOLVED, Highs
from crudeplan.verify.verdict import confirm
from tests.solving.cases import EXACT, plain_optimum, planned, random_case, refiner, synthetic
from tests.support import CASES, small_case


@pytest.fixture(scope="module", params=list(product(range(12), [False, True])), ids=str)
def known(request, tmp_path_factory):
    seed, monthly = request.param
    case, network = random_case(tmp_path_factory.mktemp("case"), seed, monthly=monthly)
    return case, network, pytest.approx(plain_optimum(network), abs=0.01)


@pytest.fixture(autouse=True)
def nothing_is_small(monkeypatch):
    monkeypatch.setattr(problem_module, "SMALL", 0)
    monkeypatch.setattr(aggregation, "_WORTHWHILE", 1)


def test_aggregation_never_wrongs_a_plan_and_is_exact_without_closing_stock(known):
    _, network, optimum = known
    problem = aggregated(Problem.of(network))
    result = Highs(problem.matrix).solve(Clock())
    plan = fix_and_resolve(Problem.of(network), problem.matrix.counts_in(result.values))
    assert -result.bound >= optimum.expected - 0.01
    assert plan.objective <= optimum.expected + 0.01
    if not network.tanks:
        assert -result.bound == optimum
        assert plan.objective == optimum


def test_cuts_keep_the_optimum(known):
    _, network, optimum = known
    problem = Problem.of(network)
    relaxation = Highs(problem.matrix.relaxed())
    loose = relaxation.solve(Clock())
    cuts, tight = tighten(relaxation, loose, knapsacks_of(problem.matrix), Clock())
    assert -loose.bound + 0.01 >= -tight.bound >= optimum.expected - 0.01
    assert -Highs(problem.matrix.with_rows(cuts)).solve(Clock()).bound == optimum


def test_cumulative_integers_keep_the_optimum(known):
    _, network, optimum = known
    problem = Problem.of(network)
    model = Cumulative(problem, problem.matrix)
    best = Highs(model.matrix).solve(Clock())
    assert -best.bound == optimum
    values = best.values[: problem.matrix.width]
    assert -problem.matrix.cost_of(values) == optimum
    assert model.with_totals(values) == pytest.approx(best.values, abs=1e-5)


@pytest.mark.parametrize(("seed", "full"), [(1, False), (2, False), (1, True), (2, True)])
def test_a_refiners_last_months_have_the_plain_optimum(tmp_path, seed, full):
    case, network = refiner(tmp_path, seed, full=full)
    solution = optimise(network, EXACT)
    confirm(case, network, solution)
    assert solution.objective == pytest.approx(plain_optimum(network), abs=0.05)


def test_the_neighbourhood_search_mends_a_start_that_breaks_minimums(tmp_path):
    _, network = refiner(tmp_path, month=10)
    problem = Problem.of(network)
    matrix, nothing = problem.matrix, np.zeros(len(problem.cargoes))
    assert problem.completed(nothing, Clock()) is None
    soft = penalised(matrix, matrix.height)
    start = Highs(soft.holding(nothing)).solve(Clock()).values
    search = NeighbourhoodSearch(problem, soft, Highs(soft.relaxed()).solve(Clock()), start)
    trials = search.trials(Clock())
    plan = next(trial.values for trial in islice(trials, 200) if trial.values is not None)
    assert problem.completed(matrix.counts_in(plan), Clock()) is not None


@pytest.fixture(scope="module", params=[1, 2, 3])
def dived(request, tmp_path_factory):
    """A full refiner's half year, its elastic matrix, the relaxation, and a dive's plan."""
    _, network = refiner(tmp_path_factory.mktemp("case"), request.param, month=7)
    problem = Problem.of(network)
    soft = penalised(problem.matrix, problem.matrix.height)
    relaxed = Highs(soft.relaxed()).solve(Clock())
    counts = dive(problem, soft, relaxed, Clock())
    return problem, soft, relaxed, Highs(soft.holding(counts)).solve(Clock()).values


def anneal(problem, matrix, relaxed, start):
    exchanges = Windows(problem, relaxed).exchanges_in(np.ones(matrix.width, bool))
    cooling, random = Cooling(temperature=20_000, length=1), np.random.default_rng(0)
    return annealed(matrix, start, exchanges, cooling, random, Clock()).values


def test_annealing_improves_a_dive_and_prices_its_plan_as_a_fresh_solve_does(dived):
    _, soft, relaxed, start = dived
    better = anneal(*dived)
    assert soft.admits(better)
    assert better[soft.integers] == pytest.approx(soft.counts_in(better), abs=1e-9)
    assert relaxed.bound <= soft.cost_of(better) < soft.cost_of(start)
    fresh = Highs(soft.holding(soft.counts_in(better))).solve(Clock())
    assert soft.cost_of(better) == pytest.approx(fresh.bound, abs=1)


def test_annealing_keeps_the_voyages_bounds_and_rows_that_it_has_never_seen(dived):
    problem, soft, relaxed, start = dived
    fewer = soft.counts_in(start)
    fewer[2::3] = 0
    start = Highs(soft.holding(fewer)).solve(Clock()).values
    held, capped = soft.integers[::3], soft.integers[1::3]
    lower, upper = soft.lower.copy(), soft.upper.copy()
    lower[held] = upper[held] = start[held]
    cap = MatrixRow(capped, np.ones(len(capped)), start[capped].sum(), start[capped].sum())
    narrow = soft.within(lower, upper).with_rows([cap])
    better = anneal(problem, narrow, relaxed, start)
    assert narrow.admits(better)
    assert soft.cost_of(better) < soft.cost_of(start)


def test_no_benders_cut_is_above_the_cost_of_other_voyages(dived):
    _, soft, _, start = dived
    counts, random = soft.counts_in(start), np.random.default_rng(0)
    flows = Highs(soft.holding(counts), **OFTEN_SOLVED)
    cost = flows.solve_again(np.inf).bound
    fewer = [counts * (random.random(len(counts)) > 0.1) for _ in range(6)]
    costs = [Highs(soft.holding(x)).solve(Clock()).bound for x in fewer]
    for at in fewer:
        flows.set_bounds(soft.integers, at, at)
        cut = flows.solve_again(cutoff=cost + 1e6)
        heights = [cut.bound + cut.reduced_costs[soft.integers] @ (x - at) for x in fewer]
        assert (np.array(heights) <= np.array(costs) + 100).all()
        assert cut.bound > cost + 1e6 or cut.status == "optimal"


def test_refilling_puts_ratable_contracts_back_in_pace(dived):
    problem, soft, _, start = dived
    matrix = problem.matrix
    rules = matrix.only_rows(~matrix.rows_with(~matrix.integrality))
    pace = next(x for x in problem.network.limits if (x.kind, x.side) == ("ratable", "max"))
    row, early = matrix.row(problem.row_of(pace)), soft.counts_in(start)
    early[np.isin(matrix.integers, row.columns[row.coefficients > 0])] += 2
    counts = refilled(matrix, Highs(matrix.relaxed()).solve(Clock()), early, Clock())
    before, after = np.zeros((2, matrix.width))
    before[matrix.integers], after[matrix.integers] = early, counts
    assert rules.broken_by(before).any()
    assert not rules.broken_by(after).any()


def test_relax_and_fix_gives_whole_voyages_that_fit(known):
    _, network, optimum = known
    problem = Problem.of(network)
    relaxed = Highs(problem.matrix.relaxed()).solve(Clock())
    counts = relax_and_fix(problem.matrix, relaxed, problem.cargoes, Clock())
    assert (counts == counts.round()).all()
    assert -problem.matrix.cost_of(problem.completed(counts, Clock())) <= optimum.expected + 0.01


@pytest.mark.parametrize(("seed", "monthly"), [(1, False), (2, False), (1, True)])
def test_warm_start_repair_leaves_a_lane_that_has_become_ruinous(tmp_path, seed, monthly):
    _, network = synthetic(tmp_path, seed, monthly=monthly, month=10 if monthly else 1)
    voyages = optimise(network, SolverSettings(gap=0.02)).voyages
    busiest = max(voyages, key=voyages.get)[:3]
    sailings = [replace(x, freight=1e8) if x.key[:3] == busiest else x for x in network.sailings]
    problem = Problem.of(replace(network, sailings=tuple(sailings)))
    matrix, stale = (
        problem.matrix,
        problem.completed(problem.counts_of({"voyages": voyages}), Clock()),
    )
    bound = Highs(matrix.relaxed()).solve(Clock()).bound
    counts = repaired(matrix, stale, bound, Clock())
    fresh = problem.completed(counts, Clock())
    assert busiest not in {key.lane for key in problem.decisions_in(fresh)["voyages"]}
    assert matrix.cost_of(fresh) < matrix.cost_of(stale)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_steps_for_large_cases_keep_the_optimum(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(problem_module, "LARGE", 0)
    case, network = refiner(tmp_path, seed)
    one, two = (optimise(network, EXACT, cores=cores) for cores in (1, 2))
    confirm(case, network, two)
    assert one.decisions == two.decisions
    assert two.objective == pytest.approx(plain_optimum(network), abs=0.05)


def test_all_together_keep_the_optimum(known):
    case, network, optimum = known
    solution = optimise(network, EXACT)
    confirm(case, network, solution)
    assert (solution.status, solution.objective, solution.gap) == ("optimal", optimum, 0)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    room=st.integers(0, 9000).map(lambda tenths: tenths / 10),
    share=st.sampled_from([0, 0, 0.5, 0.9]),
    worth=st.dictionaries(
        st.sampled_from([270, 135, 95, 60.1, 45]), st.integers(-150, 99), min_size=1
    ),
)
def test_cuts_give_the_hull_of_whole_cargoes(room, share, worth):
    sizes = tuple(sorted(worth, reverse=True))
    gains = np.array([size * (100 + worth[size]) for size in sizes], float)
    counts = np.array(list(product(*(range(int(room / size) + 2) for size in sizes))))
    fitting = counts[(share * room <= counts @ sizes) & (counts @ sizes <= room + 1e-9)]
    assume(len(fitting))
    every = np.arange(len(sizes))
    relaxation = Highs(
        Matrix.empty()
        .with_columns(-gains)
        .with_rows([MatrixRow(every, np.array(sizes), share * room, room)])
    )
    knapsack = Knapsack(Hull(room, sizes, share * room), tuple(every[:, None]))
    cuts, result = tighten(relaxation, relaxation.solve(Clock()), [knapsack], Clock())
    for cut in cuts:
        assert (fitting[:, cut.columns] @ cut.coefficients <= cut.upper + 1e-9).all()
    assert -result.bound == pytest.approx((fitting @ gains).max(), rel=1e-4, abs=1e-3)


def test_the_national_grades_group_by_family():
    _, network = planned(CASES / "national")
    groups = groups_of(Problem.of(network))
    assert len(set(groups.values())) == 3
    assert all(network.grades[g].family == network.grades[p].family for g, p in groups.items())


LANE = "origin,destination,mode,grade,rate,per\nHarbour,Works,pipeline,"


@pytest.mark.parametrize(
    ("tables", "group"),
    [
        ({}, "dark"),
        ({"inland_rates": LANE + "light,1,t"}, "light"),
        ({"inland_rates": LANE + ",1,bbl"}, "light"),
        ({"capacities": "name,grade,max_kt\nWorks,,3650\nWorks,dark,100"}, "light"),
        ({"margins": "grade,margin,per\nlight,50,t"}, "light"),
    ],
)
def test_grades_group_only_if_treated_alike(tmp_path, tables, group):
    two_grades = {
        "grades": "grade,barrels_per_tonne\nlight,7.6\ndark,7",
        "margins": "grade,margin,per\nlight,50,t\ndark,30,t",
        "supply": "source,grade,max_kt\nField,light,1050\nField,dark,500",
    }
    _, network = planned(small_case(tmp_path, **two_grades | tables))
    assert groups_of(Problem.of(network)) == {"dark": "dark", "light": group}
