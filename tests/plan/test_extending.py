"""The manual's new family works as it is written."""

import re
from datetime import date

import pytest

import crudeplan
from crudeplan.horizon import Horizon
from crudeplan.model.export import as_lp
from crudeplan.model.families import FAMILIES
from crudeplan.planning.preparation import prepare
from crudeplan.verify.verdict import RULES, VerificationError
from tests.support import ROOT, small_case


@pytest.fixture
def page():
    names, families = {}, list(FAMILIES)
    text = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    try:
        exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
        yield names
    finally:
        FAMILIES[:] = families
        RULES.pop("programmes", None)


def test_the_pages_own_tests_pass(page, plan, breaches):
    page["test_too_small_a_supply_is_not_lifted"](plan)
    page["test_the_verifier_finds_too_few"](breaches)


def test_it_is_exported_and_explained_by_its_own_names(page, plan, tmp_path):
    network = prepare(crudeplan.load_case(small_case(tmp_path)), Horizon(date(2027, 1, 1), 2027))
    assert b"programmes.fewest.Field.light:" in as_lp(network)
    with pytest.raises(crudeplan.NoPlanError, match="the fewest cargoes under a contract"):
        plan(supply="source,grade,min_kt,max_kt\nField,light,100,200")


def test_without_its_verifier_rule_nothing_is_published(page, plan):
    del RULES["programmes"]
    with pytest.raises(VerificationError, match="no rule for programmes"):
        plan()
