"""Each speed-up keeps the optimum of the plain model, on seeded random cases."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crudeplan.settings.solver import SolverSettings
from crudeplan.solving import problem as problem_module
from crudeplan.solving.clock import Clock
from crudeplan.solving.finishing.fix_and_resolve import settle
from crudeplan.solving.matrix import Matrix, Row
from crudeplan.solving.optimise import optimise
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.aggregation import pools_of
from crudeplan.solving.reformulations.cuts import tighten
from crudeplan.solving.reformulations.knapsacks import Hull, Knapsack, knapsacks_of
from crudeplan.solving.reformulations.totals import Totals
from crudeplan.solving.search.relax_and_fix import stage_by_stage
from crudeplan.solving.search.root_cuts import guide
from crudeplan.solving.search.warm_start import catch_up
from crudeplan.solving.solvers.highs import Highs
from crudeplan.verify.verdict import confirm
from tests.solving.cases import EXACT, plain_optimum, planned, random_case, synthetic
from tests.support import CASES, small_case


@pytest.fixture(scope="module", params=list(product(range(12), [False, True])), ids=str)
def known(request, tmp_path_factory):
    seed, monthly = request.param
    case, network = random_case(tmp_path_factory.mktemp("case"), seed, monthly=monthly)
    return case, network, pytest.approx(plain_optimum(network), abs=0.01)


@pytest.fixture(autouse=True)
def nothing_is_small(monkeypatch):
    monkeypatch.setattr(problem_module, "SMALL", 0)


def test_pooling_never_wrongs_a_plan_and_is_exact_without_closing_stock(known):
    _, network, optimum = known
    problem = Problem.quickest(network)
    result = Highs(problem.matrix).solve(Clock())
    plan = settle(network, problem.voyages_in(result.values), prune=True)
    assert -result.bound >= optimum.expected - 0.01
    assert plan.objective <= optimum.expected + 0.01
    if not network.tanks:
        assert -result.bound == optimum
        assert plan.objective == optimum


def test_cuts_keep_the_optimum(known):
    _, network, optimum = known
    problem = Problem.plain(network)
    relaxation = Highs(problem.matrix.relaxed())
    loose = relaxation.solve(Clock())
    cuts, tight = tighten(relaxation, loose, knapsacks_of(problem), Clock())
    assert -loose.bound + 0.01 >= -tight.bound >= optimum.expected - 0.01
    assert -Highs(problem.matrix.with_rows(cuts)).solve(Clock()).bound == optimum


def test_the_guide_lies_between_the_relaxation_and_the_best_plan():
    _, network = planned(CASES / "national")
    matrix, sailings = Problem.quickest(network).matrix, len(network.sailings)
    loose = Highs(matrix.relaxed()).solve(Clock())
    tighter, tight = guide(matrix, loose, sailings, Clock())
    best_known = 2_760_520_000
    assert best_known <= -tight.bound < (best_known - loose.bound) / 2
    assert len(tight.duals) == len(tighter.most) > len(matrix.most)
    assert guide(matrix, loose, sailings, Clock(0)) == (matrix, loose)


def test_totals_keep_the_optimum(known):
    _, network, optimum = known
    totals = Totals(network.sailings)
    matrix = totals.added_to(Problem.plain(network).matrix)
    assert -Highs(matrix, **totals.options).solve(Clock()).bound == optimum


def test_stages_give_whole_voyages_that_fit(known):
    _, network, optimum = known
    problem = Problem.plain(network)
    relaxed = Highs(problem.matrix.relaxed()).solve(Clock())
    counts = stage_by_stage(problem.matrix, relaxed, problem.cargoes, Clock())
    assert (counts == counts.round()).all()
    assert -problem.matrix.cost_of(problem.completed(counts, Clock())) <= optimum.expected + 0.01


@pytest.mark.parametrize(("seed", "monthly"), [(1, False), (2, False), (1, True)])
def test_catching_up_leaves_a_lane_that_has_become_ruinous(tmp_path, seed, monthly):
    _, network = synthetic(tmp_path, seed, monthly=monthly, month=10 if monthly else 1)
    voyages = optimise(network, SolverSettings(gap=0.02)).voyages
    busiest = max(voyages, key=voyages.get)[:3]
    sailings = [replace(x, freight=1e8) if x.key[:3] == busiest else x for x in network.sailings]
    problem = Problem.plain(replace(network, sailings=tuple(sailings)))
    matrix, stale = problem.matrix, problem.completed(problem.counts_of(voyages), Clock())
    bound = Highs(matrix.relaxed()).solve(Clock()).bound
    fresh = catch_up(matrix, stale, len(sailings), bound, Clock())
    assert busiest not in {key[:3] for key in problem.voyages_in(fresh)}
    exact = problem.completed(problem.counts_in(fresh), Clock())
    assert matrix.cost_of(exact) <= matrix.cost_of(fresh) + 0.01


def test_all_together_keep_the_optimum(known):
    case, network, optimum = known
    solution = optimise(network, EXACT)
    confirm(case, network, solution)
    assert (solution.status, solution.objective, solution.gap) == ("optimal", optimum, 0)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    room=st.integers(0, 9000).map(lambda tenths: tenths / 10),
    worth=st.dictionaries(
        st.sampled_from([270, 135, 95, 60.1, 45]), st.integers(1, 99), min_size=1
    ),
)
def test_cuts_give_the_hull_of_whole_cargoes(room, worth):
    sizes = tuple(sorted(worth, reverse=True))
    gains = np.array([size * (100 + worth[size]) for size in sizes], float)
    counts = np.array(list(product(*(range(int(room / size) + 2) for size in sizes))))
    fitting = counts[counts @ sizes <= room + 1e-9]
    every = np.arange(len(sizes))
    relaxation = Highs(
        Matrix.empty().with_columns(-gains).with_rows([Row(every, np.array(sizes), most=room)])
    )
    knapsack = Knapsack(Hull(room, sizes), tuple(every[:, None]))
    cuts, result = tighten(relaxation, relaxation.solve(Clock()), [knapsack], Clock())
    for cut in cuts:
        assert (fitting[:, cut.columns] @ cut.coefficients <= cut.most + 1e-9).all()
    assert -result.bound == pytest.approx((fitting @ gains).max(), rel=1e-4, abs=1e-3)


def test_the_national_grades_pool_by_family():
    _, network = planned(CASES / "national")
    pools = pools_of(network)
    assert len(set(pools.values())) == 3
    assert all(network.grades[g].family == network.grades[p].family for g, p in pools.items())


LANE = "origin,destination,mode,grade,rate,per\nHarbour,Works,pipeline,"


@pytest.mark.parametrize(
    ("tables", "pool"),
    [
        ({}, "dark"),
        ({"inland_rates": LANE + "light,1,t"}, "light"),
        ({"inland_rates": LANE + ",1,bbl"}, "light"),
        ({"capacities": "name,grade,max_kt\nWorks,,3650\nWorks,dark,100"}, "light"),
        ({"margins": "grade,margin,per\nlight,50,t"}, "light"),
    ],
)
def test_grades_pool_only_if_treated_alike(tmp_path, tables, pool):
    two_grades = {
        "grades": "grade,barrels_per_tonne\nlight,7.6\ndark,7",
        "margins": "grade,margin,per\nlight,50,t\ndark,30,t",
        "supply": "source,grade,max_kt\nField,light,1050\nField,dark,500",
    }
    _, network = planned(small_case(tmp_path, **two_grades | tables))
    assert pools_of(network) == {"dark": "dark", "light": pool}
