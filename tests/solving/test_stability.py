from dataclasses import replace

import pytest

from crudeplan.decisions import FlowKey, VoyageKey
from crudeplan.network.elements import Anchor
from crudeplan.settings.solver import SolverSettings
from crudeplan.solving import problem as problem_module
from crudeplan.solving.optimise import optimise
from crudeplan.verify.verdict import confirm
from tests.solving.cases import EXACT, planned, random_case, synthetic
from tests.support import CASES, small_case


@pytest.fixture(params=["plain", "with every speed-up"])
def replan(request, tmp_path, monkeypatch):
    """Plans a case with two like ports, from a plan with so many voyages to each."""
    if request.param != "plain":
        monkeypatch.setattr(problem_module, "SMALL", 0)

    def plan(east, west, *, supply=1000, west_rate=10, change_cost=0, flows=None):
        case, network = planned(
            small_case(
                tmp_path,
                sites="site,kind\nField,source\nEast,port\nWest,port\nWorks,refinery",
                supply=f"source,grade,max_kt\nField,light,{supply}",
                freight_rates="source,port,vessel_class,rate,per\n"
                f"Field,East,Tanker,10,t\nField,West,Tanker,{west_rate},t",
                inland_rates="origin,destination,mode,rate,per\n"
                "East,Works,pipeline,1,t\nEast,Works,rail,1,t\nWest,Works,pipeline,1,t",
            )
        )
        counts = {"East": east, "West": west, "Closed": 2}
        [year] = network.periods
        voyages = {
            VoyageKey("Field", port, "Tanker", "light", None, year): n for port, n in counts.items()
        }
        flows = {
            FlowKey("East", "Works", m, None, "light", None, year): kt
            for m, kt in (flows or {}).items()
        }
        network = replace(network, anchor=Anchor({"voyages": voyages, "flows": flows}, change_cost))
        solution = optimise(network, EXACT)
        confirm(case, network, solution)
        assert solution.status == "optimal"
        return tuple(solution.voyages.get(key, 0) for key in voyages)[:2], solution

    return plan


@pytest.mark.parametrize("east", [0, 3, 10])
def test_of_equal_plans_the_published_one_stays(replan, east):
    assert replan(east, 10 - east)[0] == (east, 10 - east)


@pytest.mark.parametrize("supply", [900, 1100])
def test_a_change_of_one_cargo_moves_one_voyage(replan, supply):
    (east, west), _ = replan(4, 6, supply=supply)
    assert (east + west, abs(east - 4) + abs(west - 6)) == (supply / 100, 1)


def test_of_equal_flows_the_published_ones_stay(replan):
    _, solution = replan(4, 6, flows={"pipeline": 123.4, "rail": 276.6})
    assert list(solution.flows.values()) == [123.4, 276.6, 600]


def test_a_gain_of_a_dollar_a_voyage_is_taken(replan):
    assert replan(4, 6, west_rate=9.99999)[0] == (0, 10)


@pytest.mark.parametrize(
    ("change_cost", "voyages", "objective"),
    [(49_000, (0, 10), 40e6), (50_000, (4, 6), 39.6e6), (1e12, (4, 6), 39.6e6)],
)
def test_a_change_must_earn_its_cost_which_is_not_in_the_objective(
    replan, change_cost, voyages, objective
):
    found, solution = replan(4, 6, west_rate=9, change_cost=change_cost)
    assert (found, solution.objective, solution.gap) == (voyages, pytest.approx(objective), 0)


def anchored(network, solution, change_cost=0):
    return replace(network, anchor=Anchor(solution.decisions, change_cost))


@pytest.mark.parametrize("seed", range(6))
def test_an_unchanged_case_gives_the_very_same_plan(tmp_path, seed):
    _, network = random_case(tmp_path, seed, monthly=True)
    mirrored = {name: getattr(network, name)[::-1] for name in ("sailings", "moves", "runs")}
    first = optimise(replace(network, **mirrored), EXACT)
    again = optimise(anchored(network, first), EXACT)
    assert (again.voyages, again.flows) == (first.voyages, first.flows)


def test_an_unchanged_national_case_gives_the_very_same_plan():
    _, network = planned(CASES / "national", monthly=True, month=9)
    first = optimise(network, SolverSettings(gap=0.02))
    again = optimise(anchored(network, first), SolverSettings(gap=0.02))
    assert (again.voyages, again.flows) == (first.voyages, first.flows)


def test_a_large_plan_that_no_longer_fits_is_mended_not_made_anew(tmp_path):
    case, network = synthetic(tmp_path, monthly=True)
    settings = SolverSettings(gap=0.02)
    first = optimise(network, settings)
    lost = next(iter(first.voyages))
    sailings = tuple(sailing for sailing in network.sailings if sailing.key != lost)
    again = optimise(anchored(replace(network, sailings=sailings), first), settings)
    confirm(case, network, again)
    keys = first.voyages.keys() | again.voyages.keys()
    changes = sum(abs(first.voyages.get(key, 0) - again.voyages.get(key, 0)) for key in keys)
    assert changes < sum(first.voyages.values()) / 10
