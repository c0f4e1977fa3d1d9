import pytest

LONG = {("Gulf medium", "api", 29), ("Gulf medium", "sulphur", 2.5), ("Atlantic light", "api", 40)}
LIMIT = "name,property,max", "Coast,sulphur,1"


def assays(case):
    return set(case.tables["assays"].select("grade", "property", "value").rows())


@pytest.mark.parametrize(
    "lines",
    [
        ["grade,API,Sulphur (wt%)", "Gulf medium,29,2.5", "Atlantic light,40,"],
        ["Assays 2027", "Crude,°API,Sulfur %", "Gulf medium,29°,2.5%", "Atlantic light,40,n/a"],
        ["grade;API;Sulphur (%)", ";°API;% wt", "Gulf medium;29;2,5", "Atlantic light;40;-"],
        ["property,Gulf medium,Atlantic light", "API,29,40", '"Sulphur, wt%",2.5,'],
        ["Library", "Crude Type,API,Sulfur", "Gulf medium,29,2.5", "Atlantic light,40,"],
        [",API,Sulfur", "Gulf medium,29,2.5", "Atlantic light,40,"],
        ["Crude,Gulf medium,Atlantic light", "API,29,40", "Sulphur,2.5,"],
        ["Test,Unit,Gulf medium,Atlantic light", "API,-,29,40", "Sulphur,% m/m,2.5,"],
        [
            "Sample,Test,Result,UOM",
            *("Gulf medium,API,29,", "Gulf medium,Sulphur,2.5,wt%"),
            *("Atlantic light,API,40,", "Atlantic light,Sulphur,n/a,wt%"),
        ],
    ],
)
def test_wide_assays(small, lines):
    small.write("assays.csv", *lines)
    assert (assays(small.load()), small.warnings()) == (LONG, [])


def test_a_scenario_changes_wide_assays(small):
    small.write("assays.csv", "grade,property,value", *(",".join(map(str, row)) for row in LONG))
    rows = "Gulf medium,,2.8,", "Atlantic light,40,,yes"
    small.write("scenarios/s/assays.csv", "grade,API,Sulfur,remove", *rows)
    assert assays(small.load("s")) == {("Gulf medium", "api", 29), ("Gulf medium", "sulphur", 2.8)}


def test_faulty_wide_assays_stop_only_a_case_with_quality_limits(small):
    small.write("assays.csv", "grade,Sulphur", "Atlantic light,0.2", "Gulf medium,2,5")
    assert "has 3 cells" in small.warning()
    assert assays(small.load()) == set()
    small.write("quality_limits.csv", *LIMIT)
    assert "has 3 cells" in small.error()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("<0.05", 0.05),
        ("≤ 0.05", 0.05),
        ("0.41 +/- 0.03", 0.41),
        ("0.41 (±0.03)", 0.41),
        ("0.41 ± 5%", 0.41),
        ("4100 ± 300 ppm", 0.41),
        ("~0.4*", 0.4),
        ("n.d.", None),
        ("#N/A", None),
    ],
)
def test_a_laboratorys_figures(small, cell, value):
    small.write("quality_limits.csv", *LIMIT)
    small.write("assays.csv", "grade,Sulphur", "Gulf medium,2.5", f"Atlantic light,{cell}")
    case = small.load()
    values = dict(case.tables["assays"].select("grade", "value").rows())
    assert (values.get("Atlantic light"), case.warnings) == (value, ())


def test_only_a_figure_that_a_limit_needs_must_be_legible(small):
    small.write("quality_limits.csv", *LIMIT)
    header = "grade,Sulphur,Pour point (°C),Salt,Yield,Yield"
    small.write("assays.csv", header, "Gulf medium,2.5,(21),trace,1,2", "Urals,1-2,3,4,5,6")
    assert assays(small.load()) == {
        ("Gulf medium", "sulphur", 2.5),
        ("Gulf medium", "Pour point", -21),
    }
    small.add("quality_limits.csv", "Coast,salt,5")
    assert 'row 2, column value: found "trace"; expected a number for Salt' in small.error()


def test_brackets_make_no_content_negative(small):
    small.write("quality_limits.csv", *LIMIT)
    small.write("assays.csv", "grade,Sulphur", "Gulf medium,(2.5)")
    assert "sulphur is read as -2.5, but cannot be negative" in small.error()


def test_a_figure_that_may_be_beyond_a_limit_is_pointed_out(small):
    small.write("quality_limits.csv", *LIMIT)
    small.write("assays.csv", "grade,Sulphur", "Gulf medium,>2", "Atlantic light,<0.1")
    assert 'row 2, column value: ">2" is read as 2' in small.warning()


def test_a_librarys_other_crudes_get_one_warning(small):
    others = [f"Field {number},1" for number in range(7)] * 2
    rows = "Gulf medium,2.5", *others, "Gulf meduim,2.6"
    small.write("assays.csv", "crude_name,sulfur_content", *rows)
    small.write("quality_limits.csv", *LIMIT)
    assert assays(small.load()) == {("Gulf medium", "sulphur", 2.5)}
    warning = small.warning()
    assert '"Gulf meduim" (did you mean "Gulf medium"?), "Field 0"' in warning
    assert warning.endswith('"Field 4" and 2 more')


def test_a_slip_that_leaves_a_grade_without_its_assay_is_refused(small):
    small.write("assays.csv", "grade,Sulphur", "Gulf medium,2.5", "Atlantic ligth,0.2")
    assert 'did you mean "Atlantic light"?' in small.warning()
    small.write("quality_limits.csv", *LIMIT)
    assert 'row 3, column grade: unknown grade "Atlantic ligth"' in small.error()


def test_a_scenario_may_buy_one_of_the_librarys_crudes(small):
    small.write("assays.csv", "grade,API", "Gulf medium,29", "Urals,31")
    small.write("scenarios/s/grades.csv", "grade", "Urals")
    assert assays(small.load()) == {("Gulf medium", "api", 29)}
    assert assays(small.load("s")) == {("Gulf medium", "api", 29), ("Urals", "api", 31)}


def test_properties_among_the_grades_are_pointed_to_assays(small):
    small.write("grades.csv", "grade,family,API,Sulphur %", "Gulf medium,sour,29,2.5", "x,sweet,,")
    assert 'use "API" or "Sulphur %", copy these columns' in small.warning()
    small.write("quality_limits.csv", "name,property,max", "Coast,sulphur,1")
    assert "go in a table named assays" in small.error()
