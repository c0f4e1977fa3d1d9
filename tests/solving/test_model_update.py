"""A built model that is given new prices and limits is the model that would be built afresh."""

import pickle
from dataclasses import fields, replace
from itertools import product
from random import Random

import numpy as np
import pytest

from crudeplan.analysis.baseline import Baseline
from crudeplan.solving.optimise import optimise
from crudeplan.solving.problem import Problem
from crudeplan.solving.reformulations.model_update import updated
from tests.solving.cases import EXACT, plain_optimum, planned, random_case, rule_case
from tests.support import CASES


@pytest.fixture(scope="module", params=[*product((1, 2), (False, True)), "replan"], ids=str)
def known(request, tmp_path_factory):
    if request.param == "replan":
        return planned(CASES / "replan", monthly=True, month=4)
    seed, monthly = request.param
    return random_case(tmp_path_factory.mktemp("case"), seed, monthly=monthly)


def jolted(network, **columns):
    """Each named element's named figure, up by as much as a fifth."""
    rng = Random(0)
    return replace(
        network,
        **{
            name: tuple(
                replace(x, **{figure: getattr(x, figure) * rng.uniform(1, 1.2)})
                for x in getattr(network, name)
            )
            for name, figure in columns.items()
        },
    )


def assert_same(found, expected):
    for field in fields(expected.matrix):
        figures = [getattr(problem.matrix, field.name) for problem in (found, expected)]
        figures = [x.toarray() if field.name == "a" else x for x in figures]
        np.testing.assert_allclose(*figures, rtol=1e-12, err_msg=field.name)


def test_the_plain_model_takes_any_prices_and_limits(known):
    _, network = known
    changed = jolted(
        network,
        sailings="freight",
        liftings="freight",
        moves="freight",
        runs="margin",
        limits="amount",
    )
    assert_same(updated(Problem.of(network), changed), Problem.of(changed))


def test_any_other_change_needs_a_new_model(known):
    _, network = known
    built = Problem.of(network)
    others = [
        jolted(network, sailings="cargo_kt"),
        replace(network, moves=network.moves[1:]),
        replace(network, limits=network.limits[1:]),
        replace(network, opening={network.runs[0].key[:2]: 1.0}),
        replace(network, liftings=network.sailings[:1]),
    ]
    assert [updated(built, other) for other in others] == [None] * len(others)


def test_a_what_if_builds_nothing_even_on_a_cluster(tmp_path, monkeypatch):
    case, network = random_case(tmp_path, 1, monthly=False)
    sent = pickle.dumps(Baseline(case, network, optimise(network, EXACT)))
    monkeypatch.delattr(Problem, "of")
    changed = jolted(network, sailings="freight", limits="amount")
    solution = pickle.loads(sent).solve(changed, 10)
    assert solution.objective == pytest.approx(plain_optimum(changed), rel=1e-4)


def test_a_changed_quality_limit_needs_a_new_model(tmp_path):
    _, network = planned(rule_case("quality", tmp_path))
    limits = [x.eased(0.1) if x.kind == "quality" else x for x in network.limits]
    assert updated(Problem.of(network), replace(network, limits=tuple(limits))) is None


@pytest.mark.parametrize("rule", ["quality", "ratable", "shortfall", "carrying", "projects"])
@pytest.mark.parametrize("monthly", [False, True])
def test_every_family_takes_new_prices(tmp_path, rule, monthly):
    _, network = planned(rule_case(rule, tmp_path), monthly=monthly)
    changed = jolted(network, runs="margin", projects="annual_cost", entitlements="shortfall_cost")
    changed = replace(changed, carrying={grade: 2 * x for grade, x in network.carrying.items()})
    assert_same(updated(Problem.of(network), changed), Problem.of(changed))
