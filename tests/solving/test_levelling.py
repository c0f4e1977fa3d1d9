"""Of monthly plans that earn the same, the steadiest is published."""

from collections import Counter
from dataclasses import replace

import pytest

from crudeplan.network.elements import Anchor
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving.optimise import optimise
from crudeplan.verify.verdict import confirm
from tests.solving.cases import EXACT, planned, random_case
from tests.support import CASES, small_case

UNLEVELLED = SolverSettings(gap=0, level=False)
TANKS = "site,kind,storage_kt\nField,source,\nHarbour,port,200\nWorks,refinery,"


def daily_rates(network, solution, refinery):
    runs = Counter()
    for key, kt in solution.runs.items():
        runs[key.site, key.period] += kt
    return [runs[refinery, month] / month.days for month in network.periods]


def test_the_example_runs_level_and_earns_no_less():
    case, network = planned(CASES / "indian-oil", monthly=True)
    solution = optimise(network, EXACT)
    confirm(case, network, solution)
    assert solution.objective == pytest.approx(889_098_162.50, abs=0.005)
    rates = daily_rates(network, solution, "Panipat")
    assert rates == pytest.approx([sum(rates) / 12] * 12, rel=0.02)
    cargoes = Counter()
    for key, count in solution.voyages.items():
        cargoes[key.source, key.load] += count
    assert {cargoes["West Africa", month] for month in network.periods[:11]} == {5, 6}
    assert min(solution.runs.values()) > 10


@pytest.mark.parametrize("seed", range(8))
def test_levelling_never_lowers_the_objective(tmp_path, seed):
    case, network = random_case(tmp_path, seed, monthly=True)
    solution = optimise(network, EXACT)
    confirm(case, network, solution)
    assert solution.objective == pytest.approx(optimise(network, UNLEVELLED).objective, abs=0.005)


def test_two_grades_are_run_side_by_side_and_not_by_turns(tmp_path):
    tables = {
        "sites": TANKS,
        "grades": "grade\nlight\ndark",
        "margins": "grade,margin,per\nlight,50,t\ndark,40,t",
        "supply": "source,grade,max_kt\nField,light,1200\nField,dark,1200",
    }
    _, network = planned(small_case(tmp_path, **tables), monthly=True)
    solution = optimise(network, EXACT)
    assert list(solution.voyages.values()) == [1] * 24
    assert list(solution.runs.values()) == pytest.approx([100] * 24, rel=0.1)


@pytest.mark.parametrize(("share", "is_level"), [(0, False), (0.001, False), (0.02, True)])
def test_level_within_spends_no_more_than_its_share(tmp_path, share, is_level):
    """The margin is a dollar higher from July, so the best plan runs all that it can then."""
    tables = {
        "sites": TANKS,
        "margins": "grade,margin,per,valid_from\nlight,50,t,\nlight,51,t,2027-07-01",
        "supply": "source,grade,max_kt\nField,light,1200",
    }
    case, network = planned(small_case(tmp_path, **tables), monthly=True)
    solution = optimise(network, SolverSettings(gap=0, level_within=share))
    confirm(case, network, solution)
    assert 48e6 * (1 - share) - 0.01 <= solution.objective <= 48e6 + 0.01
    assert solution.bound == pytest.approx(48e6)
    rates = daily_rates(network, solution, "Works")
    assert (max(rates) - min(rates) < 0.2) == is_level


def test_a_replan_keeps_the_published_voyages_before_it_levels(tmp_path):
    _, network = planned(small_case(tmp_path, sites=TANKS), monthly=True)
    published = {x.key: count for x, count in zip(network.sailings, [3, 3, 3, 1], strict=False)}
    solution = optimise(replace(network, anchor=Anchor({"voyages": published})), EXACT)
    assert solution.voyages == published
    assert len([rate for rate in daily_rates(network, solution, "Works") if rate]) > 4
