import pytest

LONG = {("Gulf medium", "api", 29), ("Gulf medium", "sulphur", 2.5), ("Atlantic light", "api", 40)}


def assays(case):
    return set(case.tables["assays"].select("grade", "property", "value").rows())


@pytest.mark.parametrize(
    "lines",
    [
        ["grade,API,Sulphur (wt%)", "Gulf medium,29,2.5", "Atlantic light,40,"],
        ["Assays 2027", "Crude,°API,Sulfur %", "Gulf medium,29°,2.5%", "Atlantic light,40,n/a"],
        ["grade;API;Sulphur (%)", ";°API;% wt", "Gulf medium;29;2,5", "Atlantic light;40;-"],
        ["property,Gulf medium,Atlantic light", "API,29,40", '"Sulphur, wt%",2.5,'],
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


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Gulf medium,<0.1", 'found "<0.1"; expected a number for Sulphur'),
        ("Gulf medium,9000 ppm", "sulphur is read as a percentage"),
        ("Urals,1.7", 'unknown grade "Urals"'),
    ],
)
def test_faulty_wide_assays_stop_only_a_case_with_quality_limits(small, row, message):
    small.write("assays.csv", "grade,Sulphur", "Atlantic light,0.2", row)
    assert message in small.warning()
    assert assays(small.load()) == set()
    small.write("quality_limits.csv", "name,property,max", "Coast,sulphur,1")
    assert message in small.error()


def test_properties_among_the_grades_are_pointed_to_assays(small):
    small.write("grades.csv", "grade,family,API,Sulphur %", "Gulf medium,sour,29,2.5", "x,sweet,,")
    assert 'use "API" or "Sulphur %", copy these columns' in small.warning()
    small.write("quality_limits.csv", "name,property,max", "Coast,sulphur,1")
    assert "go in a table named assays" in small.error()


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("Projects.csv", ["Project,Name,Owner,Budget", "ERP,Rollout,IT,500"]),
        ("projects.txt", ['"Things to do', "call the broker"]),
        ("Tanks.csv", ["Tank,Site,Grade,Inspected", "T-101,Harbour,diesel,2019"]),
        ("Outages.csv", ["Unit,When,Why", "CDU 1,May,turnaround"]),
        ("Assays.csv", ["Grade,Laboratory", "Gulf medium,in house"]),
        ("Receipts.csv", ["Month,Invoice,Paid", "Jan,1001,yes"]),
    ],
)
def test_notes_under_a_tables_name_are_passed_over(small, name, lines):
    small.write(name, *lines)
    assert "not read" in small.warning()


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("projects.csv", ["project,added_kt", "Loop,5"]),
        ("projects.csv", ["project,name,addded_kt", "Loop,Trunk,5"]),
        ("outages.csv", ["name,first_day", "Coast,2027-05-01"]),
    ],
)
def test_a_table_with_a_slip_is_no_note(small, name, lines):
    small.write(name, *lines)
    assert "column" in small.error()
