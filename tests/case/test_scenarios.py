import pytest

from crudeplan.case.files.snapshot import take_snapshot
from crudeplan.case.loading import open_case, read_table

LIFTINGS = "source,port,vessel_class,grade,loaded,arrives"
CARGO = "West Africa,Mundra,VLCC,sweet,2027-01-01,2027-01-21"


def vessels(case):
    return case.tables["vessels"].select("vessel_class", "cargo_kt", "max_voyages").rows()


def test_rows_are_changed_added_and_removed(folder):
    folder.write(
        "scenarios/x/vessels.csv", "vessel_class,cargo_kt,max_voyages", "vlcc,,100", "MR,40,"
    )
    folder.write("scenarios/x/capacities.csv", "name,grade,Remove", "Koyali,sour,Yes", "Mundra,,no")
    case = folder.load("x")
    assert vessels(case) == [
        ("LR-II", 60, None),
        ("MR", 40, None),
        ("Suezmax", 135, None),
        ("VLCC", 270, 100),
    ]
    assert (
        case.tables["vessels"]["input_file"].to_list()
        == ["vessels.csv", "scenarios/x/vessels.csv"] * 2
    )
    limits = case.tables["capacities"].select("name", "grade", "max_kt").rows()
    assert [row for row in limits if row[0] in ("Koyali", "Mundra")] == [
        ("Koyali", None, 15000),
        ("Mundra", None, 9000),
    ]
    assert (case.scenario, case.warnings) == ("x", ())


def test_removing_a_years_supply_but_not_its_months_is_warned_of(folder):
    folder.write("scenarios/x/supply.csv", "source,grade,remove", "Bombay High,sweet,yes")
    [warning] = folder.load("x").warnings
    assert "row 2: removes one row, but supply.csv, row 6 still applies" in str(warning)


def test_scenarios_compose_in_the_order_given(folder):
    folder.write("scenarios/a/vessels.csv", "vessel_class,cargo_kt,max_voyages", "VLCC,280,100")
    folder.write("scenarios/b/vessels.csv", "vessel_class,max_voyages", "VLCC,90")
    case = folder.load("base", "a", "b")
    assert (case.scenario, vessels(case)[-1]) == ("a+b", ("VLCC", 280, 90))
    assert vessels(folder.load("b", "a"))[-1] == ("VLCC", 280, 100)


def test_tables_that_a_scenario_leaves_alone_are_read_once(folder):
    folder.write("scenarios/a/vessels.csv", "vessel_class,max_voyages", "VLCC,90")
    files = open_case(take_snapshot(folder.path))
    assert files.scenarios == ("a",)
    assert read_table(files, "sites", ["a"]) is read_table(files, "sites")


def test_two_scenarios_may_remove_one_row(folder):
    for name in "ab":
        folder.write(f"scenarios/{name}/capacities.csv", "name,remove", "SMPL,yes")
    assert "SMPL" not in folder.load("a", "b").tables["capacities"]["name"]


def test_an_amount_is_in_the_currency_and_unit_of_the_row_that_it_changes(folder):
    folder.edit("inland_rates.csv", "759600,INR,kt", "759600000,INR,MMT")
    folder.write(
        "scenarios/a/inland_rates.csv", "origin,destination,mode,rate", "Vadinar,Koyali,rail,₹5000"
    )
    rates = folder.load("a").tables["inland_rates"].filter(destination="Koyali", mode="rail")
    assert rates.filter(origin="Vadinar").select("rate", "currency", "per").rows() == [
        (5, "INR", "kt")
    ]
    folder.edit("scenarios/a/inland_rates.csv", "₹", "$")
    assert "the row's currency is INR" in folder.error("a")


@pytest.mark.parametrize(
    ("table", "lines", "message"),
    [
        ("capacities", ["name,remove", "Koyaly,yes"], "row 2, column remove: there is no such row"),
        ("capacities", ["name,remove", "Koyali,maybe"], "expected yes or no"),
        ("capacities", ["name,min_kt", "Koyali,16000"], "min_kt 16,000 is above max_kt 15,000"),
        ("capacities", ["name,max_kt", "Koyali,1", "Koyali,2"], "duplicate key"),
        ("capacities", ["grade,max_kt", "sour,1"], "column name: this column is needed"),
        ("vessels", ["vessel_class,max_voyages", "MR,5"], "column cargo_kt: is blank"),
        ("vessels", ["vessel_class,cargo_kt", "MR,POA"], 'found "POA"'),
        ("vesels", ["vessel_class,max_voyages", "VLCC,5"], "this scenario holds no table"),
    ],
)
def test_a_fault_is_reported_in_the_scenario(folder, table, lines, message):
    folder.write(f"scenarios/x/{table}.csv", *lines)
    error = folder.error("x")
    assert error.startswith("scenarios/x") and message in error


def test_a_bad_cell_of_the_case_is_not_reported_again_in_a_scenario(folder):
    folder.edit("vessels.csv", "270", "POA")
    folder.write("scenarios/x/vessels.csv", "vessel_class,max_voyages", "VLCC,100")
    assert folder.error("x").startswith("vessels.csv, row 2")


def test_a_faulty_scenario_does_not_stop_the_others(folder):
    folder.write("scenarios/x/vessels.xlsx", "PK\x03\x04")
    assert folder.load().warnings == ()


def test_a_lane_that_leaves_out_its_line_is_new_and_says_so(folder):
    folder.write(
        "scenarios/x/inland_rates.csv",
        "origin,destination,mode,rate,per",
        "Vadinar,Koyali,pipeline,8,t",
    )
    [warning] = folder.warnings("x")
    assert "adds a row and leaves inland_rates.csv, row 2 as it is" in warning


def test_unknown_and_misnamed_scenarios(folder):
    folder.write("scenarios/weak-rupee/exchange_rates.csv", "base,quote,rate", "USD,INR,84")
    assert 'did you mean "weak-rupee"?' in folder.error("weak_rupe")
    for name in ("Base", "a+b"):
        folder.write(f"scenarios/{name}/vessels.csv", "vessel_class")
    assert [error.partition(":")[0] for error in folder.errors()] == [
        "scenarios/Base",
        "scenarios/a+b",
    ]


def test_a_lifting_is_added_or_one_twin_removed(folder):
    folder.write("liftings.csv", LIFTINGS, CARGO, CARGO)
    late = CARGO.replace("01-21", "02-21")
    folder.write("scenarios/late/liftings.csv", f"{LIFTINGS},remove", f"{CARGO},yes", f"{late},")
    assert [day.month for day in folder.load("late").tables["liftings"]["arrives"]] == [1, 2]
    folder.add("scenarios/late/liftings.csv", f"{late},yes")
    assert "row 4, column remove: no row matches" in folder.error("late")
