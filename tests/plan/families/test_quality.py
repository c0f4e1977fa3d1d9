"""Quality limits. Sour crude earns more, and comes overland so that any blend can be had."""

import polars as pl
import pytest

import crudeplan
from crudeplan.case.loading import TableRead, assemble
from tests.plan.by_hand import CARGO, LIFTINGS, SITES, STOCKS, shipped, warned
from tests.support import small_case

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


#: Half the volume is 6/14 of the tonnes in the heavy grade.
BARRELS = {"grades": "grade,barrels_per_tonne\nlight,6\nheavy,8"}


@pytest.mark.parametrize(
    ("heading", "light", "heavy", "limit", "heavy_share"),
    [
        ("Density (°API)", 40, 20, "Density,,30,", 0.5),
        ("Density API", 40, 20, "Density (deg API),,30,", 0.5),
        ("Rho (g/cc)", 0.8, 1, "Rho (kg/m3),,,900", 1 / 1.8),
        ("Gravity (SG)", 0.8, 1, "Gravity,,,0.9", 1 / 1.8),
        ("Density at 15 °C", 800, 1000, "Density at 15 °C,,,900", 1 / 1.8),
        ("Residue (wt%)", 10, 30, "residue,,,20", 0.5),
        ("Residue (vol%)", 10, 30, "residue,,,20%", 6 / 14),
        ("Salt (ptb)", 10, 30, "salt,,,20", 6 / 14),
        ("Nitrogen (ppm)", 600, 3000, "nitrogen,,,0.12%", 0.25),
    ],
)
def test_a_property_blends_as_its_unit_says(plan, heading, light, heavy, limit, heavy_share):
    assays = {"assays": f"grade,{heading}\nlight,{light}\nheavy,{heavy}"}
    solved = plan(quality_limits=f"{LIMITS}Works,{limit}", **OVERLAND | BARRELS | assays)
    heavy_kt = solved.product_mix.filter(grade="heavy")["crude_kt"].sum()
    assert heavy_kt == pytest.approx(heavy_share * 3650)


def test_a_run_stored_with_no_units_blends_by_the_name(tmp_path):
    """Release 0.2 stored `Density (°API)` as Density, and blended it by volume."""
    tables = OVERLAND | {"assays": "grade,Density (°API)\nlight,40\nheavy,20"}
    limits = LIMITS + "Works,Density,,30,"
    case = crudeplan.load_case(small_case(tmp_path, "", quality_limits=limits, **tables))
    stored = {
        name: TableRead(frame.with_columns(pl.when(False).then(pl.col("^unit$"))))
        for name, frame in case.tables.items()
    }
    solved = crudeplan.solve(assemble(case.settings, stored, (), ()), as_of="2027-01-01")
    assert solved.product_mix.filter(grade="heavy")["crude_kt"].sum() == pytest.approx(3650 / 3)


def test_a_value_in_a_unit_that_cannot_be_converted_is_named(plan):
    tables = OVERLAND | {"assays": "grade,Residue (wt%),Residue (vol%)\nlight,10,\nheavy,,30"}
    with pytest.raises(crudeplan.CaseError, match="its figure in vol% cannot be converted to wt%"):
        plan(quality_limits=LIMITS + "Works,Residue (wt%),,,20", **tables)


def test_the_verifier_weighs_a_volume_fraction_by_barrels(breaches):
    light, heavy = (shipped({"2027-11": 1}, grade) for grade in ("light", "heavy"))
    decisions = {family: light[family] | heavy[family] for family in light}
    tables = BLENDS | BARRELS | {"assays": "grade,Residue (vol%)\nlight,0\nheavy,35"}
    found = breaches(decisions, quality_limits=f"{LIMITS}Works,residue,,,18", **tables)
    assert found.endswith("is 20, above its limit of 18")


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
