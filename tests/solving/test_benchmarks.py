import pytest

from benchmarks import ablation
from benchmarks.generator import SIZES, generate
from benchmarks.refiner import SHAPES, generate_refiner
from benchmarks.trials import Trial, measure
from crudeplan.solving.optimise import optimise
from tests.solving.cases import EXACT, plain_optimum, planned, refiner
from tests.support import CASES


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("size", ["replan", "national"])
def test_a_seed_gives_one_valid_case(tmp_path, size):
    one, again, other = (
        generate(SIZES[size], seed, tmp_path / str(n)) for n, seed in enumerate([1, 1, 2])
    )
    assert contents(one) == contents(again) != contents(other)
    _, network = planned(one)
    assert list(network.sites.values()).count("source") == SIZES[size].sources


def test_a_seed_gives_one_refiner_whose_horizon_rolls(tmp_path):
    one, again = (generate_refiner(SHAPES["refiner-full"], 1, tmp_path / name) for name in "ab")
    assert contents(one) == contents(again)
    _, network = planned(one, monthly=True)
    assert [year.year for year in network.horizon.years] == [2027, 2028]
    assert {"quality", "ratable"} <= {limit.kind for limit in network.limits}


@pytest.mark.parametrize("solver", ["crudeplan", "textbook", "cumulative"])
def test_a_trial_measures_the_example(solver):
    found = measure(Trial(CASES / "indian-oil", monthly=False, seconds=60, gap=0, solver=solver))
    assert (found.objective, found.bound) == pytest.approx((895_988_080.36,) * 2, abs=0.01)
    assert found.peak_mb > 0


@pytest.mark.parametrize("step", ablation.STAND_INS)
def test_the_search_is_right_without_any_one_step(tmp_path, monkeypatch, step):
    name, stand_in = ablation.STAND_INS[step]
    monkeypatch.setattr(f"crudeplan.solving.{name}", stand_in)
    monkeypatch.setattr("crudeplan.solving.problem.SMALL", 0)
    _, network = refiner(tmp_path, 2)
    assert optimise(network, EXACT).objective == pytest.approx(plain_optimum(network), abs=0.05)
