"""Values from an independent textbook model of the same rules."""

import pytest

import crudeplan
from tests.support import CASES, copy_case, edit

ROUNDED = """\
origin,destination,mode,line,grade,rate,currency,per
Vadinar,Koyali,pipeline,SMPL,,8139,USD,kt
Vadinar,Mathura,pipeline,SMPL,,20771,USD,kt
Vadinar,Panipat,pipeline,SMPL,,23370,USD,kt
Mundra,Panipat,pipeline,MPPL,sour,20368,USD,kt
Vadinar,Koyali,rail,,,10851,USD,kt
Vadinar,Mathura,rail,,,27694,USD,kt
Vadinar,Panipat,rail,,,31160,USD,kt
Mundra,Koyali,rail,,,47466,USD,kt
Mundra,Mathura,rail,,,30623,USD,kt
Mundra,Panipat,rail,,,27157,USD,kt
"""
FEW_VLCCS = "vessel_class,cargo_kt,max_voyages\nVLCC,270,100\nSuezmax,135,\nLR-II,60,\n"


def solve(folder, as_of="2027-01-01", **options):
    return crudeplan.solve(crudeplan.load_case(folder), as_of=as_of, **{"gap": 0} | options)


def totals(frame, by, column):
    return dict(frame[by, column].group_by(by).sum().iter_rows())


def test_the_annual_plan():
    plan = solve(CASES / "indian-oil")
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert round(plan.objective, 2) == round(plan.bound, 2) == 895_988_080.36
    voyages = totals(plan.shipping_requirements, "vessel_class", "voyages")
    assert voyages == {"VLCC": 117, "Suezmax": 15, "LR-II": 33}
    product = totals(plan.product_mix, "grade", "product_kt")
    assert product == pytest.approx({"sweet": 19_579.5, "sour": 14_235.75})
    assert set(plan.inland_flows["mode"]) == {"pipeline"}


@pytest.mark.parametrize(
    ("table", "old", "new", "objective"),
    [
        ("inland_rates", None, ROUNDED, 895_977_807.50),
        ("exchange_rates", "INR,70", "INR,84", 988_194_923.21),
        ("vessels", None, FEW_VLCCS, 878_988_080.36),
        ("capacities", "Koyali,,15000", "Koyali,,16000", 911_219_508.93),
        ("capacities", "Koyali,,15000", "Koyali,,18000", 940_863_591.07),
        ("capacities", "Panipat,,15000", "Panipat,,16000", 895_988_080.36),
        ("capacities", "SMPL,,30000", "SMPL,,20000", 877_852_630.36),
        ("supply", "17000", "17010", 901_157_780.36),
        ("inland_rates", "MPPL,sour", "MPPL,", 896_258_273.21),
    ],
    ids=lambda value: str(value)[:20],
)
def test_variations(tmp_path, table, old, new, objective):
    path = copy_case("indian-oil", tmp_path / "case") / f"{table}.csv"
    edit(path, old or path.read_text(), new)
    assert round(solve(path.parent).objective, 2) == objective


def test_refineries_that_must_run_full_have_no_plan(tmp_path):
    case = copy_case("indian-oil", tmp_path / "case")
    (case / "capacities.csv").write_text(
        "name,min_kt,max_kt\nKoyali,15000,15000\nMathura,9000,9000\nPanipat,15000,15000\n"
    )
    with pytest.raises(crudeplan.NoPlanError, match="39,000"):
        solve(case)


def test_the_monthly_plan():
    # The optimum ends in exactly .50. The reference's cent less is its solver's tolerance.
    plan = solve(CASES / "indian-oil", monthly=True)
    assert plan.objective == pytest.approx(889_098_162.49, abs=0.011)


def replan(folder, rule):
    case = copy_case("replan", folder / "case")
    with (case / "settings.toml").open("a", encoding="utf-8") as file:
        file.write(f"\n[planning]\n{rule}\n")
    return case


@pytest.mark.parametrize(
    ("rule", "objective"), [("", 665_150_883.16), ('annual_prices = "as-of"', 677_500_941.43)]
)
def test_the_annual_replan(tmp_path, rule, objective):
    assert round(solve(replan(tmp_path, rule), "2027-04-01").objective, 2) == objective


@pytest.mark.parametrize(
    ("rule", "least", "most"),
    [("", 508_266_020, 508_298_084), ("cargo_tolerance = 0", 508_280_371, 508_280_857)],
)
def test_the_monthly_replan(tmp_path, rule, least, most):
    """The reference knows the optimum only to lie between two figures."""
    plan = solve(replan(tmp_path, rule), "2027-04-01", monthly=True, gap=1e-4, time_limit=200)
    assert plan.status == "optimal"
    assert least * (1 - 1e-4) <= plan.objective <= most
    assert plan.bound >= least
    assert plan.shipping_requirements.filter("fixed")["cargo_kt"].to_list() == [60]
