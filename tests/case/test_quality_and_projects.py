from datetime import date

import pytest

LIMITS = "name,property,min,max"
PROJECTS = "project,name,added_kt,group,build,ready"


@pytest.fixture
def assayed(small):
    rows = "Gulf medium,Sulfur,2.5%", "Atlantic light,sulphur,0.15", "Gulf medium,Nickel (ppm),9"
    small.write("assays.csv", "grade,property,value", *rows)
    return small


def test_a_percent_sign_makes_a_share_of_a_family_only(assayed):
    rows = "Coast,SULPHUR,,1.7%", "Coast,Sour,10%,60%", "Coast,nickel,,8"
    assayed.write("quality_limits.csv", LIMITS, *rows)
    tables = assayed.load().tables
    assert set(tables["assays"].select("property", "value").rows()) == {
        ("sulphur", 2.5),
        ("sulphur", 0.15),
        ("Nickel", 9),
    }
    assert set(tables["quality_limits"].select("property", "min", "max").rows()) == {
        ("sulphur", None, 1.7),
        ("sour", 0.1, 0.6),
        ("Nickel", None, 8),
    }


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Coast,sour,,60", "write 60% or 0.6"),
        ("Coast,sulphur,2,1", "min 2 is above max 1"),
        ("Coast,nikel,,1", 'did you mean "Nickel"'),
        ("Coast,Nickel (mg/l),,8", "in mg/l, but assays gives Nickel in ppm"),
        ("Coast,sour,,60 vol%", "cannot be in vol%"),
        ("Coast,sour (%),,0.6", "may be a fraction"),
        ("Coast,sulphur,<1,", 'found "<1"'),
        ("Coast,sulphur,,n/a", 'found "n/a"'),
    ],
)
def test_a_bad_quality_limit_is_refused(assayed, row, message):
    assayed.write("quality_limits.csv", LIMITS, row)
    assert message in assayed.error()


def test_a_limit_in_another_unit_is_pointed_out(assayed):
    assayed.write("quality_limits.csv", LIMITS, "Coast,sulphur,,17000")
    assert "are both in the same unit?" in assayed.warning()


def test_a_projects_terms_hold_for_all_its_rows(small):
    small.write("projects.csv", PROJECTS, "Loop,Coast,1,a,,2027-07", "loop,Trunk,1,,yes,")
    terms = small.load().tables["projects"].select("group", "build", "ready").rows()
    assert terms == [("a", "yes", date(2027, 7, 1))] * 2


@pytest.mark.parametrize(
    ("second", "message"),
    [("Loop,Trunk,1,,no,", "must agree"), ("Train,Coast,1,A,yes,", "at most one project")],
)
def test_projects_that_conflict_are_refused(small, second, message):
    small.write("projects.csv", PROJECTS, "Loop,Coast,1,a,yes,", second)
    assert message in small.error()


def test_a_misspelt_group_is_pointed_out(small):
    rows = "A,Coast,1,Expansion,,", "B,Coast,1,Expansion,,", "C,Coast,1,Expanson,,"
    small.write("projects.csv", PROJECTS, *rows)
    assert 'did you mean "Expansion"?' in small.warning()


def test_a_project_needs_a_limit_to_add_to(small):
    small.write("capacities.csv", "name,max_kt", "Coast,3000")
    small.write("projects.csv", PROJECTS, "Loop,Trunk,1,,,")
    assert "has no overall max_kt" in small.warning()


@pytest.mark.parametrize(
    ("name", "lines", "message"),
    [
        ("tanks", ["site,grade,storage_kt", "Inland,sour,9"], "has no storage_kt in sites"),
        (
            "tanks",
            ["site,grade,storage_kt,min_stock_kt", "Harbour,sour,9,10"],
            "above storage_kt 9",
        ),
        ("tanks", ["site,grade,closing_stock_kt", "Harbour,sour,9000"], "above the site's"),
        (
            "outages",
            ["name,first_day,last_day", "Coast,2027-05-20,2027-05-19"],
            "is after last_day",
        ),
    ],
)
def test_bad_tanks_and_outages_are_refused(small, name, lines, message):
    small.write(f"{name}.csv", *lines)
    assert message in small.error()
