"""Each crude property has one unit, whichever its files state."""

import pytest

from crudeplan.case.template import write_workbook

LIMITS = "name,property,max"


def figures(case):
    """The assays by grade, then the limits, each with its property and unit."""
    assays, limits = case.tables["assays"], case.tables["quality_limits"]
    rows = assays.select("property", "value", "unit"), limits.select("property", "max", "unit")
    return [row for frame in rows for row in frame.rows()]


@pytest.fixture
def two_labs(small):
    small.write("assays/a.csv", "grade,Nitrogen (ppm)", "Atlantic light,600")
    small.write("assays/b.csv", "grade,Nitrogen (wt%)", "Gulf medium,0.30")
    return small


@pytest.mark.parametrize(
    "limits",
    [
        [LIMITS, "Coast,Nitrogen (ppm),1200"],
        [LIMITS, "Coast,nitrogen,≤1200 mg/kg"],
        ["name,property,max (ppm)", "Coast,nitrogen,1200"],
        [LIMITS, ",,ppm", "Coast,nitrogen,1200"],
        [f"{LIMITS},Einheit", "Coast,nitrogen,1200,wppm"],
    ],
)
def test_assays_are_restated_in_their_limits_unit(two_labs, limits):
    two_labs.write("quality_limits.csv", *limits)
    case = two_labs.load()
    assert figures(case) == [("Nitrogen", value, "ppm") for value in (600, 3000, 1200)]
    assert case.warnings == ()


def test_a_limit_must_say_which_of_two_units_it_is_in(two_labs):
    two_labs.write("quality_limits.csv", LIMITS, "Coast,nitrogen,1200")
    assert "nitrogen is given in ppm and wt%; say which" in two_labs.error()


def test_a_sheet_that_states_no_unit_beside_one_that_does_is_pointed_out(two_labs):
    two_labs.write("quality_limits.csv", LIMITS, "Coast,nitrogen,1200")
    two_labs.write("assays/b.csv", "grade,Nitrogen", "Gulf medium,3000")
    assert two_labs.warning().startswith("assays/b.csv: states no unit for Nitrogen")


def test_a_scenario_is_restated_in_the_cases_unit(two_labs):
    two_labs.write("quality_limits.csv", LIMITS, "Coast,nitrogen,1200 ppm")
    two_labs.write("scenarios/s/quality_limits.csv", LIMITS, "Coast,nitrogen,0.1%")
    two_labs.write("scenarios/s/assays.csv", "grade,Nitrogen (g/kg)", "Gulf medium,2")
    assert figures(two_labs.load("s")) == [("Nitrogen", x, "ppm") for x in (600, 2000, 1000)]


@pytest.mark.parametrize(
    ("heading", "cell", "limit", "expected"),
    [
        ("Sulphur (ppm)", 9000, "sulphur,1", ("sulphur", 0.9, "wt%")),
        ("Sulphur", 0.9, "Sulphur (ppm),10000", ("sulphur (ppm)", 9000, "ppm")),
        ("Sulphur (mass fraction)", 0.009, "sulphur,1%", ("sulphur", 0.9, "wt%")),
        ("Sulphur (wt%)", "9000 ppm", "sulphur,1", ("sulphur", 0.9, "wt%")),
        ("Pour point (°C)", -20, "Pour point (°F),10", ("Pour point", -4, "°F")),
        ("RVP (bar)", 0.5, "RVP,60 kPa", ("RVP", 50, "kPa")),
        ("Residue API", 12, "Residue API,15", ("Residue API", 12, None)),
    ],
)
def test_conversions(small, heading, cell, limit, expected):
    small.write("assays.csv", f"grade,{heading}", f"Gulf medium,{cell}")
    small.write("quality_limits.csv", LIMITS, f"Coast,{limit}")
    assert figures(small.load())[0] == expected


def test_a_renamed_heading_keeps_its_unit(small):
    small.write(
        "settings.toml", '[reading.files."assays.csv"]', 'columns = { "S ppm" = "sulphur" }'
    )
    small.write("assays.csv", "grade,S ppm", "Gulf medium,9")
    small.write("quality_limits.csv", LIMITS, "Coast,sulphur,0.001")
    assert figures(small.load())[0] == ("sulphur", 0.0009, "wt%")


def test_a_column_of_units_with_no_heading(small):
    small.write("assays.csv", "property,,Gulf medium", "Sulphur,ppm,9", "API,-,29")
    small.write("quality_limits.csv", LIMITS, "Coast,sulphur,0.001")
    assert ("sulphur", 0.0009, "wt%") in figures(small.load())


def test_one_result_in_two_units_counts_once_if_they_agree(small):
    small.write("quality_limits.csv", LIMITS, "Coast,sulphur,1")
    small.write("assays.csv", "grade,Sulphur (wt%),Sulphur (ppm)", "Gulf medium,0.14,1372")
    assert figures(small.load())[:-1] == [("sulphur", 0.1372, "wt%")]
    small.edit("assays.csv", "1372", "1972")
    assert "is 0.14 wt% here, but 1972 ppm" in small.error()


def test_mass_and_volume_fractions_are_two_properties(small, tmp_path):
    small.write("assays.csv", "grade,Residue (wt%),Residue (vol%)", "Gulf medium,40,35")
    small.write("quality_limits.csv", LIMITS, "Coast,residue,30%")
    assert "residue is given in vol% and wt%" in small.error()
    small.edit("quality_limits.csv", "30%", "30 vol%")
    expected = [("residue (vol%)", 35, "vol%"), ("residue (wt%)", 40, "wt%")]
    expected.append(("residue (vol%)", 30, "vol%"))
    assert figures(small.load()) == expected

    book = type(small)(tmp_path / "book")
    book.path.mkdir()
    write_workbook(small.path, book.path / "case.xlsx")
    assert figures(book.load()) == expected


@pytest.mark.parametrize(
    ("heading", "values", "limit", "message"),
    [
        ("Sulphur", (0.002, 0.029), "sulphur,0.5%", "are they fractions?"),
        ("Density", (40, 20), "Density,30", "if they are degrees API"),
    ],
)
def test_figures_that_seem_to_be_in_another_unit(small, heading, values, limit, message):
    rows = f"Atlantic light,{values[0]}", f"Gulf medium,{values[1]}"
    small.write("assays.csv", f"grade,{heading}", *rows)
    small.write("quality_limits.csv", LIMITS, f"Coast,{limit}")
    assert message in small.warning()
