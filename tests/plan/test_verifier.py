"""The verifier as a whole. Each family's breaches are in that family's own test."""

import re
from dataclasses import replace
from datetime import date

import pytest

import crudeplan
from crudeplan.horizon import Horizon
from crudeplan.model.families import FAMILIES
from crudeplan.planning.preparation import prepare
from crudeplan.solving.optimise import optimise
from crudeplan.verify.verdict import RULES, VerificationError, confirm
from tests.plan.by_hand import shipped
from tests.support import ROOT, small_case


def test_a_sound_plan_passes_and_is_priced(verdict):
    found = verdict(shipped({"2027-11": 2}))
    assert (found.breaches, found.objective) == ((), pytest.approx(7_800_000))


def test_a_family_that_it_does_not_know_is_refused_even_with_no_variables(breaches):
    assert breaches(shipped({"2027-11": 2}) | {"swaps": {}}) == "the verifier has no rule for swaps"


def test_a_mispriced_solution_or_a_false_bound_is_refused(tmp_path):
    case = crudeplan.load_case(small_case(tmp_path))
    network = prepare(case, Horizon(date(2027, 11, 1), 2027))
    solution = optimise(network, case.settings.solver)
    with pytest.raises(VerificationError, match=re.escape("comes to 39,000,000.00")):
        confirm(case, network, replace(solution, objective=solution.objective - 1))
    with pytest.raises(VerificationError, match="bound"):
        confirm(case, network, replace(solution, bound=solution.objective - 1))


@pytest.mark.parametrize("name", [family.name for family in FAMILIES])
def test_each_family_has_its_verifier_rule_its_own_test_and_its_entry_in_the_manual(name):
    assert RULES.get(name)
    own = (ROOT / "tests" / "plan" / "families" / f"test_{name}.py").read_text(encoding="utf-8")
    tests = re.findall(r"^def test_(\w+)", own, re.MULTILINE)
    assert {test.startswith("the_verifier") for test in tests} == {True, False}
    assert f"\n| `{name}` |" in (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
