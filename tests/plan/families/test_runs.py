"""Refinery runs."""

import pytest

from tests.plan.by_hand import shipped, warned

TWO_GRADES = {
    "grades": "grade,family,yield\nlight,sweet,0.9\nheavy,sour,1",
    "supply": "source,grade,max_kt\nField,light,300\nField,heavy,300",
}


def test_the_grade_that_earns_more_on_its_product_is_run_first(plan):
    margins = "grade,margin,per\nlight,50,t\nheavy,46,t"
    solved = plan(margins=margins, capacities="name,max_kt\nWorks,400", **TWO_GRADES)
    runs = solved.product_mix["grade", "crude_kt", "product_kt"].rows()
    assert runs == [("heavy", 300, 300), ("light", 100, 90)]
    assert solved.product_mix["margin"].sum() == pytest.approx(300_000 * 46 + 90_000 * 50)


@pytest.mark.parametrize("cell", ["heavy", "sour"])
def test_a_grade_with_no_margin_is_warned_of_unless_it_is_barred(plan, cell):
    assert warned(plan(**TWO_GRADES), "heavy has no margin, so is not run, at Works")
    capacities = f"name,grade,max_kt\nWorks,,3650\nWorks,{cell},0"
    assert plan(capacities=capacities, **TWO_GRADES).warnings == ()


def test_the_verifier_finds_each_breach(breaches):
    decisions = shipped({"2027-11": 2})
    [run] = decisions["runs"]
    expired = "grade,margin,per,valid_to\nlight,5,t,2027-01-01"
    assert "light has no margin at Works" in breaches(decisions, margins=expired)
    assert "at Works in Nov 2027: 10 kt short" in breaches(decisions | {"runs": {run: 210}})
    at_a_port = decisions | {"flows": {}, "runs": {run._replace(site="Harbour"): 200}}
    assert "light has no margin at Harbour" in breaches(at_a_port)
