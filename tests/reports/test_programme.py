"""Contracts, slates, blends, tanks and projects, in the report, the workbook and the terminal."""

from dataclasses import replace
from datetime import date

import pytest

from crudeplan.reports.blocks import Shaded
from crudeplan.reports.page import report_sections
from crudeplan.reports.workbook import plan_workbook
from tests.reports.plans import opened, planned, rule_case, table_in, titled, with_rows
from tests.support import run, small_case

#: From November to February, Works runs 100 kt a month: half of it light, for its sulphur.
REFINER = {
    "settings": "[planning]\nhorizon_months = 4\ncrude_price = 75\ninterest = 0.08",
    "sites": "site,kind,storage_kt\nField,source,\nWell,source,\nHarbour,port,300\nWorks,refinery,",
    "grades": "grade,family\nlight,sweet\nheavy,sour",
    "margins": "grade,margin,per\nlight,50,t\nheavy,60,t",
    "supply": """source,grade,contract,period,min_kt,max_kt,premium,shortfall_cost,per
Field,light,term,,,1200,,,
Field,light,spot,,,600,90,,t
Well,heavy,,,,,,,""",
    "capacities": "name,period,max_kt\nWorks,monthly,100",
    "inland_rates": "origin,destination,mode,rate,per\nHarbour,Works,rail,1,t\nWell,Works,rail,1,t",
    "assays": "grade,sulphur\nlight,0.5\nheavy,2.5",
    "quality_limits": "name,property,max\nWorks,sulphur,1.5\nWorks,sour,0.8",
    "tanks": "site,grade,storage_kt\nHarbour,sweet,150",
    "liftings": """source,port,vessel_class,grade,contract,loaded,arrives
Field,Harbour,Tanker,light,term,2027-09-02,2027-09-09
Field,Harbour,Tanker,light,term,2027-11-02,2027-11-09""",
}


@pytest.fixture(scope="module")
def refiner(tmp_path_factory):
    case = small_case(tmp_path_factory.mktemp("refiner"), **REFINER)
    return planned(case, date(2027, 11, 1), monthly=True)


@pytest.fixture(scope="module")
def sections(refiner):
    return report_sections(refiner, None)


def texts(table):
    return [[c.text if isinstance(c, Shaded) else c for c in row] for row in table.rows]


def test_the_lifting_programme_has_each_contract_by_month_with_its_year(sections):
    table = titled(sections["Liftings"], "Lifting programme")
    assert [heading for heading, _ in table.columns][4:6] == ["Dec 2027", "Jan 2028"]
    assert texts(table) == [
        ["Field", "light", "term", "100*", "", "100", "", "200"],
        ["Well", "heavy", "", "50", "50", "50", "50", "200"],
    ]


def test_each_contract_shows_what_is_lifted_fixed_planned_and_left_in_each_year(sections):
    this, following = (titled(sections["Liftings"], f"Contracts in {y}") for y in (2027, 2028))
    assert ["Field", "light (term)", "1,200", "100", "100", "0", "1,000"] in texts(this)
    assert "share up to the end of Feb 2028" in following.note


def test_the_workbook_has_the_programme_and_the_slates_as_numbers(refiner, sections):
    book = opened(plan_workbook(refiner))
    term, _ = table_in(book["Lifting programme"])
    assert (term["Contract"], term["Nov 2027"], term["All (kt)"]) == ("term", 100, 200)
    slates = {row["Grade"]: row["Feb 2028"] for row in table_in(book["Slates"])}
    assert slates == pytest.approx({"heavy": 50, "light": 50})
    assert titled(sections["Slates"], "Works").total == ("All", *["100"] * 4, "400")


def test_a_blend_is_drawn_against_its_limit_and_named_among_those_that_bind(sections):
    limit, blend = titled(sections["Quality"], "Works: sulphur").traces
    assert (set(limit["y"]), blend["y"]) == ({1.5}, pytest.approx([1.5] * 4))
    assert titled(sections["Quality"], "Works: share of sour").traces[1]["hovertext"][0] == (
        "Nov 2027: 50%"
    )
    assert ("Works blend, sulphur", "at its maximum in every month") in sections["Limits"][0].rows


def test_a_segregated_tank_has_a_chart_with_its_own_limit(sections):
    stock, limit = titled(sections["Stock"], "Harbour: sweet").traces
    assert (stock["y"], limit["y"]) == (pytest.approx([50, 0, 50, 0]), [150, 150])


def test_stock_shows_grades_where_the_flows_show_families(national, replan):
    grades = national.inputs["grades"]["grade"].head(12).to_list()
    rows = [
        {"site": "Port 01", "grade": grade, "month": date(2027, 4, 1), "closing_kt": 10}
        for grade in grades
    ]
    record = with_rows(replan, stock_levels=rows)
    record = replace(record, inputs=record.inputs | {"grades": national.inputs["grades"]})
    legend = titled(report_sections(record, None)["Stock"], "Port 01").legend
    assert (sorted(legend), len(set(legend.values()))) == (sorted(grades), 12)


def test_the_terminal_and_the_report_say_what_is_built_and_what_that_is_worth(tmp_path):
    """Ten more cargoes earn 39,000,000."""
    case = small_case(
        tmp_path,
        supply="source,grade,max_kt\nField,light,2000",
        capacities="name,max_kt\nWorks,1000",
        projects="project,name,added_kt,annual_cost\nTrain,Works,1000,9000000\nFolly,Works,5,800",
    )
    printed = " ".join(run("plan", case, "--as-of", "2027-01-01", "--no-sweeps").stdout.split())
    assert "Project cost -9,000,000.00" in printed
    assert "Carrying cost" not in printed
    assert "Train built Works 1,000 9,000,000 30,000,000" in printed
    assert "Folly not built Works 5 800 800" in printed
    assert "Projects: 1 of 2 built" in (case / "output" / "report.html").read_text("utf-8")


def test_an_annual_plan_lists_its_blends(tmp_path):
    (table,) = report_sections(planned(rule_case("quality", tmp_path)), None)["Quality"]
    full = [row for row in table.rows if row[-1] == "at its maximum"]
    assert full
    assert all(blend == maximum for *_, blend, maximum, _ in full)
