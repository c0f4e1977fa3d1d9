"""A family that no speed-up knows of gives a slower plan, and never a wrong one."""

from random import Random

import pulp
import pytest

from crudeplan.model.families import FAMILIES
from crudeplan.model.family import Family, Relief, Variable
from crudeplan.solving import problem as problem_module
from crudeplan.solving.optimise import optimise
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.aggregation import aggregated
from crudeplan.solving.reformulations.model_update import updated
from tests.solving.cases import EXACT, plain_optimum, synthetic


class Addition(Family):
    name, label = "addition", "a rule made for the test"

    def __init__(self, seed):
        self.seed = seed


class IdleRow(Addition):
    def rows(self, network, variables):
        yield "idle", pulp.lpSum(variables["voyages"].values()) <= 1e6


class Sulphur(Addition):
    """Tells apart grades that the rest of the model treats alike."""

    def rows(self, network, variables):
        random = Random(self.seed)
        excess = {grade: random.uniform(-1, 1) for grade in network.grades}
        for at in sorted({(key.site, key.period) for key in variables["runs"]}):
            runs = ((k, x) for k, x in variables["runs"].items() if (k.site, k.period) == at)
            yield at, pulp.lpSum(excess[key.grade] * x for key, x in runs) <= 0


class Expansion(Addition):
    """A binary for each of some maximums, which doubles it at a price."""

    kinds = ()

    def limits(self, network):
        found = [x for x in network.limits if x.kind in self.kinds and x.side == "max"]
        found = [x for x in found if x.grade is None or x.kind == "supply"]
        return Random(self.seed).sample(found, min(len(found), 4))

    def variables(self, network):
        for limit in self.limits(network):
            yield Variable(limit.key, 4000 * limit.amount, upper=1, is_integer=True)

    def relief(self, network):
        return [Relief(limit.key, limit.key, limit.amount) for limit in self.limits(network)]


class MoreSupply(Expansion):
    kinds = ("supply",)


class MoreRefining(Expansion):
    kinds = ("refinery",)


class RandomRows(Addition):
    """Rows over any columns, with either sign, each of which a binary can ease."""

    def variables(self, network):
        random = Random(self.seed)
        return [Variable(n, random.uniform(-1e5, 3e6), upper=1, is_integer=True) for n in range(6)]

    def rows(self, network, variables):
        random = Random(self.seed)
        for n, binary in variables[self.name].items():
            terms = [
                random.choice([-0.5, 1, 1, 2]) * (100 if family == "voyages" else 1) * x
                for family in random.sample(["voyages", "flows", "runs"], random.randint(1, 3))
                for x in random.sample(list(variables[family].values()), 12)
            ]
            yield n, pulp.lpSum(terms) <= random.uniform(50, 900) * (1 + binary)


@pytest.fixture(params=[(1, False), (2, False), (3, True)], ids=str)
def network(request, tmp_path, monkeypatch):
    """One on which aggregation, the cuts and the whole search all run."""
    seed, monthly = request.param
    monkeypatch.setattr(problem_module, "SMALL", 0)
    _, network = synthetic(
        tmp_path, seed, monthly=monthly, month=11 if monthly else 1, size=(6, 2, 3, 6)
    )
    plain = Problem.of(network)
    assert aggregated(plain).matrix.width < plain.matrix.width
    return network


@pytest.fixture
def added():
    known = list(FAMILIES)
    yield FAMILIES.append
    FAMILIES[:] = known


def assert_plain_optimum(network):
    solution = optimise(network, EXACT)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(plain_optimum(network), rel=1e-9)
    assert all(amount == 1 for amount in solution.decisions["addition"].values())
    return solution


@pytest.mark.parametrize("family", [IdleRow, Sulphur, MoreSupply, MoreRefining, RandomRows])
def test_the_optimum_is_the_plain_models(network, added, family):
    added(family(len(network.sailings)))
    assert_plain_optimum(network)


def test_it_holds_on_a_case_that_is_large_by_itself(tmp_path, added):
    _, network = synthetic(tmp_path, size=(24, 4, 4, 9))
    assert not Problem.of(network).is_small
    added(MoreSupply(1))
    solution = optimise(network, EXACT.model_copy(update={"gap": 0.002}))
    assert solution.decisions["addition"]
    assert solution.bound >= plain_optimum(network, gap=0.002) >= solution.objective * 0.997


def test_a_built_model_is_not_reused_unless_every_family_vouches_for_it(network, added):
    added(IdleRow(0))
    assert updated(Problem.of(network), network) is None
