"""Quality limits. Sour crude earns more, and comes overland so that any blend can be had."""

import pytest

import crudeplan
from tests.plan.by_hand import CARGO, LIFTINGS, SITES, STOCKS, shipped, warned

BLENDS = {
    "grades": "grade,family\nlight,sweet\nheavy,sour",
    "margins": "grade,margin,per\nlight,40,t\nheavy,50,t",
    "supply": "source,grade\nField,light\nField,heavy",
    "assays": "grade,sulphur,api,density\nlight,0.2,40,800\nheavy,2.2,25,1000",
}
OVERLAND = BLENDS | {
    "freight_rates": None,
    "inland_rates": "origin,destination,mode,line,rate,per\nField,Works,pipeline,Trunk,2,t",
}
LIMITS = "name,property,period,min,max\n"


@pytest.mark.parametrize(
    ("rows", "heavy_kt"),
    [
        ("Works,sulphur,,,1", 0.4 * 3650),
        ("Trunk,sulphur,,,1", 0.4 * 3650),
        ("Works,api,,37,", 0.2 * 3650),
        ("Works,sour,,,0.6", 0.6 * 3650),
        ("Works,light,,0.25,", 0.75 * 3650),
        # Equal volumes, of which the heavier is 1000/1800 of the tonnes.
        ("Works,density,,,900", 3650 / 1.8),
        ("Works,sulphur,,,1\nWorks,sulphur,2027,,1.2\nWorks,sulphur,2028,,0.3", 0.5 * 3650),
        ("Works,sulphur,2027,,1\nWorks,sulphur,monthly,,1.2", 0.5 * 3650),
    ],
)
@pytest.mark.parametrize("monthly", [False, True])
def test_the_blend_is_as_sour_as_its_limit_allows(plan, monthly, rows, heavy_kt):
    solved = plan(monthly=monthly, quality_limits=LIMITS + rows, **OVERLAND)
    assert solved.product_mix.filter(grade="heavy")["crude_kt"].sum() == pytest.approx(heavy_kt)
    limited = solved.blend_quality.filter(property=rows.split(",")[1], name=rows.split(",")[0])
    assert limited["binding"].null_count() == 0 < limited.height


def test_a_single_months_row_holds_in_that_month_and_not_in_the_annual_plan(plan):
    limits = LIMITS + "Works,sulphur,,,1\nWorks,sulphur,2027-12,,0.4"
    for monthly, values in ((True, [1, 0.4]), (False, [1])):
        blends = plan("2027-11-01", monthly, quality_limits=limits, **OVERLAND).blend_quality
        assert blends.filter(property="sulphur")["value"].to_list() == pytest.approx(values)


def test_a_grade_that_can_reach_a_limit_needs_a_value(plan):
    tables = OVERLAND | {"assays": "grade,sulphur\nlight,0.2"}
    with pytest.raises(crudeplan.CaseError, match=r"row 2, column property: heavy can reach Works"):
        plan(quality_limits=LIMITS + "Works,sulphur,,,1", **tables)


def test_facts_that_cannot_be_run_alone_wait_only_if_nothing_can_blend_them(plan):
    tables = BLENDS | {
        "sites": SITES + "Harbour,port,100,,0",
        "stocks": STOCKS + "Harbour,heavy,2027-12,60",
        "liftings": LIFTINGS + CARGO.replace("light", "heavy") + "2027-12-01,2027-12-02,,",
        "quality_limits": LIMITS + "Works,sulphur,,,1",
    }
    assert not warned(plan("2027-12-01", True, **tables), "waiting")
    solved = plan("2027-12-01", True, **tables | {"supply": "source,grade\nField,heavy"})
    assert solved.stock_levels["closing_kt"].to_list() == [160]
    assert warned(solved, "quality limits keep fixed cargoes and opening stock waiting at Harbour")


@pytest.mark.parametrize(
    ("row", "breach"),
    [
        ("sulphur,,,1.1", "the sulphur at Works in Nov 2027 is 1.2, above its limit of 1.1"),
        ("api,,33,", "is 32.5, below its minimum of 33"),
        ("sour,,,0.4", "is 0.5, above its limit of 0.4"),
        ("density,,890,", "is 888.889, below its minimum of 890"),
    ],
)
def test_the_verifier_finds_each_breach(breaches, row, breach):
    light, heavy = (shipped({"2027-11": 1}, grade) for grade in ("light", "heavy"))
    decisions = {family: light[family] | heavy[family] for family in light}
    assert breaches(decisions, quality_limits=f"{LIMITS}Works,{row}", **BLENDS).endswith(breach)
