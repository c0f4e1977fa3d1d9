"""What `init` writes."""

import shlex

import pytest

from crudeplan.case.loading import load_case
from crudeplan.examples import EXAMPLES
from tests.support import run


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_rolls_and_passes_its_check_with_the_options_suggested(tmp_path, example):
    *_, suggested = run("init", tmp_path, "--example", example).stdout.partition("crudeplan plan")
    assert load_case(tmp_path).settings.planning.horizon_months == 12
    checked = run("check", *shlex.split(suggested))
    assert checked.exit_code == 0
    assert "warning:" not in checked.output
