"""Figures for plans that are too large to solve again whole, and how they are verified."""

from dataclasses import replace

import polars as pl
import pytest

from crudeplan.analysis import baseline
from crudeplan.analysis.values.break_even import break_even_rates
from crudeplan.analysis.values.crudes import crude_values
from crudeplan.analysis.values.marginals import marginal_values
from crudeplan.analysis.values.steps import Step, steps_of
from crudeplan.solving import problem
from crudeplan.verify.verdict import VerificationError, verify
from tests.analysis.asking import EXAMPLE, a_cargo_short, ask, baseline_of
from tests.support import small_case

QUESTIONS = {
    marginal_values: ("objective_change", ["name", "grade", "step"]),
    break_even_rates: ("break_even_rate", ["origin", "destination", "mode", "vessel_class"]),
    crude_values: ("break_even_premium", ["source", "vessel_class"]),
}


@pytest.fixture(scope="module")
def example():
    return baseline_of(EXAMPLE)


@pytest.fixture
def as_if_large(monkeypatch):
    """Has a plan with a gap treated as a national one is: repaired, but never solved again."""
    return lambda: monkeypatch.setattr(problem, "SMALL", 0)


@pytest.mark.parametrize("question", QUESTIONS)
def test_repairs_find_the_truth_and_do_not_pass_off_the_plans_gap(example, as_if_large, question):
    figure, key = QUESTIONS[question]
    truth = ask(question, example).frame
    as_if_large()
    found = ask(question, a_cargo_short(example)).frame.filter(method="re-solve")
    both = found.join(truth, on=key, nulls_equal=True)
    assert both.height >= 5
    error = (pl.col(figure) - pl.col(f"{figure}_right")).abs()
    assert both.filter(error > pl.col("uncertainty") + 0.01).is_empty()
    assert both.filter(error > 0.01 * pl.col(figure).abs()).height <= 1


def test_what_a_step_finds_without_needing_it_is_not_its_worth(example, as_if_large, monkeypatch):
    """Left unimproved, the plan is a cargo short, and any repair can find that cargo."""
    truth = ask(marginal_values, example).frame
    as_if_large()
    monkeypatch.setattr(baseline, "_polished", lambda _, plan, *__: plan)
    found = ask(marginal_values, a_cargo_short(example)).frame
    slack = truth.filter(objective_change=0)
    both = found.join(slack, on=QUESTIONS[marginal_values][1], nulls_equal=True)
    assert both["objective_change"].to_list() == [None] * slack.height


def test_where_no_gain_is_found_and_none_is_ruled_out_there_is_no_figure(example, as_if_large):
    as_if_large()
    frame, (fault,) = ask(marginal_values, a_cargo_short(example))
    assert frame.filter(name="Panipat")["objective_change", "method"].unique().rows() == [
        (None, "unknown")
    ]
    assert "are unknown, and left blank" in fault.message


@pytest.mark.parametrize("question", QUESTIONS)
def test_with_no_time_for_a_witness_there_is_no_figure(example, question):
    hurried = replace(example)
    vars(hurried)["reference"] = replace(example.reference, seconds_left=0.0)
    frame, (fault,) = ask(question, hurried)
    assert frame.height >= 5
    assert frame[QUESTIONS[question][0]].is_null().all()
    assert "unknown" in fault.message


def test_the_verifier_allows_a_step_and_no_more(tmp_path):
    base = baseline_of(small_case(tmp_path))
    network = base.network
    [threshold] = (x for x in steps_of(network, base.solution, 1000) if x.cargo_kt)
    plan = base.solve(threshold.taken_in(network), 60).decisions
    for share, breaches in ((1, False), (0.99, True), (0, True)):
        easings = {key: share * kt for key, kt in threshold.easings(network).items()}
        assert bool(verify(base.case, network.horizon, plan, {}, easings).breaches) == breaches


def test_a_witness_that_fails_verification_is_never_published(tmp_path, monkeypatch):
    monkeypatch.setattr(Step, "easings", lambda *_: {})
    with pytest.raises(VerificationError, match="above its limit of 1,050"):
        ask(marginal_values, baseline_of(small_case(tmp_path)))
