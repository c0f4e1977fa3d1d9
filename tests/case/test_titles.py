"""A title's unit is held against the figures as the whole case reads them."""

import pytest


def said(case):
    return [fault.message for fault in case.warnings if fault.message.startswith("says")]


@pytest.mark.parametrize(
    ("title", "columns", "warnings"),
    [
        ("Sulphur in ppm", "sulphur,nickel", 1),
        ("All values in mg/kg", "sulphur,nickel", 1),
        ("Nickel (ppb)", "sulphur,nickel", 1),
        ("Sulphur in wt%; metals in ppm", "sulphur,nickel", 0),
        ("Sulphur in ppm", "sulphur (ppm),nickel", 0),
        ("API and density at 15 °C", "sulphur,nickel", 0),
    ],
)
def test_assays(small, title, columns, warnings):
    small.write("assays.csv", title, f"grade,{columns}", "Gulf medium,2,9", "Atlantic light,1,3")
    small.write("quality_limits.csv", "name,property,max,unit", "Coast,nickel,20,ppm")
    assert len(said(small.load())) == warnings


@pytest.mark.parametrize(("currency", "warnings"), [("USD", 0), ("EUR", 1)])
def test_a_scenario(small, currency, warnings):
    small.write("scenarios/low/margins.csv", f"In {currency}/bbl", "grade,margin", "sour,4")
    assert len(said(small.load("low"))) == warnings
